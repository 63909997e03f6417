import { setTimeout as sleep } from 'node:timers/promises';
import { verdict } from './verdict.js';

const POLL_MS = 100;
const WAIT_MS = 90_000;
const LOG_TAIL = 2000;

/** What a scenario runs in: its verdicts, its waits, and what must be undone after it. */
class Trial {
  verdicts = [];
  programs = [];
  /** Checked during every wait. One that throws ends the scenario. */
  guards = [];
  #cleanups = [];
  #over = new AbortController();
  #began = performance.now();
  signal = this.#over.signal;

  constructor(name, broker) {
    this.name = name;
    this.broker = broker;
  }

  report(...verdicts) {
    this.verdicts.push(...verdicts);
  }

  note(text) {
    console.error(
      `${this.name} ${((performance.now() - this.#began) / 1000).toFixed(0).padStart(3)} s: ${text}`,
    );
  }

  defer(cleanup) {
    this.#cleanups.push(cleanup);
  }

  /** Gives the condition's first truthy value. */
  async until(what, condition, pollMs = POLL_MS) {
    const deadline = performance.now() + WAIT_MS;
    for (;;) {
      this.guards.forEach((guard) => guard());
      const value = await condition();
      if (value) return value;
      if (performance.now() > deadline) throw new Error(`waited ${WAIT_MS / 1000} s in vain for ${what}`);
      await sleep(pollMs, undefined, { signal: this.signal });
    }
  }

  async close() {
    this.#over.abort();
    while (this.#cleanups.length > 0) {
      try {
        await this.#cleanups.pop()();
      } catch (error) {
        this.report(verdict('cleans up', 'no', [error.message]));
      }
    }
  }
}

/** Runs one scenario within its time, and gives its rows. An error is one more row, which fails. */
export async function runTrial(scenario, { run, minutes }, broker) {
  const trial = new Trial(scenario, broker);
  const overdue = sleep(minutes * 60_000, undefined, { signal: trial.signal }).then(() => {
    throw new Error(`it took more than ${minutes} minutes`);
  });
  try {
    await Promise.race([run(trial), overdue]);
  } catch (error) {
    console.error(error);
    trial.report(verdict('runs to its end', 'no', [error.message.split('\n')[0]]));
  }
  await trial.close();
  const passed = trial.verdicts.every((row) => row.passed);
  for (const { child, status, log } of passed ? [] : trial.programs) {
    console.error(`--- process ${child.pid} ended with ${status}:\n${log.slice(-LOG_TAIL)}`);
  }
  trial.note(passed ? 'passed' : 'FAILED');
  return trial.verdicts.map((row) => ({ scenario, ...row }));
}
