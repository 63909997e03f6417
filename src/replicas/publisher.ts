import type { Update } from '../learner/learner.js';
import { encodeCheckpoint } from '../state/checkpoint.js';
import { settingsToStore } from '../state/reconcile.js';
import type { Term } from './bus.js';
import type { Candidate } from './leader.js';
import { encodeModel, type ModelMessage, type SampleMessage } from './messages.js';

const REMEMBERED_REPLICAS = 256;

/** Commits each round's model, cluster events and checkpoint together. */
export class Publisher {
  private readonly heard: Map<string, number>;
  private nextSample: number | undefined;

  constructor(
    private readonly term: Term,
    private readonly candidate: Candidate,
    model: ModelMessage | undefined,
  ) {
    this.heard = new Map(Object.entries(model?.heard ?? {}));
    this.nextSample = model?.nextSample;
  }

  /** Returns the samples that are not repeats. */
  hear(messages: SampleMessage[], next: number): SampleMessage[] {
    const { heard } = this;
    this.nextSample = next;
    return messages.filter(({ replica, serial }) => {
      if (serial <= (heard.get(replica) ?? 0)) return false;
      heard.delete(replica);
      heard.set(replica, serial);
      if (heard.size > REMEMBERED_REPLICAS) heard.delete(heard.keys().next().value!);
      return true;
    });
  }

  async publish({ snapshot, events, roles }: Update, state: Uint8Array | undefined): Promise<boolean> {
    const settings = settingsToStore(this.candidate.settings);
    const checkpoint = state && { settings, learner: state, latest: { snapshot, events: [], roles: [] } };
    const committed = await this.term.publish({
      model: encodeModel({
        settings,
        snapshot,
        roles,
        heard: Object.fromEntries(this.heard),
        nextSample: this.nextSample,
      }),
      checkpoint: checkpoint && encodeCheckpoint(checkpoint),
      events,
    });
    if (committed && checkpoint) await this.candidate.folder?.write(checkpoint);
    return committed;
  }
}
