import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readFile, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const POM = fileURLToPath(new URL('pom.xml', import.meta.url));
const CACHE = fileURLToPath(new URL('../../.cache', import.meta.url));
const COPY_JARS = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';

/** The broker's class path. Maven runs once for each version of pom.xml. */
export async function resolveClassPath() {
  const digest = createHash('sha256').update(await readFile(POM));
  const folder = join(CACHE, `kafka-${digest.digest('hex').slice(0, 12)}`);
  if (!existsSync(folder)) await download(folder);
  return join(folder, '*');
}

async function download(folder) {
  await mkdir(CACHE, { recursive: true });
  // The rename keeps an interrupted download from passing for a whole one.
  const partial = await mkdtemp(`${folder}-`);
  try {
    await promisify(execFile)('mvn', ['-B', '-q', '-f', POM, COPY_JARS, `-DoutputDirectory=${partial}`]);
    await rename(partial, folder);
  } catch (error) {
    await rm(partial, { recursive: true, force: true });
    if (existsSync(folder)) return; // Another process was faster.
    const reason = error.code === 'ENOENT' ? 'mvn is not installed' : error.stdout || error.message;
    throw new Error(`cannot fetch the Kafka jars: ${reason}`, { cause: error });
  }
}
