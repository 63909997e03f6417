import { Program } from './program.js';

export const SESSION_TIMEOUT_MS = 4000;

/** The replicas of one site. One that ends unasked fails the trial: nothing restarts it. */
export class Fleet {
  replicas = [];

  constructor(trial, site, { brokers = site.brokers, flags = [] } = {}) {
    Object.assign(this, { trial, site });
    this.args = [
      ...['--brokers', brokers.join(), '--topic', site.input, '--name', site.name],
      ...['--kafka-session-timeout-ms', String(SESSION_TIMEOUT_MS), ...flags],
    ];
    trial.guards.push(() => {
      const dead = this.replicas.find(({ status }) => status !== undefined);
      if (dead) throw new Error(`a replica ended with ${dead.status}: ${dead.log.trim().split('\n').at(-1)}`);
    });
  }

  get learner() {
    return this.replicas.find(({ leads }) => leads);
  }

  get scorer() {
    return this.replicas.find(({ leads }) => !leads);
  }

  add(count = 1) {
    for (let i = 0; i < count; i++) this.replicas.push(new Program(this.trial, this.args));
  }

  async kill(replica) {
    await this.#end(replica, 'SIGKILL');
  }

  async retire(replica) {
    const status = await this.#end(replica, 'SIGTERM');
    if (status !== 0) throw new Error(`SIGTERM ended a replica with ${status}`);
  }

  async retireAll() {
    await Promise.all(this.replicas.map((replica) => this.retire(replica)));
  }

  /** Waits until both groups hold these replicas and no others, and exactly one of them leads. */
  formed() {
    const { replicas, site } = this;
    const whole = async (group) => (await site.members(group)).length === replicas.length;
    return this.trial.until(
      `${replicas.length} replicas to form their groups`,
      async () =>
        replicas.every(({ log }) => /assigned [1-9]/.test(log)) &&
        (await whole(site.name)) &&
        (await whole(`${site.name}.learner`)) &&
        replicas.filter(({ leads }) => leads).length === 1,
    );
  }

  #end(replica, signal) {
    this.replicas = this.replicas.filter((other) => other !== replica);
    return replica.end(signal);
  }
}
