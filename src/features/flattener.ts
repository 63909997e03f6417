import { LIMITS } from '../limits.js';
import { Row } from '../pipeline/row.js';
import type { Observation, Value } from './observation.js';
import { type FieldChoice, Shape, type Use } from './shape.js';

/** An observation, with the values of the fields that are named for other uses. */
export interface FlatEvent extends Observation {
  shape: Shape;
  key: Value;
  time: Value;
  label: Value;
  group: Value;
}

/** Events whose keys never repeat would grow the trie without end. */
const MAX_SHAPE_NODES = 100_000;
/** Only the start of a longer text is read. */
const TEXT_LENGTH = 2048;
/** The field name of an event that is a bare array. */
const BARE_ARRAY = 'vector';

const TOO_MANY = `the event holds over ${LIMITS.values} values`;

/** Which cells of a row are features, and which has each other use; -1 for none. */
type RowPlan = Record<Use, number> & { shape: Shape; features: number[] };

class OverLimit extends Error {}

/** Turns nested events into flat ones, with paths like `http.status` for names. */
export class Flattener {
  private root: Shape;
  private count = 0;
  private readonly plans = new WeakMap<readonly string[], RowPlan>();

  constructor(private readonly choice: FieldChoice) {
    this.root = Shape.root(choice);
  }

  /** The flat event, or the reason why there is none. */
  flatten(value: unknown): FlatEvent | string {
    if (typeof value !== 'object' || value === null) {
      return `the event is ${value == null ? 'empty' : `a ${typeof value}`}, not an object or an array`;
    }
    if (this.root.nodes > MAX_SHAPE_NODES) this.root = Shape.root(this.choice);
    if (value instanceof Row) return this.flattenRow(value);
    const event: FlatEvent = {
      fields: [],
      values: [],
      shape: this.root,
      key: null,
      time: null,
      label: null,
      group: null,
    };
    this.count = 0;
    try {
      if (isList(value)) this.visit(event, '', BARE_ARRAY, value, 0);
      else this.walk(event, '', value, 1);
    } catch (error) {
      if (error instanceof OverLimit) return error.message;
      throw error;
    }
    event.fields = event.shape.fields;
    return event;
  }

  private flattenRow({ columns, cells }: Row): FlatEvent | string {
    if (columns.length > LIMITS.values) return TOO_MANY;
    let plan = this.plans.get(columns);
    if (!plan) this.plans.set(columns, (plan = planRow(this.root, columns)));
    const { shape, features, key, time, label, group } = plan;
    const whole = features.length === cells.length && cells.every((cell) => typeof cell !== 'string');
    const values = whole ? cells : features.map((at) => shortened(cells[at]));
    const named = (at: number): Value => (at < 0 ? null : cells[at]);
    return {
      fields: shape.fields,
      values,
      shape,
      key: named(key),
      time: named(time),
      label: named(label),
      group: named(group),
    };
  }

  private walk(event: FlatEvent, prefix: string, object: object, depth: number): void {
    if (depth > LIMITS.depth) throw new OverLimit(`the event is nested over ${LIMITS.depth} levels deep`);
    for (const key in object) this.visit(event, prefix, key, (object as Record<string, unknown>)[key], depth);
  }

  private visit(event: FlatEvent, prefix: string, key: string, raw: unknown, depth: number): void {
    this.spend(1);
    const value = typeof raw === 'number' ? raw : this.toValue(raw);
    const shape = (event.shape = event.shape.next(prefix, key, value !== undefined));
    if (value === undefined) return this.walk(event, shape.inner, raw as object, depth + 1);
    if (shape.feature) event.values.push(shortened(value));
    if (shape.uses) for (const use of shape.uses) event[use] = value;
  }

  /** Undefined for what has to be walked into. */
  private toValue(raw: unknown): Value | undefined {
    if (typeof raw === 'string' || typeof raw === 'boolean') return raw;
    if (typeof raw === 'bigint') return String(raw);
    if (typeof raw !== 'object' || raw === null || Buffer.isBuffer(raw)) return null;
    if (raw instanceof Date) return Number.isNaN(raw.getTime()) ? null : raw.toISOString();
    if (!isList(raw)) return undefined;
    if (raw.length === 0) return null;
    const vector = toVector(raw);
    if (!vector && !raw.every((item) => typeof item === 'string')) return undefined;
    this.spend(raw.length - 1);
    return vector ?? raw.join(' ');
  }

  private spend(values: number): void {
    this.count += values;
    if (this.count > LIMITS.values) throw new OverLimit(TOO_MANY);
  }
}

function shortened(value: Value): Value {
  return typeof value === 'string' ? value.slice(0, TEXT_LENGTH) : value;
}

function planRow(root: Shape, columns: readonly string[]): RowPlan {
  const plan: RowPlan = { shape: root, features: [], key: -1, time: -1, label: -1, group: -1 };
  columns.forEach((column, at) => {
    const { feature, uses = [] } = (plan.shape = plan.shape.next('', column, true));
    if (feature) plan.features.push(at);
    for (const use of uses) plan[use] = at;
  });
  return plan;
}

function isList(value: object): value is unknown[] {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

/** A copy, since the caller may reuse its array while we still hold the event. */
function toVector(list: unknown[]): number[] | undefined {
  const vector: number[] = [];
  for (let i = 0; i < list.length; i++) {
    const item = list[i];
    if (typeof item === 'number') vector.push(item);
    else if (typeof item === 'bigint') vector.push(Number(item));
    else if (item === null) vector.push(NaN);
    else return undefined;
  }
  return vector;
}
