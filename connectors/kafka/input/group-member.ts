import type { Cluster, Consumer, EachBatchHandler } from 'kafkajs';
import { kafkajs } from '../client/kafkajs.js';
import { disconnect, type KafkaClient } from '../client/kafka-client.js';
import { Assignment } from './assignment.js';

export const HEARTBEAT_MS = 1000;

/**
 * How long the broker may hold an empty fetch. A longer wait saves CPU on an idle topic, but holds up
 * heartbeats, the first fetch after a rebalance, and closing.
 */
const FETCH_WAIT_MS = 500;

export interface GroupOptions {
  group: string;
  topics: string[];
  sessionTimeoutMs: number;
}

export interface GroupListener {
  /** The partitions are paused. The listener seeks and resumes them when it is ready. */
  assigned(assignment: Assignment): void;
  /** Must call `heartbeat` while it waits, and resolve the offsets that it takes. */
  fetched: EachBatchHandler;
  /** A fetch that held only transaction markers or aborted messages, up to the offset before `end`. */
  skipped(topic: string, partition: number, first: number, end: number): void;
}

interface Session {
  consumer: Consumer;
  /** Settles once the consumer has crashed, with the error, or has been asked to end. */
  ended: Promise<Error | undefined>;
}

/** A method of kafkajs's brokers that its types leave out. */
interface Coordinator {
  leaveGroup(member: { groupId: string; memberId: string }): Promise<unknown>;
}

/** Keeps this replica in its consumer group, through rebalances and outages. */
export class GroupMember {
  assignment: Assignment | undefined;
  private readonly leaving = new AbortController();
  private endSession: ((crash?: Error) => void) | undefined;
  private memberId: string | undefined;

  constructor(
    private readonly client: KafkaClient,
    private readonly options: GroupOptions,
    private readonly listener: GroupListener,
  ) {}

  /** Resolves once it has left the group, and rejects on a failure that retrying cannot cure. */
  async run(): Promise<void> {
    const { signal } = this.leaving;
    let crash: Error | undefined;
    while (!signal.aborted) {
      const session = await this.client.retrier.persist(() => {
        // The crash counts as the first failed attempt, so that it is judged, logged and waited out.
        const unseen = crash;
        crash = undefined;
        return unseen ? Promise.reject(unseen) : this.join();
      }, signal);
      if (!session) return;
      if (!signal.aborted) crash = await session.ended;
      this.assignment?.revoke();
      await disconnect(session.consumer);
    }
  }

  /** Gives up the partitions, and starts again from the committed offsets. */
  rejoin(): void {
    this.assignment?.revoke();
    this.endSession?.();
  }

  leave(): void {
    this.leaving.abort();
    this.rejoin();
  }

  private async join(): Promise<Session> {
    const { group, topics, sessionTimeoutMs } = this.options;
    let cluster!: Cluster;
    const consumer = this.client.createConsumer({
      groupId: group,
      sessionTimeout: sessionTimeoutMs,
      heartbeatInterval: Math.min(HEARTBEAT_MS, sessionTimeoutMs / 5),
      maxWaitTimeInMs: Math.min(FETCH_WAIT_MS, Math.floor(sessionTimeoutMs / 5)),
      maxBytes: 4 * 1024 * 1024,
      partitionAssigners: [
        (context) => {
          cluster = context.cluster;
          return kafkajs.PartitionAssigners.roundRobin(context);
        },
      ],
    });
    let crash: Error | undefined;
    const ended = new Promise<Error | undefined>((resolve) => {
      this.endSession = resolve;
      consumer.on(consumer.events.CRASH, ({ payload }) => resolve((crash = payload.error)));
    });
    this.listen(consumer);
    try {
      await consumer.connect();
      // Every partition is sought, so this only says where to go when an offset is out of range.
      await consumer.subscribe({ topics, fromBeginning: true });
      await this.retireOldMember(cluster);
      await consumer.run({
        autoCommit: false,
        eachBatchAutoResolve: false,
        eachBatch: this.listener.fetched,
      });
      // A failed join is reported as a crash, not thrown.
      if (crash) throw crash;
      return { consumer, ended };
    } catch (error) {
      await disconnect(consumer);
      throw error;
    }
  }

  private listen(consumer: Consumer): void {
    const { GROUP_JOIN, REBALANCING, END_BATCH_PROCESS } = consumer.events;
    consumer.on(REBALANCING, () => this.assignment?.revoke());
    consumer.on(GROUP_JOIN, ({ payload }) => {
      this.memberId = payload.memberId;
      this.assignment?.revoke();
      this.assignment = new Assignment(consumer, payload.memberAssignment);
      consumer.pause(this.options.topics.map((topic) => ({ topic })));
      if (this.leaving.signal.aborted) this.assignment.revoke();
      else this.listener.assigned(this.assignment);
    });
    consumer.on(
      END_BATCH_PROCESS,
      ({ payload: { topic, partition, batchSize, firstOffset, lastOffset } }) => {
        if (batchSize > 0 || firstOffset === null) return;
        this.listener.skipped(topic, partition, Number(firstOffset), Number(lastOffset) + 1);
      },
    );
  }

  /** A consumer that crashed could not leave, and the group would wait a whole session timeout for it. */
  private async retireOldMember(cluster: Cluster): Promise<void> {
    const { memberId } = this;
    if (memberId === undefined) return;
    const groupId = this.options.group;
    const coordinator = (await cluster.findGroupCoordinator({ groupId })) as unknown as Coordinator;
    await coordinator.leaveGroup({ groupId, memberId }).catch((error: { type?: string }) => {
      if (error.type !== 'UNKNOWN_MEMBER_ID') throw error as Error;
    });
    this.memberId = undefined;
  }
}
