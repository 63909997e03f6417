// Three replicas that start together on a new topic, beside one replica on the same stream.
import { normalisedMutualInformation } from '#models/metrics/agreement.js';
import { checkIds, checkNothingLost, checkOneSpace, checkSnapshots } from '../checker.js';
import { gatherEvidence } from '../evidence.js';
import { Feeder } from '../feeder.js';
import { Fleet } from '../fleet.js';
import { openSite } from '../site.js';
import { syntheticStream } from '../stream.js';
import { unless, verdict } from '../verdict.js';

const EVENTS = 36_000;
const RATE = 3000;
const TOLERANCE = 0.03;
/** Outside this range both could agree by finding nothing, or because the groups cannot be missed. */
const TELLING = { from: 0.5, to: 0.97 };

const stream = syntheticStream({ seed: 2, groups: 6, gap: 5 });

async function runWith(trial, replicas) {
  trial.note(`${replicas} started`);
  const site = await openSite(trial);
  const fleet = new Fleet(trial, site);
  fleet.add(replicas);
  await fleet.formed();
  await new Feeder(trial, site, stream).pace(RATE, EVENTS);
  await site.caughtUp();
  await fleet.retireAll();
  return gatherEvidence(trial, { site, stream, fed: EVENTS });
}

/** Over the second half of the stream, with the ids as emitted. */
function nmiOf({ records }) {
  const late = records.filter(({ index }) => index >= EVENTS / 2);
  return normalisedMutualInformation(
    late.map(({ index }) => stream.truth(index).label),
    late.map(({ cluster }) => cluster),
  );
}

export async function scaleOut(trial) {
  const alone = nmiOf(await runWith(trial, 1));
  const evidence = await runWith(trial, 3);
  const together = nmiOf(evidence);
  trial.report(
    verdict(
      `NMI within ${TOLERANCE} of one replica's`,
      `one ${alone.toFixed(3)}, three ${together.toFixed(3)}`,
      [
        ...unless(Math.abs(alone - together) <= TOLERANCE, 'they differ by more'),
        ...unless(alone >= TELLING.from && alone <= TELLING.to, 'the stream is too easy or too hard to tell'),
      ],
    ),
    ...[checkNothingLost, checkOneSpace, checkIds, checkSnapshots].map((check) => check(evidence)),
  );
}
