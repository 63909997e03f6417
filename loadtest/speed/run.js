import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openCluster } from './kafka/cluster.js';

/** What the rows of one run share: the scale, a scratch folder, the broker and each other's measurements. */
export class Run {
  #folder = mkdtempSync(join(tmpdir(), 'driftmap-loadtest-'));
  #measured = new Map();
  #cluster;

  constructor(scale) {
    this.scale = scale;
    process.on('exit', () => rmSync(this.#folder, { recursive: true, force: true, maxRetries: 3 }));
  }

  /** A count or a duration at this run's scale. */
  scaled(full, least = 1) {
    return Math.max(least, Math.round(full * this.scale));
  }

  scratch(name) {
    return join(this.#folder, name);
  }

  /** Calls `measure` for the first row that needs it. */
  once(measure) {
    if (!this.#measured.has(measure)) this.#measured.set(measure, measure(this));
    return this.#measured.get(measure);
  }

  cluster() {
    return (this.#cluster ??= openCluster(this.scratch('kafka')));
  }

  async close() {
    // A broker that failed to start has been reported by its rows.
    const cluster = await this.#cluster?.catch(() => undefined);
    await cluster?.close();
  }
}
