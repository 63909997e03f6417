import { spawnSync } from 'node:child_process';
import { mkdirSync, statfsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const SIZE = '32m';
/** The unit of `ulimit -f` in a POSIX shell. */
const BLOCK_BYTES = 512;

/**
 * A folder that can run out of room: a tmpfs where we may mount one, or else a limit on the size of files.
 * `leave(bytes)` leaves that much room, and gives the wrapper to run a program under.
 */
export function smallDisk(trial, path) {
  mkdirSync(path);
  if (spawnSync('mount', ['-t', 'tmpfs', '-o', `size=${SIZE}`, 'tmpfs', path]).status !== 0) {
    return {
      kind: 'ulimit -f',
      cause: /too large/,
      leave: (bytes) => ['sh', '-c', `ulimit -f ${Math.floor(bytes / BLOCK_BYTES)} && exec "$@"`, 'sh'],
    };
  }
  // Lazily, since on an interrupt a program may still have a file open.
  const unmount = () => spawnSync('umount', ['-l', path]);
  process.on('exit', unmount);
  trial.defer(() => {
    process.off('exit', unmount);
    unmount();
  });
  return {
    kind: 'tmpfs',
    cause: /the disk is full/,
    leave(bytes) {
      const { bavail, bsize } = statfsSync(path);
      writeFileSync(join(path, 'ballast'), Buffer.alloc(bavail * bsize - bytes));
      return [];
    },
  };
}
