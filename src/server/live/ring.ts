import type { Tail } from './frame.js';

/** The newest items of a sequence, numbered from 0. */
export class Ring<Item> {
  /** The number that the next item will get. */
  end = 0;
  private readonly slots: Item[] = [];

  constructor(private readonly capacity: number) {}

  get start(): number {
    return Math.max(0, this.end - this.capacity);
  }

  push(item: Item): void {
    this.slots[this.end++ % this.capacity] = item;
  }

  /** What is left of the numbers from `from` up to, but without, `to`. */
  slice(from: number, to = this.end): Tail<Item> {
    from = Math.min(Math.max(from, this.start), this.end);
    const items: Item[] = [];
    for (let at = from; at < Math.min(to, this.end); at++) items.push(this.slots[at % this.capacity]);
    return { from, items };
  }
}
