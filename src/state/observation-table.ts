import type { Observation, Value } from '../features/observation.js';

export interface StoredObservations {
  shapes: (readonly string[])[];
  /** For each event, the index of its shape, and its values. */
  events: [shape: number, values: Value[]][];
}

/** An observation's own properties, with `event` as its index in the table. */
export type Stored<T extends Observation> = Omit<T, 'fields' | 'values'> & { event: number };

/** Stores each shape and each event once, however many lists hold them. */
export class ObservationTable {
  private readonly shapes = new Map<readonly string[], number>();
  private readonly events = new Map<Value[], number>();

  constructor(readonly stored: StoredObservations = { shapes: [], events: [] }) {}

  readonly put = <T extends Observation>({ fields, values, ...rest }: T): Stored<T> => {
    const { shapes, events, stored } = this;
    if (!shapes.has(fields)) shapes.set(fields, stored.shapes.push(fields) - 1);
    if (!events.has(values)) events.set(values, stored.events.push([shapes.get(fields)!, values]) - 1);
    return { event: events.get(values)!, ...rest };
  };

  readonly get = <T extends Observation>({ event, ...rest }: Stored<T>): T => {
    const [shape, values] = this.stored.events[event];
    return { fields: this.stored.shapes[shape], values, ...rest } as unknown as T;
  };
}
