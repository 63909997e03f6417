/** The share of odd events that is no news, on top of the stream's own. */
const ALLOWANCE = 0.006;
/** The stream's own share is averaged over about this many events. */
const HISTORY = 50_000;
const STIRRED = 6;
const RAISED = 32;

/** Notices when odd events come faster than they used to, by a cumulative sum (Page, 1954). */
export class Alarm {
  constructor(
    /** The long-run share of odd events. */
    public usual = 0,
    public excess = 0,
  ) {}

  /** The first signs: worth a closer look, not yet worth a round. */
  get stirred(): boolean {
    return this.excess >= STIRRED;
  }

  get raised(): boolean {
    return this.excess >= RAISED;
  }

  /** `oddness` is 1 for an anomaly, and 0 for an ordinary event. */
  observe(oddness: number): void {
    this.excess = Math.max(0, this.excess + oddness - ALLOWANCE - 1.2 * this.usual);
    this.usual += (oddness - this.usual) / HISTORY;
  }

  acknowledge(): void {
    this.excess = Math.min(this.excess, STIRRED);
  }
}
