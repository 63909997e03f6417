/** A field's part in an anomaly, in the user's own names and units. */
export interface Reason {
  field: string;
  value: number | string | boolean | null;
  /** What the most similar normal events hold in this field. */
  expected: number | string | boolean | null;
  /** This field's part of the event's distance from normal, 0..1. */
  share: number;
}

/** What driftmap emits for each accepted event. */
export interface DriftRecord {
  key: string | null;
  /** ISO 8601 event time. */
  timestamp: string | null;
  source: string;
  partition: number;
  offset: number;
  /** Rounded to four decimals; null while there are too few events to learn anything. */
  embedding: number[] | null;
  /** A durable id, never reused; -1 for none. */
  cluster: number;
  /** 0..1, rounded to four decimals. */
  confidence: number;
  /** 0 or more, rounded to four decimals; null where `embedding` is. */
  anomaly_score: number | null;
  anomaly: boolean;
  /** Empty unless `anomaly` is true. */
  reasons: Reason[];
  /** Version of the snapshot that scored the event. */
  model: number;
  /** Embeddings are comparable while this stays the same. */
  space: string;
  /** True while the model rests on too few events. */
  warming: boolean;
  /** These two come with a guided method alone. They are null for an event like none that was tagged. */
  label?: string | null;
  /** 0..1, rounded to four decimals. */
  label_confidence?: number | null;
}

/** An event that could not be scored. */
export interface DeadLetter {
  source: string;
  partition: number;
  offset: number;
  key: string | null;
  reason: string;
  /** The event as it arrived; base64 in JSON. */
  bytes: Uint8Array;
  /** True where `bytes` holds only the start of an event that was over the size limit. */
  truncated: boolean;
}

/** A field that sets a cluster apart. */
export interface Trait {
  field: string;
  /** Typical value inside the cluster. */
  value: number | string | boolean | null;
  /** Typical value outside it. */
  elsewhere: number | string | boolean | null;
}

/** A change in the set of clusters. */
export interface ClusterEvent {
  type: 'born' | 'split' | 'merged' | 'retired';
  /** The id that begins (born, split) or ends (merged, retired). */
  cluster: number;
  /** On `split`: the cluster that it left, which keeps its id. */
  from?: number;
  /** On `merged`: the cluster that took its events, which keeps its id. */
  into?: number;
  /** Estimated count of its events within the memory's horizon. */
  size: number;
  /** Its part of the remembered traffic, 0..1. */
  share: number;
  /** Typical events, by flattened field name. */
  examples: Record<string, unknown>[];
  fields: Trait[];
  /** The first snapshot that shows the change. */
  model: number;
  space: string;
}
