import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { isGzipPath } from './formats.js';
import { type Destination, writeFailure } from './output-paths.js';

const compress = promisify(gzip);

/** The reader of the output has gone, as `head` does. That is no failure. */
export class OutputClosed extends Error {
  override readonly name = 'OutputClosed';
}

/** One output. A write resolves once the operating system has its bytes. */
export class OutputFile {
  private readonly name: string;
  private readonly packed: boolean;
  private written = false;
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    path: string,
    private readonly destination: Destination,
  ) {
    this.name = path === '-' ? 'standard output' : path;
    this.packed = isGzipPath(path);
    // The write's callback gets the error; with no listener it would also end the process.
    if (typeof destination === 'number') standardStream(destination).on('error', () => {});
  }

  write(bytes: Buffer): Promise<void> {
    const done = this.last.then(() => this.send(bytes));
    this.last = done.catch(() => {});
    return done;
  }

  async close(): Promise<void> {
    await this.last;
    if (typeof this.destination === 'number') return;
    try {
      // A file of no bytes is not valid gzip.
      if (this.packed && !this.written) await this.send(Buffer.alloc(0));
    } finally {
      await this.destination.close().catch((error) => Promise.reject(writeFailure(this.name, error)));
    }
  }

  private async send(plain: Buffer): Promise<void> {
    const { destination } = this;
    this.written = true;
    try {
      // Each write is a whole gzip member, so the file is valid even if the process is killed later.
      const bytes = this.packed ? await compress(plain, { level: 3 }) : plain;
      if (typeof destination !== 'number') return await destination.writeFile(bytes);
      await new Promise<void>((resolve, reject) => {
        standardStream(destination).write(bytes, (error) => (error ? reject(error) : resolve()));
      });
    } catch (cause) {
      const { code } = cause as NodeJS.ErrnoException;
      const closed = code === 'EPIPE' || code === 'ECONNRESET' || code === 'ERR_STREAM_DESTROYED';
      throw closed ? new OutputClosed(`${this.name} was closed`, { cause }) : writeFailure(this.name, cause);
    }
  }
}

function standardStream(descriptor: 1 | 2): NodeJS.WriteStream {
  return descriptor === 1 ? process.stdout : process.stderr;
}
