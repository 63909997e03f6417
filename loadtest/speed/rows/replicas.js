// What learning costs as replicas join one running group. They share this machine's cores, so the rows give
// CPU time and bytes for each event, and say nothing of how the rate grows.
import { setTimeout as sleep } from 'node:timers/promises';
import { jsonMessages } from '../generator.js';
import { count, figure, megabytes } from '../table.js';

const NAME = 'shared';
const INPUT = 'partitioned';
const PARTITIONS = 6;
const MOST_REPLICAS = 3;
/** The sample has thinned to its steady share by then. */
const WARM_UP = 200_000;
/** Longer than a round of each replica, so that every window holds some learning. */
const WINDOW = 420_000;
/** A learner that has used no CPU and written nothing for this long has finished its rounds. */
const SETTLING_MS = 1000;
const TOPICS = ['samples', 'model', 'checkpoints'];
const ESTIMATED_RATE = 1_000_000;

const sum = (values) => values.reduce((total, value) => total + value, 0);

function readMeters(cluster, programs) {
  const used = programs.map((program) => program.cpu());
  return {
    total: sum(used.map(({ total }) => total)),
    learners: new Map(used.flatMap(({ workers }) => [...workers])),
    bytes: TOPICS.map((topic) => cluster.bytesOf(`${NAME}.${topic}`)),
  };
}

/** CPU seconds and bytes for each event. */
function costBetween(before, after, events) {
  if (after.learners.size === 0) throw new Error('no replica has a learner thread');
  const learner = sum([...after.learners].map(([id, used]) => used - (before.learners.get(id) ?? 0)));
  return {
    learner: learner / events,
    scorer: (after.total - before.total - learner) / events,
    bytes: after.bytes.map((bytes, i) => (bytes - before.bytes[i]) / events),
  };
}

async function isSettled(cluster, programs) {
  const activity = () => {
    const { learners, bytes } = readMeters(cluster, programs);
    return [...learners, ...bytes].join();
  };
  const before = activity();
  await sleep(SETTLING_MS);
  return activity() === before;
}

async function hasMembers(cluster, members) {
  const [group] = (await cluster.admin.describeGroups([NAME])).groups;
  return group.state === 'Stable' && group.members.length === members;
}

function costRow(members, events, { learner, scorer, bytes }) {
  const traffic = TOPICS.map((topic, i) => `${topic} ${count(1000 * bytes[i])}`).join(', ');
  return {
    measure: `${members} ${members === 1 ? 'replica' : 'replicas'}, ${count(events)} events of a steady stream`,
    ours:
      `CPU an event: learner thread ${figure(1e6 * learner)} us, scoring and all else ${figure(1e6 * scorer)} us; ` +
      `bytes per 1,000 events: ${traffic}`,
  };
}

function estimateRow({ learner, scorer, bytes }) {
  const cores = (cost) => figure(ESTIMATED_RATE * cost);
  const traffic = TOPICS.map((topic, i) => `${topic} ${megabytes(ESTIMATED_RATE * bytes[i])}/s`).join(', ');
  const limit =
    ESTIMATED_RATE * learner > 1 ? ', but it has one thread, so its rounds would grow longer' : '';
  return {
    measure: `**Estimate**, not measured: ${count(ESTIMATED_RATE)} events a second, in proportion to the row above`,
    ours:
      `${cores(scorer)} cores for scoring, brokers apart; ${cores(learner)} for the learner${limit}; ` +
      `${traffic}; every replica reads the model`,
  };
}

export async function* replicas(run) {
  const cluster = await run.cluster();
  await cluster.createTopic(INPUT, PARTITIONS);
  const output = await cluster.createOutput(NAME, PARTITIONS);
  const [warmUp, window] = [run.scaled(WARM_UP, 12_000), run.scaled(WINDOW, 12_000)];
  const values = jsonMessages(warmUp + MOST_REPLICAS * window);
  const programs = [];
  let sent = 0;

  const settle = () => cluster.until('the learner to rest', programs, () => isSettled(cluster, programs));

  async function feed(events) {
    await cluster.fill(INPUT, values, events, PARTITIONS);
    await cluster.reached(output, (sent += events), programs);
    await settle();
  }

  try {
    let cost;
    for (let members = 1; members <= MOST_REPLICAS; members++) {
      programs.push(cluster.startReplica(INPUT, NAME));
      await cluster.until(`${members} replicas`, programs, () => hasMembers(cluster, members));
      // A new replica's start is no cost of its events, and nor is a change of learner.
      await (members === 1 ? feed(warmUp) : sleep(2 * SETTLING_MS).then(settle));
      const before = readMeters(cluster, programs);
      await feed(window);
      cost = costBetween(before, readMeters(cluster, programs), window);
      yield costRow(members, window, cost);
    }
    // At a small scale a window can be shorter than a round, and learning would then seem to be free.
    if (cost.bytes[0] > 0) yield estimateRow(cost);
  } finally {
    await Promise.all(programs.map((program) => program.kill()));
  }
}
