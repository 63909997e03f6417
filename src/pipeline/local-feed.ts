import type { Update } from '../learner/learner.js';
import type { LearnerThread } from '../learner/learner-thread.js';
import type { Sample } from '../learner/sample.js';
import type { ModelFeed } from './feed.js';

/**
 * A learner in this process. In lockstep, each snapshot takes effect exactly one round late: the two
 * loops overlap, yet timing has no say in the output. Otherwise the scorer never waits for it.
 */
export class LocalFeed implements ModelFeed {
  private pending: Promise<Update> | undefined;
  private finished: Update[] = [];

  constructor(
    private readonly learner: LearnerThread,
    private readonly lockstep: boolean,
  ) {}

  get ready(): boolean {
    return this.lockstep || !this.pending;
  }

  async exchange(sample: Sample, wait: boolean): Promise<Update[]> {
    const [earlier, latest] = [this.pending, this.learner.call('learn', sample)];
    this.pending = wait ? undefined : latest;
    latest.then(
      (update) => {
        if (this.lockstep || this.pending !== latest) return;
        this.finished.push(update);
        this.pending = undefined;
      },
      () => undefined,
    );
    return Promise.all([...(earlier ? [earlier] : []), ...(wait ? [latest] : [])]);
  }

  arrived(): Update[] {
    return this.finished.splice(0);
  }

  close(): Promise<void> {
    return this.learner.stop();
  }
}
