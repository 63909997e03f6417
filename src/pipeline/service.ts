import type { Backend } from '../../models/network/backend.js';
import type { Engine } from './engine.js';
import type { ModelFeed } from './feed.js';
import type { Summary } from './pipeline.js';
import type { Sink, Source } from './ports.js';

export interface Ports {
  source: Source;
  sink: Sink;
}

/** A run under way. */
export interface Running {
  /** Kept current. */
  summary: Readonly<Summary>;
  engine: Engine;
  feed: ModelFeed;
  /** What the scorer embeds with. */
  backend: Backend;
}

/** Something that works beside the pipeline, as the HTTP server does. Whoever opens it closes it. */
export interface Service {
  /** Ports of its own around the run's, to see or add to what passes. Batches must stay the same objects. */
  wrap?(ports: Ports): Ports;
  /** Called before the first event. */
  watch?(run: Running): void;
  close(): Promise<void>;
}
