import type { Observation } from '../features/observation.js';
import type { Tag } from '../labels/tag-book.js';

/** A place in the stream. */
export interface Moment {
  /** Events before it. */
  position: number;
  /** Event time in milliseconds; null while no event has had one. */
  time: number | null;
}

/** An event that was admitted to the learner. */
export interface Sighting extends Observation, Moment {
  /** How many events it stands for: one over its chance of admission. */
  weight: number;
  /** It was unlike what the model knew when it arrived. */
  novel: boolean;
}

/** What a scorer hands to the learner each round. Positions count from the round's start. */
export interface Sample {
  /** Events in the round, admitted or not. */
  seen: number;
  sightings: Sighting[];
  /** Odd events came faster than usual. */
  alarmed: boolean;
  /** For a guided method, where there are any. */
  tags?: Tag[];
}

/** A length of the stream. */
export type Span = { events: number } | { milliseconds: number };

/** In units of `span`. Without event time, nothing ages against a span of time. */
export function ageOf(then: Moment, now: Moment, span: Span): number {
  if ('events' in span) return (now.position - then.position) / span.events;
  return then.time === null || now.time === null ? 0 : (now.time - then.time) / span.milliseconds;
}
