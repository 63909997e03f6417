// Preloaded into a measured process, to tell on descriptor 3 what cannot be seen from outside: which thread
// is a worker, and the peak memory at the very end. It does nothing while the process works.
const { readFileSync, readlinkSync, writeSync } = require('node:fs');
const { isMainThread } = require('node:worker_threads');

const tell = (fact) => writeSync(3, `${JSON.stringify(fact)}\n`);

if (isMainThread) {
  // Not maxRSS, which a process inherits from the one that started it.
  process.on('exit', () => {
    tell({ peakBytes: 1024 * readFileSync('/proc/self/status', 'utf8').match(/VmHWM:\s*(\d+)/)[1] });
  });
} else {
  tell({ worker: Number(readlinkSync('/proc/thread-self').split('/').at(-1)) });
}
