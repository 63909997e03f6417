// The broker takes no output for a while, and a large backlog tempts the replica to read on.
import { checkNothingLost } from '../checker.js';
import { gatherEvidence } from '../evidence.js';
import { Feeder } from '../feeder.js';
import { Fleet, SESSION_TIMEOUT_MS } from '../fleet.js';
import { startSinkProxy } from '../sink-proxy.js';
import { openSite } from '../site.js';
import { syntheticStream } from '../stream.js';
import { count, unless, verdict } from '../verdict.js';

const MB = 1e6;
const PADDING = 8000;
/** Enough to take the model past its youth, in which it would hold a backlog back by itself. */
const WARM_EVENTS = 12_000;
const BACKLOG_EVENTS = 30_000;
const STALL_MS = 4 * SESSION_TIMEOUT_MS;
/** Both are far below the backlog's 240 MB. The queue holds 4 MiB, and so may a fetch and each batch in hand. */
const MAX_FETCHED = 48 * MB;
const MAX_GROWTH = 100 * MB;

export async function stalledSink(trial) {
  const site = await openSite(trial);
  const proxy = await startSinkProxy(trial, { input: site.input, sink: `${site.name}.embeddings` });
  const stream = syntheticStream({ padding: PADDING });
  const feeder = new Feeder(trial, site, stream);
  const fleet = new Fleet(trial, site, { brokers: [proxy.address], flags: ['--ignore', 'padding'] });
  fleet.add();
  await fleet.formed();
  await feeder.send(WARM_EVENTS);
  await site.caughtUp();

  const [replica] = fleet.replicas;
  const look = async () => ({
    members: String(await site.members()),
    committed: String(await site.committed()),
    resident: replica.residentBytes,
    fetched: proxy.fetchedBytes,
  });
  const before = await look();
  trial.note('the sink stalls');
  proxy.stall();
  await feeder.send(BACKLOG_EVENTS);
  await trial.until('a write to be held', () => proxy.heldRequests > 0);
  const end = performance.now() + STALL_MS;
  const looks = [];
  await trial.until('the stall to end', async () => looks.push(await look()) && performance.now() > end, 500);
  proxy.release();
  await site.caughtUp();
  looks.push({ ...looks.at(-1), members: String(await site.members()) });
  await fleet.retireAll();

  const fetched = looks.at(-1).fetched - before.fetched;
  const growth = Math.max(...looks.map(({ resident }) => resident)) - before.resident;
  const steady = (field) => before[field] !== '' && looks.every((seen) => seen[field] === before[field]);
  trial.report(
    verdict(
      'memory stays bounded',
      `${count(fetched / MB)} MB fetched of ${count((BACKLOG_EVENTS * PADDING) / MB)} MB, ` +
        `resident ${count(before.resident / MB)} MB, at most ${count((before.resident + growth) / MB)} MB`,
      [
        ...unless(fetched > 0 && fetched <= MAX_FETCHED, `the limit is ${MAX_FETCHED / MB} MB fetched`),
        ...unless(growth <= MAX_GROWTH, `the limit is ${MAX_GROWTH / MB} MB of growth`),
      ],
    ),
    verdict(
      'stays in its group, commits nothing',
      `stalled for over ${STALL_MS / SESSION_TIMEOUT_MS} session timeouts`,
      [
        ...unless(steady('members'), 'its membership changed'),
        ...unless(steady('committed'), 'it committed events whose output was held'),
      ],
    ),
    checkNothingLost(await gatherEvidence(trial, { site, stream, fed: feeder.fed })),
  );
}
