import type { EngineSettings } from '../config/settings.js';
import { openBackend } from '../learner/backend.js';
import { LearnerThread } from '../learner/learner-thread.js';
import type { Logger } from '../telemetry/logger.js';
import { Engine } from './engine.js';
import { LocalFeed } from './local-feed.js';
import { runPipeline, type Summary } from './pipeline.js';
import type { Sink, Source } from './ports.js';

export interface Drive {
  source: Source;
  sink: Sink;
  settings: EngineSettings;
  logger: Logger;
  signal?: AbortSignal;
  /** False lets the scorer run ahead of the learner; the output then depends on timing. */
  lockstep?: boolean;
  /** Is given the live counts and the engine, before the first event. */
  watch?: (summary: Readonly<Summary>, engine: Engine) => void;
}

/** Puts an engine between a source and a sink, runs it to the end, and closes all three. */
export async function drive({
  source,
  sink,
  settings,
  logger,
  signal,
  lockstep = true,
  watch,
}: Drive): Promise<Summary> {
  const summary: Summary = { events: 0, records: 0, deadLetters: 0, anomalies: 0, clusters: 0 };
  const learner = new LearnerThread();
  const feed = new LocalFeed(learner, lockstep);
  await inOrder([
    async () => {
      const [device, backend] = await Promise.all([
        learner.call('start', { settings, backend: settings.backend }),
        openBackend(settings.backend),
      ]);
      const engine = new Engine({ settings, feed, backend, device, logger, live: source.live });
      watch?.(summary, engine);
      await runPipeline({ source, engine, sink, signal }, summary);
    },
    () => feed.close(),
    () => sink.close?.(),
    () => source.close?.(),
  ]);
  return summary;
}

/** Runs every step even if one fails, then throws the first failure. */
export async function inOrder(steps: (() => unknown)[]): Promise<void> {
  const failures: unknown[] = [];
  for (const step of steps) {
    try {
      await step();
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
}
