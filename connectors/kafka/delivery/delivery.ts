import type { TopicMessages } from 'kafkajs';
import type { Assignment, Position, Start } from '../input/assignment.js';
import type { KafkaBatch } from '../input/kafka-batch.js';

/** One produce request: at most one record batch for each topic. */
export type Request = TopicMessages[];

/** The requests that carry a batch's output, leaving out the events before offset `from`. */
export type Encode = (from: number) => Request[];

/** How output and offsets are tied together. The source and the sink share one. */
export interface Delivery {
  /** Shuts earlier owners out. Called before the committed offsets are read, and again if that fails. */
  claim(assignment: Assignment): Promise<void>;
  /** Where to fetch from, given the committed offsets. */
  resume(assignment: Assignment, starts: Start[]): Position[];
  write(batch: KafkaBatch, encode: Encode): Promise<void>;
  /** All before this position is written. Works in the background, and reports only final failures. */
  commit(position: Position, onFailure: (error: unknown) => void): void;
  /** Finishes that work, before the replica leaves its group. */
  flush(): Promise<void>;
}
