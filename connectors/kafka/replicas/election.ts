import { EventEmitter, once } from 'node:events';
import type { Cluster } from 'kafkajs';
import { isRebalance, rootCause } from '../client/errors.js';
import type { KafkaClient } from '../client/kafka-client.js';
import { pause } from '../client/retrier.js';
import { HEARTBEAT_MS } from '../input/group-member.js';
import { type Coordinator, findCoordinator, joinGroup, type Member } from './group-protocol.js';

const LEAVE_DEADLINE_MS = 1500;

/** A new cluster answers so while it sets up its first group. For a moment, that is no outage to warn of. */
const SETTLING = ['NOT_COORDINATOR_FOR_GROUP', 'GROUP_LOAD_IN_PROGRESS'];
const SETTLING_RETRIES = 20;
const SETTLING_DELAY_MS = 100;

/** Keeps this replica in the learners' group, and knows whether it holds the partition. */
export class Election {
  /** When the last heartbeat that found us a member was sent, by `performance.now()`. */
  confirmedAt = -Infinity;
  private readonly member: Member;
  private generationId: number | undefined;
  private settlingRetries = 0;
  private tenure: AbortController | undefined;
  private coordinator: Coordinator | undefined;
  /** Aborted to cut short the wait for the next heartbeat. */
  private rest = new AbortController();
  private readonly news = new EventEmitter();
  private readonly leaving = new AbortController();

  constructor(
    private readonly client: KafkaClient,
    groupId: string,
    private readonly topic: string,
    private readonly sessionTimeoutMs: number,
  ) {
    this.member = { groupId, memberId: '' };
  }

  /** Resolves once it has left the group, and rejects on a failure that retrying cannot cure. */
  async run(): Promise<void> {
    const { signal } = this.leaving;
    const link = this.client.createLink();
    try {
      while (!signal.aborted) {
        this.rest = new AbortController();
        await this.client.retrier.persist(() => link.use((cluster) => this.step(cluster), signal), signal);
        this.news.emit('step');
        if (this.generationId === undefined) continue;
        await pause(Math.min(HEARTBEAT_MS, this.sessionTimeoutMs / 5), this.rest.signal);
      }
    } finally {
      this.depose();
      link.cut();
      await this.sayGoodbye();
    }
  }

  leave(): void {
    this.leaving.abort();
    this.rest.abort();
  }

  /** Waits for the partition, and gives a signal that aborts when it is lost. Undefined once `stop` aborts. */
  async won(stop: AbortSignal): Promise<AbortSignal | undefined> {
    while (!this.tenure && !stop.aborted) await this.nextStep(stop);
    return stop.aborted ? undefined : this.tenure?.signal;
  }

  /** Asks the coordinator whether we are still a member. `lost` must abort with the tenure, if not sooner. */
  confirm(lost: AbortSignal): Promise<boolean> {
    return this.confirmSince(performance.now(), lost);
  }

  /** The same, but asks only if the session may have run out, as when the process was suspended. */
  confirmIfStale(lost: AbortSignal): Promise<boolean> {
    return this.confirmSince(performance.now() - this.sessionTimeoutMs, lost);
  }

  private async confirmSince(time: number, lost: AbortSignal): Promise<boolean> {
    while (this.confirmedAt < time && !lost.aborted) {
      this.rest.abort();
      await this.nextStep(lost);
    }
    return !lost.aborted;
  }

  private async nextStep(signal: AbortSignal): Promise<void> {
    await once(this.news, 'step', { signal }).catch(() => {});
  }

  private async step(cluster: Cluster): Promise<void> {
    const { member } = this;
    let sentAt = -Infinity;
    try {
      const coordinator = (this.coordinator ??= await findCoordinator(cluster, member.groupId));
      this.generationId ??= await this.join(coordinator);
      sentAt = performance.now();
      await coordinator.heartbeat({ ...member, groupGenerationId: this.generationId });
      this.confirmedAt = sentAt;
    } catch (error) {
      const { type = '' } = rootCause(error);
      if (!isRebalance(error)) {
        this.coordinator = undefined;
        if (!SETTLING.includes(type) || this.settlingRetries++ >= SETTLING_RETRIES) throw error;
        return pause(SETTLING_DELAY_MS, this.leaving.signal);
      }
      this.generationId = undefined;
      // The session is renewed all the same, and an incumbent will keep the partition.
      if (type === 'REBALANCE_IN_PROGRESS') this.confirmedAt = Math.max(this.confirmedAt, sentAt);
      if (type !== 'UNKNOWN_MEMBER_ID') return;
      member.memberId = '';
      this.depose();
    }
  }

  private async join(coordinator: Coordinator): Promise<number> {
    const { topic, sessionTimeoutMs } = this;
    const ballot = { topic, sessionTimeoutMs, incumbent: this.tenure !== undefined };
    const { generationId, elected } = await joinGroup(coordinator, this.member, ballot);
    if (elected) this.tenure ??= new AbortController();
    else this.depose();
    return generationId;
  }

  private depose(): void {
    this.tenure?.abort();
    this.tenure = undefined;
  }

  /** On a new link, since a join may be blocking the old one. If it fails, the session timeout does the same. */
  private async sayGoodbye(): Promise<void> {
    const { member } = this;
    if (member.memberId === '') return;
    const link = this.client.createLink();
    const leave = async (cluster: Cluster): Promise<unknown> =>
      (await findCoordinator(cluster, member.groupId)).leaveGroup(member);
    await link.use(leave, AbortSignal.timeout(LEAVE_DEADLINE_MS)).catch(() => {});
    link.cut();
  }
}
