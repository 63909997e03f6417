import type { EachBatchPayload } from 'kafkajs';
import type { KafkaSettings } from '#src/config/kafka-settings.js';
import type { DriftmapError } from '#src/errors.js';
import type { Batch, PartitionLag, Source } from '#src/pipeline/ports.js';
import type { Logger } from '#src/telemetry/logger.js';
import { brokerError } from '../client/errors.js';
import type { KafkaClient } from '../client/kafka-client.js';
import { pause } from '../client/retrier.js';
import type { Delivery } from '../delivery/delivery.js';
import { type Assignment, lagAt } from './assignment.js';
import { BatchQueue } from './batch-queue.js';
import type { EventDecoder } from './event-decoder.js';
import { GroupMember, type GroupOptions } from './group-member.js';
import { cutIntoBatches, KafkaBatch } from './kafka-batch.js';
import { findStarts } from './offsets.js';

/** How long the batches in flight may wait for an absent broker, once reading has ended. */
const DRAIN_MS = 15_000;
const LEAVE_MS = 3000;
/** kafkajs sends a heartbeat only when asked, and then only if one is due. */
const HEARTBEAT_CHECK_MS = 100;

export interface SourceOptions extends GroupOptions {
  from: KafkaSettings['from'];
}

export class KafkaSource implements Source {
  readonly live = true;
  private readonly queue = new BatchQueue();
  /** Taken from the queue and not yet committed, in order. */
  private readonly inFlight: KafkaBatch[] = [];
  private readonly stopping = new AbortController();
  private readonly member: GroupMember;
  private membership: Promise<void> | undefined;
  private failure: DriftmapError | undefined;

  constructor(
    private readonly client: KafkaClient,
    private readonly options: SourceOptions,
    private readonly delivery: Delivery,
    private readonly decoder: EventDecoder,
    private readonly logger: Logger,
  ) {
    this.member = new GroupMember(client, options, {
      assigned: (assignment) => void this.open(assignment).catch((error) => this.fail(error)),
      fetched: (payload) => this.accept(payload),
      skipped: (topic, partition, first, end) => this.skip(topic, partition, first, end),
    });
  }

  async *read(signal: AbortSignal): AsyncGenerator<Batch> {
    if (signal.aborted) return;
    const stop = (): void => this.stop();
    const stopped = this.stopping.signal;
    signal.addEventListener('abort', stop);
    this.membership ??= this.member.run().catch((error) => this.fail(error));
    try {
      while (!stopped.aborted) {
        const batch = this.queue.shift();
        if (!batch) {
          await this.queue.changed();
          continue;
        }
        const events = await this.decoder.decode(batch.messages, stopped);
        if (!events || batch.lease.revoked.aborted) continue;
        batch.events = events;
        batch.lease.handed = batch.end;
        this.inFlight.push(batch);
        if (events.length > 0) yield batch;
        else this.commitEmptyBatches();
      }
      if (this.failure) throw this.failure;
    } finally {
      signal.removeEventListener('abort', stop);
      this.stop();
    }
  }

  lags(): PartitionLag[] {
    return (this.member.assignment?.leases ?? []).flatMap((lease) =>
      lease.revoked.aborted || lease.written === undefined
        ? []
        : { source: lease.topic, partition: lease.partition, lag: lagAt(lease, lease.written) },
    );
  }

  commit(batch: Batch): Promise<void> {
    if (batch !== this.inFlight[0]) return Promise.reject(new Error('batches must be committed in order'));
    this.commitOldest();
    this.commitEmptyBatches();
    return Promise.resolve();
  }

  async close(): Promise<void> {
    this.stop();
    try {
      await this.delivery.flush();
    } catch (error) {
      throw brokerError('cannot commit offsets', error);
    } finally {
      this.member.leave();
      // A join can keep us waiting for another member's whole session timeout.
      const left = new AbortController();
      await Promise.race([this.membership ?? Promise.resolve(), pause(LEAVE_MS, left.signal)]);
      left.abort();
      this.client.close();
    }
  }

  private stop(): void {
    this.client.retrier.giveUpAfter(DRAIN_MS);
    this.stopping.abort();
    this.queue.wake();
  }

  private fail(error: unknown): void {
    this.failure ??= brokerError(`cannot read ${this.options.topics.join(', ')}`, error);
    this.stop();
  }

  private commitOldest(): void {
    const { lease, end } = this.inFlight.shift()!;
    lease.written = end;
    this.delivery.commit({ lease, offset: end }, (error) => this.fail(error));
  }

  /** The pipeline never sees these, but their offsets wait their turn like any other. */
  private commitEmptyBatches(): void {
    while (this.inFlight[0]?.messages.length === 0) this.commitOldest();
  }

  private async open(assignment: Assignment): Promise<void> {
    const { consumer, leases, revoked } = assignment;
    const { group, topics, from } = this.options;
    revoked.addEventListener('abort', () => this.queue.clear());
    const starts = await this.client.retrier.persist(async () => {
      if (leases.length === 0) return [];
      await this.delivery.claim(assignment);
      const found = await this.client.withAdmin((admin) => findStarts(admin, group, leases, from));
      // Otherwise `latest` would be later still for the next owner, and the events between would be lost.
      if (!revoked.aborted) await assignment.commit(found.filter((start) => start.fresh));
      return found;
    }, revoked);
    if (!starts || revoked.aborted) return;

    for (const { lease, offset } of this.delivery.resume(assignment, starts)) {
      lease.fetched = lease.handed = lease.written = offset;
      consumer.seek({ topic: lease.topic, partition: lease.partition, offset: String(offset) });
    }
    consumer.resume(topics.map((topic) => ({ topic })));
    this.logger.info(`group ${group} assigned ${leases.length} partition${leases.length === 1 ? '' : 's'}`);
  }

  private async accept(payload: EachBatchPayload): Promise<void> {
    const { topic, partition, messages } = payload.batch;
    const lease = this.member.assignment?.find(topic, partition);
    // Another broker's fetch can outlive a rebalance. The seek will bring its messages again.
    if (lease?.fetched === undefined || payload.isStale()) return;
    lease.highWatermark = Number(payload.batch.highWatermark);

    while (this.queue.full && payload.isRunning() && !lease.revoked.aborted) {
      await this.queue.changed(HEARTBEAT_CHECK_MS);
      await payload.heartbeat();
    }
    if (lease.revoked.aborted || !payload.isRunning()) return;
    // The log was cut back or made anew, so what we know of its offsets is void.
    if (Number(messages[0].offset) < lease.fetched) return this.member.rejoin();

    lease.fetched = Number(payload.batch.lastOffset()) + 1;
    for (const batch of cutIntoBatches(lease, messages, lease.fetched)) this.queue.push(batch);
    payload.resolveOffset(payload.batch.lastOffset());
  }

  /** Without this, a quiet transactional topic would show a lag for ever. */
  private skip(topic: string, partition: number, first: number, end: number): void {
    const lease = this.member.assignment?.find(topic, partition);
    if (lease?.fetched !== first || lease.revoked.aborted || this.queue.full) return;
    lease.fetched = end;
    this.queue.push(new KafkaBatch(lease, [], end));
  }
}
