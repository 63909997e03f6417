import type { BackendName } from '../../models/network/backends.js';
import type { ModelSettings } from '../config/model-settings.js';
import type { ErrorCode } from '../errors.js';
import type { Update } from './learner.js';
import type { Sample } from './sample.js';

/** The calls that the learner's thread answers, one at a time and in order. */
export interface LearnerCalls {
  /** Answers with the device that trains. */
  start(options: { settings: ModelSettings; backend: BackendName }): string;
  learn(sample: Sample): Update;
}

export type Call = keyof LearnerCalls;
export type Argument<C extends Call> = Parameters<LearnerCalls[C]>[0];
export type Answer<C extends Call> = ReturnType<LearnerCalls[C]>;

export interface Request {
  call: Call;
  argument: unknown;
}

export type Reply = { answer: unknown } | { code: ErrorCode; message: string };
