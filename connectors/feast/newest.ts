import { createHash } from 'node:crypto';

/** At least this many of the most recently seen keys are remembered, and at most twice as many. */
const KEYS = 100_000;
/** A longer key is remembered by its digest, so that the bound holds in bytes too. */
const KEY_LENGTH = 64;

/** The newest event time of each recent key. An online store may keep whatever was written last. */
export class Newest {
  private current = new Map<string, number>();
  private previous = new Map<string, number>();

  constructor(private readonly capacity = KEYS) {}

  /** False if the key has had a newer event. Where times are equal or unknown, the later arrival wins. */
  admit(key: string, time: number | null): boolean {
    const id = key.length > KEY_LENGTH ? createHash('sha256').update(key).digest('base64') : key;
    const known = this.current.get(id) ?? this.previous.get(id) ?? -Infinity;
    if (this.current.size >= this.capacity && !this.current.has(id))
      [this.previous, this.current] = [this.current, new Map<string, number>()];
    this.current.set(id, Math.max(known, time ?? known));
    return time === null || time >= known;
  }
}
