import { mkdir, open, readdir, readFile, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { DriftmapError, messageOf } from '../errors.js';
import type { Logger } from '../telemetry/logger.js';
import { type Checkpoint, decodeCheckpoint, encodeCheckpoint, firstIntact } from './checkpoint.js';
import { lockFolder } from './folder-lock.js';

/** The name holds what must outlive damage to the content: the versions and ids that have been given out. */
const NAME = /^checkpoint-(\d+)-v(\d+)-id(\d+)\.driftmap$/;
const UNFINISHED = 'unfinished.tmp';

interface Entry {
  file: string;
  serial: number;
  version: number;
  nextId: number;
}

interface Contents {
  checkpoint?: Checkpoint;
  /** The file that it came from, and the newest file's serial number. */
  file?: string;
  serial: number;
}

/** A folder with the newest checkpoint and the one before it, held by one process at a time. */
export class StateFolder {
  private constructor(
    readonly path: string,
    private readonly contents: Contents,
    readonly release: () => Promise<void>,
  ) {}

  /** Makes the folder if it is missing. */
  static async open(path: string, logger: Logger): Promise<{ folder: StateFolder; checkpoint?: Checkpoint }> {
    const release = await explained(`cannot use the state folder ${path}`, async () => {
      await mkdir(path, { recursive: true });
      return lockFolder(path);
    });
    try {
      const { checkpoint, ...contents } = await readFolder(path, logger);
      return { folder: new StateFolder(path, contents, release), checkpoint };
    } catch (error) {
      await release();
      throw error;
    }
  }

  /** Either the checkpoint is on the disk, whole, or the folder is as it was. Calls must not overlap. */
  async write(checkpoint: Checkpoint): Promise<void> {
    const { path, contents } = this;
    const { version = 0, nextId = 0 } = checkpoint.latest.snapshot ?? {};
    const file = `checkpoint-${String(++contents.serial).padStart(8, '0')}-v${version}-id${nextId}.driftmap`;
    await explained(`cannot write a checkpoint to ${path}`, async () => {
      try {
        await writeAndSync(join(path, UNFINISHED), encodeCheckpoint(checkpoint));
        await rename(join(path, UNFINISHED), join(path, file));
      } finally {
        await rm(join(path, UNFINISHED), { force: true });
      }
      await writeAndSync(path);
      for (const old of await list(path))
        if (old.file !== file && old.file !== contents.file) await rm(join(path, old.file));
    });
    contents.file = file;
  }
}

/** Reads without locking, so it is safe beside a running learner. */
export async function readFolder(path: string, logger: Logger): Promise<Contents> {
  return explained(`cannot read the state folder ${path}`, async () => {
    const entries = await list(path);
    const copies = entries.map(({ file }) => ({
      file,
      name: join(path, file),
      read: () => readFile(join(path, file)),
    }));
    const found = await firstIntact(copies, decodeCheckpoint, logger);
    const snapshot = found?.value.latest.snapshot;
    if (snapshot && found.copy !== copies[0]) {
      snapshot.nextId = Math.max(snapshot.nextId, entries[0].nextId);
      snapshot.version = Math.max(snapshot.version, entries[0].version) + 1;
    }
    return { checkpoint: found?.value, file: found?.copy.file, serial: entries[0]?.serial ?? 0 };
  });
}

/** Newest first. */
async function list(path: string): Promise<Entry[]> {
  const matches = (await readdir(path)).map((file) => NAME.exec(file)).filter((match) => match !== null);
  return matches
    .map(([file, serial, version, nextId]) => ({ file, serial: +serial, version: +version, nextId: +nextId }))
    .sort((a, b) => b.serial - a.serial);
}

/** With no bytes, it only flushes: that is how a folder's new entry is made durable. */
async function writeAndSync(path: string, bytes?: Uint8Array): Promise<void> {
  const handle = await open(path, bytes ? 'w' : 'r');
  try {
    if (bytes) await handle.writeFile(bytes);
    await handle.sync();
  } finally {
    await handle.close();
  }
}

const CAUSES: Record<string, string> = {
  ENOSPC: 'the disk is full',
  ENOENT: 'there is no such folder',
  EEXIST: 'it is not a folder',
  ENOTDIR: 'it is not a folder',
  EACCES: 'permission is denied',
  EROFS: 'the file system is read-only',
};

async function explained<T>(failure: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (cause instanceof DriftmapError) throw cause;
    throw new DriftmapError(
      'state',
      `${failure}: ${CAUSES[(cause as NodeJS.ErrnoException).code ?? ''] ?? messageOf(cause)}`,
      { cause },
    );
  }
}
