import { openBackend } from '../learner/backend.js';
import type { Logger } from '../telemetry/logger.js';
import { Engine } from './engine.js';
import type { ModelFeed, Remainder } from './feed.js';
import { inOrder } from './in-order.js';
import { runPipeline, type Summary } from './pipeline.js';
import type { Sink, Source } from './ports.js';

export interface Drive {
  source: Source;
  sink: Sink;
  feed: ModelFeed | Promise<ModelFeed>;
  logger: Logger;
  signal?: AbortSignal;
  /** Is given the live counts and the engine, before the first event. */
  watch?: (summary: Readonly<Summary>, engine: Engine) => void;
}

/** Puts an engine between a source and a sink, runs it to the end, and closes the feed and both ports. */
export async function drive({ source, sink, feed: opening, logger, signal, watch }: Drive): Promise<Summary> {
  const summary: Summary = { events: 0, records: 0, deadLetters: 0, anomalies: 0, clusters: 0 };
  let feed: ModelFeed | undefined;
  let remainder: Remainder | undefined;
  await inOrder([
    async () => {
      feed = await opening;
      const backend = await openBackend(feed.settings.backend);
      const engine = new Engine({ feed, backend, logger, live: source.live });
      watch?.(summary, engine);
      await runPipeline(
        { source, engine, sink, signal, onDelivered: (batch) => feed?.delivered?.(batch) },
        summary,
      );
      remainder = engine.remainder;
    },
    // The output is whole, and the offsets are committed, before the last checkpoint says so.
    () => sink.close?.(),
    () => source.close?.(),
    () => feed?.close(remainder),
  ]);
  return summary;
}
