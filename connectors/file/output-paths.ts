import { constants, fstatSync, type Stats } from 'node:fs';
import { type FileHandle, open, stat, unlink } from 'node:fs/promises';
import { DriftmapError } from '#src/errors.js';
import { isStandardInput } from './open-input.js';
import { describeSystemError } from './system-error.js';

export interface OutputPath {
  /** What it is for, as a message names it. */
  role: string;
  path: string;
}

/** A standard stream's descriptor, or an open file. */
export type Destination = 1 | 2 | FileHandle;

const STANDARD: Record<string, 1 | 2 | undefined> = { '-': 1, '/dev/stdout': 1, '/dev/stderr': 2 };

export function writeFailure(name: string, cause: unknown): DriftmapError {
  if (cause instanceof DriftmapError) return cause;
  return new DriftmapError('output', `cannot write ${name}: ${describeSystemError(cause)}`, { cause });
}

/**
 * Opens every path, and empties them only once all are known to be writable and distinct. Files are
 * compared by inode, which sees through links and other spellings of a path.
 */
export async function openOutputs(outputs: OutputPath[], input: string | undefined): Promise<Destination[]> {
  const roles = new Map<string, string>();
  const claim = (identity: string | undefined, { role, path }: OutputPath): void => {
    if (identity === undefined) return;
    const other = roles.get(identity);
    if (other) throw new DriftmapError('output', `the ${role} ${path} is the same file as the ${other}`);
    roles.set(identity, role);
  };
  if (input !== undefined) {
    const stats = isStandardInput(input) ? fstatSync(0) : await stat(input).catch(() => undefined);
    claim(identityOf(stats), { role: 'input', path: input });
  }

  const destinations: Destination[] = [];
  const created: string[] = [];
  let current = '';
  try {
    for (const output of outputs) {
      current = output.path;
      const standard = Object.hasOwn(STANDARD, current) ? STANDARD[current] : undefined;
      if (standard) {
        const stats = fstatSync(standard);
        claim(stats.isFile() ? identityOf(stats) : `descriptor ${standard}`, output);
        destinations.push(standard);
        continue;
      }
      // Before opening, since opening a FIFO waits for its reader.
      const existing = await stat(current).catch(() => undefined);
      claim(identityOf(existing), output);
      const handle = await open(current, constants.O_WRONLY | constants.O_CREAT);
      destinations.push(handle);
      if (existing) continue;
      created.push(current);
      claim(identityOf(await handle.stat()), output);
    }
    for (const [index, destination] of destinations.entries()) {
      current = outputs[index].path;
      if (typeof destination !== 'number' && (await destination.stat()).isFile())
        await destination.truncate();
    }
    return destinations;
  } catch (error) {
    await Promise.allSettled(
      destinations.filter((file) => typeof file !== 'number').map((file) => file.close()),
    );
    await Promise.allSettled(created.map((path) => unlink(path)));
    throw writeFailure(current, error);
  }
}

/** Devices such as /dev/null and terminals may be shared. */
function identityOf(stats: Stats | undefined): string | undefined {
  return stats && (stats.isFile() || stats.isFIFO()) ? `${stats.dev}:${stats.ino}` : undefined;
}
