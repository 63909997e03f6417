// The requests of Kafka's consumer group protocol, for a group that shares out one partition. kafkajs's
// consumer will not do: it heartbeats only between fetches, and cannot be stopped while it joins.
import type { Cluster } from 'kafkajs';
import { kafkajs } from '../client/kafkajs.js';

const { MemberAssignment, MemberMetadata } = kafkajs.AssignerProtocol;

const PROTOCOL = 'driftmap-sticky-learner';
/** The first byte of a member's user data. */
const HOLDS_PARTITION = 1;

export interface Member {
  groupId: string;
  /** Empty until the coordinator has given one. */
  memberId: string;
}

export interface Ballot {
  topic: string;
  sessionTimeoutMs: number;
  /** Whether this member holds the partition now. */
  incumbent: boolean;
}

interface Joined {
  generationId: number;
  leaderId: string;
  members: { memberId: string; memberMetadata: Buffer }[];
}

/** Methods of kafkajs's brokers that its types leave out. */
export interface Coordinator {
  lookupRequest(...api: unknown[]): (request: Member) => unknown;
  joinGroup(request: Member & Record<string, unknown>): Promise<Joined>;
  syncGroup(request: Member & Record<string, unknown>): Promise<{ memberAssignment: Buffer }>;
  heartbeat(request: Member & { groupGenerationId: number }): Promise<unknown>;
  leaveGroup(request: Member): Promise<unknown>;
}

export async function findCoordinator(cluster: Cluster, groupId: string): Promise<Coordinator> {
  await cluster.refreshMetadataIfNecessary();
  return (await cluster.findGroupCoordinator({ groupId })) as unknown as Coordinator;
}

/**
 * kafkajs learns a new member's id in a first request, and hides it until the rebalance is over. A member
 * that stopped meanwhile could not leave, and might be elected and waited for. So the id is noted on its way out.
 */
function notingMemberId(coordinator: Coordinator, member: Member): Coordinator {
  const noting = Object.create(coordinator) as Coordinator;
  noting.lookupRequest =
    (...api) =>
    (request) => {
      member.memberId = request.memberId;
      return coordinator.lookupRequest(...api)(request);
    };
  return noting;
}

/** The incumbent keeps the partition. There is at most one, as a member that is dropped gives up its claim. */
function assign(
  { members, leaderId }: Joined,
  topic: string,
): { memberId: string; memberAssignment: Buffer }[] {
  const incumbent = members.find(
    ({ memberMetadata }) => MemberMetadata.decode(memberMetadata)?.userData[0] === HOLDS_PARTITION,
  );
  const winner = incumbent?.memberId ?? leaderId;
  return members.map(({ memberId }) => ({
    memberId,
    memberAssignment: MemberAssignment.encode({
      version: 0,
      assignment: memberId === winner ? { [topic]: [0] } : {},
      userData: Buffer.alloc(0),
    }),
  }));
}

/** Takes part in one rebalance, and fills in `member.memberId`. */
export async function joinGroup(
  coordinator: Coordinator,
  member: Member,
  { topic, sessionTimeoutMs, incumbent }: Ballot,
): Promise<{ generationId: number; elected: boolean }> {
  const userData = Buffer.of(incumbent ? HOLDS_PARTITION : 0);
  const joined = await notingMemberId(coordinator, member).joinGroup({
    ...member,
    sessionTimeout: sessionTimeoutMs,
    rebalanceTimeout: sessionTimeoutMs,
    groupProtocols: [
      { name: PROTOCOL, metadata: MemberMetadata.encode({ version: 0, topics: [topic], userData }) },
    ],
  });
  const { generationId } = joined;
  // Only the group's leader is told the members, so the others assign nothing.
  const groupAssignment = assign(joined, topic);
  const { memberAssignment } = await coordinator.syncGroup({ ...member, generationId, groupAssignment });
  return { generationId, elected: !!MemberAssignment.decode(memberAssignment)?.assignment[topic]?.length };
}
