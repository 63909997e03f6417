import type { RunSettings } from '../config/settings.js';
import { DriftmapError } from '../errors.js';
import { findDevice } from '../learner/backend.js';
import type { ModelFeed } from '../pipeline/feed.js';
import { frozenFeed } from '../pipeline/frozen-feed.js';
import { inOrder } from '../pipeline/in-order.js';
import { firstIntact } from '../state/checkpoint.js';
import { StateFolder } from '../state/folder.js';
import { reconcile } from '../state/reconcile.js';
import type { Logger } from '../telemetry/logger.js';
import type { ReplicaBus } from './bus.js';
import { asCopies, decodeModel, type ModelMessage } from './messages.js';
import { ReplicaFeed } from './replica-feed.js';

type ReplicaSettings = RunSettings & { name: string };

async function newestModel(bus: ReplicaBus, name: string, logger: Logger): Promise<ModelMessage | undefined> {
  return (await firstIntact(asCopies(`${name}.model`, await bus.models()), decodeModel, logger))?.value;
}

/** Scores by the replicas' newest snapshot as it is now, and takes no part in their learning. Closes the bus. */
export async function openFrozenReplica(
  bus: ReplicaBus,
  settings: ReplicaSettings,
  logger: Logger,
): Promise<ModelFeed> {
  try {
    return frozenFeed(
      settings,
      await newestModel(bus, settings.name, logger),
      `the topic ${settings.name}.model`,
    );
  } finally {
    await bus.close();
  }
}

/** Joins the replicas of this name. The topics' model comes first; a state folder seeds them if they have none. */
export async function openReplica(
  bus: ReplicaBus,
  given: ReplicaSettings,
  logger: Logger,
  signal: AbortSignal,
): Promise<ModelFeed> {
  const { name, state } = given;
  let folder: StateFolder | undefined;
  try {
    const opened = state === undefined ? undefined : await StateFolder.open(state, logger);
    folder = opened?.folder;
    const seed = opened?.checkpoint;
    const model = await newestModel(bus, name, logger);
    const [ours, theirs] = [seed?.latest.snapshot, model?.snapshot];
    if (ours && theirs && (ours.space !== theirs.space || ours.version > theirs.version)) {
      const problem =
        ours.space === theirs.space ? 'has learned further than' : 'is another model than the one in';
      throw new DriftmapError(
        'state',
        `the state in ${state} ${problem} ${name}.model; use another --name to go live with it, or leave out --state`,
      );
    }
    let settings = given;
    if (model) settings = reconcile(given, model.settings, theirs, `the model in ${name}.model`);
    else if (seed) settings = reconcile(given, seed.settings, ours, `the state in ${state}`);
    // Any replica may become the learner, so one that could not train must say so now.
    const device = await findDevice(settings.backend);
    const feed = new ReplicaFeed(bus, { name, settings, logger, folder, seed }, device, signal);
    await feed.start(theirs || !ours ? model : undefined);
    return feed;
  } catch (error) {
    await inOrder([() => bus.close(), () => folder?.release()]).catch(() => {});
    throw error;
  }
}
