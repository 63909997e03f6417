import { parentPort } from 'node:worker_threads';
import { DriftmapError, messageOf } from '../errors.js';
import { openBackend } from './backend.js';
import { Learner } from './learner.js';
import type { Answer, Argument, Call, Reply, Request } from './protocol.js';

let learner: Learner;

const calls: { [C in Call]: (argument: Argument<C>) => Answer<C> | Promise<Answer<C>> } = {
  async start({ settings, backend: name }) {
    const backend = await openBackend(name);
    learner = new Learner(settings, backend);
    return backend.device;
  },
  learn: (sample) => learner.learn(sample),
};

async function answer({ call, argument }: Request): Promise<Reply> {
  try {
    return { answer: await calls[call](argument as never) };
  } catch (error) {
    return { code: error instanceof DriftmapError ? error.code : 'learner', message: messageOf(error) };
  }
}

let queue = Promise.resolve();
parentPort!.on('message', (request: Request) => {
  queue = queue.then(async () => parentPort!.postMessage(await answer(request)));
});
