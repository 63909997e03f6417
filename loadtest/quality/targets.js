// The quality that driftmap's defaults are held to.
import { peersOf } from './peers.js';
import { DRIFTMAP, mean } from './results.js';
import { streamNamed, streamsOf } from './streams.js';

/** NMI of the offline prototype of the default method, less the 0.03 that the engine may lose to it. */
const NMI_FLOORS = { pendigits: 0.8, usps: 0.74, 'mnist-test': 0.72, segment: 0.58, 'fashion-mnist': 0.6 };

/** Each target's `title`, `goal` and `measured` values by seed, and whether it is `met`, if it was run. */
export function judgeTargets(results) {
  const atLeast = (title, streams, metric, floor) => {
    const measured = results.bySeed(streams, DRIFTMAP, metric);
    const met = measured && mean(measured) >= floor;
    return { title, goal: `at least ${floor.toFixed(2)}`, measured, met };
  };
  return [
    atLeast('mean NMI, digits and images', streamsOf('classes'), 'nmi', 0.74),
    ...Object.entries(NMI_FLOORS).map(([name, floor]) =>
      atLeast(`NMI, ${name}`, [streamNamed(name)], 'nmi', floor),
    ),
    atLeast('5-NN accuracy, fashion-mnist', [streamNamed('fashion-mnist')], 'neighbourAccuracy', 0.79),
    atLeast('mean NMI, logs', streamsOf('logs'), 'nmi', 0.8),
    ...streamsOf('contested').map((stream) => abovePeers(results, stream)),
    atLeast('mean AUC', streamsOf('anomalies'), 'auc', 0.95),
    atLeast('mean average precision', streamsOf('anomalies'), 'averagePrecision', 0.6),
  ];
}

function abovePeers(results, stream) {
  const title = `NMI, ${stream.name}`;
  const measured = results.bySeed([stream], DRIFTMAP, 'nmi');
  const rivals = peersOf(stream.task)
    .map((peer) => ({ peer, nmi: results.mean([stream], peer, 'nmi') }))
    .filter(({ nmi }) => nmi !== undefined);
  if (rivals.length === 0) return { title, goal: 'above every peer', measured };
  const best = rivals.reduce((a, b) => (b.nmi > a.nmi ? b : a));
  const met = measured && mean(measured) > best.nmi;
  return { title, goal: `above ${best.nmi.toFixed(3)} (${best.peer.title})`, measured, met };
}
