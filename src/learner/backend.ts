import type { Backend } from '../../models/network/backend.js';
import { type BackendName, loadBackend } from '../../models/network/backends.js';
import { DriftmapError, messageOf } from '../errors.js';

export async function openBackend(name: BackendName): Promise<Backend> {
  try {
    return await loadBackend(name);
  } catch (cause) {
    throw new DriftmapError('backend', messageOf(cause), { cause });
  }
}
