import type { z } from 'zod';
import { checkMethod } from '../config/check-method.js';
import { runSettings } from '../config/settings.js';
import { validate } from '../config/validate.js';
import { drive } from '../pipeline/drive.js';
import { openLocalFeed } from '../pipeline/open-feed.js';
import type { Summary } from '../pipeline/pipeline.js';
import type { Sink, Source } from '../pipeline/ports.js';
import { type Logger, standardErrorLogger } from '../telemetry/logger.js';

/** The engine's settings, under their names in the config file. */
export type Options = z.input<typeof runSettings> & {
  /** By default, warnings go to standard error. */
  logger?: Logger;
};

export type RunOptions = Options & {
  source: Source;
  sink: Sink;
  /** Stops the reading. What has been read is still delivered, and the promise resolves. */
  signal?: AbortSignal;
};

/** Scores every event of the source into the sink, learning as it goes. Closes both at the end. */
export async function run({ source, sink, signal, logger, ...settings }: RunOptions): Promise<Summary> {
  const log = logger ?? standardErrorLogger('warn');
  const checked = checkMethod(validate(runSettings, settings), log);
  return drive({ source, sink, signal, logger: log, feed: openLocalFeed(checked, log) });
}
