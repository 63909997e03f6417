import type { RunSettings } from '../config/settings.js';
import { DriftmapError } from '../errors.js';
import { snapshotInEffect } from '../state/checkpoint.js';
import { readFolder } from '../state/folder.js';
import type { Logger } from '../telemetry/logger.js';
import type { ModelFeed } from './feed.js';
import { frozenFeed } from './frozen-feed.js';
import { LocalFeed } from './local-feed.js';

/** The feed of a process that shares its model with no other. */
export async function openLocalFeed(settings: RunSettings, logger: Logger): Promise<ModelFeed> {
  const { state, frozen } = settings;
  if (!frozen) return LocalFeed.open(settings, logger, state);
  if (state === undefined)
    throw new DriftmapError('config', '--frozen needs --state to name the folder with the model');
  const { checkpoint } = await readFolder(state, logger);
  const stored = checkpoint && { ...checkpoint, snapshot: snapshotInEffect(checkpoint) };
  return frozenFeed(settings, stored, `the state in ${state}`);
}
