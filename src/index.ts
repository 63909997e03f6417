export { MemorySink } from '../connectors/memory/memory-sink.js';
export { MemorySource } from '../connectors/memory/memory-source.js';
export { DriftmapError, type ErrorCode } from './errors.js';
export { driftmap, type OperatorOptions } from './library/operator.js';
export { type Options, run, type RunOptions } from './library/run.js';
export type { Summary } from './pipeline/pipeline.js';
export type { Batch, InputEvent, Output, Sink, Source } from './pipeline/ports.js';
export type { ClusterEvent, DeadLetter, DriftRecord, Reason, Trait } from './pipeline/records.js';
export type { Logger } from './telemetry/logger.js';
