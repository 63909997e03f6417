import type { Observation } from './observation.js';

const MAX_SHAPES = 4096;

/** Crossing a thread copies each `fields` array. The pool makes equal ones one again. */
export class ShapePool {
  private readonly shapes = new Map<string, readonly string[]>();

  /** Changes the observations in place, and returns them. */
  intern<T extends Observation>(observations: T[]): T[] {
    if (this.shapes.size > MAX_SHAPES) this.shapes.clear();
    const met = new Map<readonly string[], readonly string[]>();
    for (const observation of observations) {
      const { fields } = observation;
      if (!met.has(fields)) {
        const key = JSON.stringify(fields);
        if (!this.shapes.has(key)) this.shapes.set(key, fields);
        met.set(fields, this.shapes.get(key)!);
      }
      observation.fields = met.get(fields)!;
    }
    return observations;
  }
}
