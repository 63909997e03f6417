// `npm run test:faults [-- SCENARIO...]`: breaks the real command line's surroundings, and checks what it wrote.
import { startBroker } from '../scripts/kafka/broker.js';
import { requireKcat } from './faults/evidence.js';
import { fullDisk } from './faults/scenarios/full-disk.js';
import { scaleOut } from './faults/scenarios/scale-out.js';
import { stalledSink } from './faults/scenarios/stalled-sink.js';
import { storm } from './faults/scenarios/storm.js';
import { runTrial } from './faults/trial.js';

const SCENARIOS = {
  'at-least-once': { run: storm({ delivery: 'at-least-once', brokerSignal: 'SIGTERM' }), minutes: 8 },
  'exactly-once': { run: storm({ delivery: 'exactly-once', brokerSignal: 'SIGKILL' }), minutes: 8 },
  'stalled-sink': { run: stalledSink, minutes: 4 },
  'scale-out': { run: scaleOut, minutes: 4 },
  'full-disk': { run: fullDisk, minutes: 2, brokerless: true },
};
/** Compaction would erase the old snapshots, and with them the traces of a fork. */
const KEEP_HISTORY = { 'log.cleaner.min.compaction.lag.ms': 24 * 3_600_000 };

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SCENARIOS);
const unknown = names.find((name) => !Object.hasOwn(SCENARIOS, name));
if (unknown !== undefined) {
  console.error(`there is no scenario ${unknown}; choose from ${Object.keys(SCENARIOS).join(', ')}`);
  process.exit(2);
}
// Dying of a signal would skip the exit handlers that end the replicas.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));

const began = performance.now();
const rows = [];
let broker;
try {
  if (names.some((name) => !SCENARIOS[name].brokerless)) {
    requireKcat();
    broker = await startBroker({ properties: KEEP_HISTORY });
  }
  for (const name of names) rows.push(...(await runTrial(name, SCENARIOS[name], broker)));
} finally {
  await broker?.stop();
}

console.log('| Scenario | Check | Result | Counts |\n|---|---|---|---|');
for (const { scenario, check, passed, detail } of rows) {
  console.log(`| ${scenario} | ${check} | ${passed ? 'pass' : '**FAIL**'} | ${detail} |`);
}
const failed = rows.filter(({ passed }) => !passed).length;
const seconds = Math.round((performance.now() - began) / 1000);
console.log(`\n${rows.length - failed} passed, ${failed} failed, in ${seconds} s`);
// A scenario that ran out of time may have left a request waiting.
process.stdout.write('', () => process.exit(failed > 0 ? 1 : 0));
