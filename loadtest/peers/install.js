// Installs the peers under .cache/, on first use and whenever their pinned versions change.
import { execFile } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { copyFile, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const REQUIREMENTS = fileURLToPath(new URL('requirements.txt', import.meta.url));
const NUMERIC_REQUIREMENTS = fileURLToPath(new URL('requirements-numeric.txt', import.meta.url));
const NODE_PEERS = fileURLToPath(new URL('node-peers.json', import.meta.url));
const POM = fileURLToPath(new URL('pom.xml', import.meta.url));
const HOME = fileURLToPath(new URL('../../.cache/peers', import.meta.url));
const COPY_JARS = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';

/** The version that requirements.txt or pom.xml pins. Nothing has to be installed to ask. */
export function pinnedVersion(library) {
  const match =
    readFileSync(REQUIREMENTS, 'utf8').match(new RegExp(`^${library}==(\\S+)`, 'm')) ??
    readFileSync(POM, 'utf8').match(new RegExp(`>${library}</artifactId>\\s*<version>([^<]+)`));
  if (!match) throw new Error(`${library} is not a pinned peer`);
  return match[1];
}

/** The interpreter of a virtual environment that holds requirements.txt. */
export async function installPython() {
  const folder = join(HOME, 'venv');
  const python = join(folder, 'bin/python');
  await installOnce(REQUIREMENTS, folder, 'Python', async () => {
    await execute('python3', ['-m', 'venv', folder]);
    await execute(python, ['-m', 'pip', 'install', '--quiet', '--no-compile', '-r', REQUIREMENTS]);
  });
  return python;
}

/** The same for PyTorch and umap-learn, which are too large to ask of those who measure only quality. */
export async function installNumericPython() {
  const folder = join(HOME, 'speed-venv');
  const python = join(folder, 'bin/python');
  await installOnce(NUMERIC_REQUIREMENTS, folder, 'numeric Python', async () => {
    await execute('python3', ['-m', 'venv', folder]);
    await execute(python, ['-m', 'pip', 'install', '--quiet', '--no-compile', '-r', NUMERIC_REQUIREMENTS]);
  });
  return python;
}

/** The folder whose node_modules holds the packages of node-peers.json. */
export async function installNodePeers() {
  const folder = join(HOME, 'node');
  await installOnce(NODE_PEERS, folder, 'Node', async () => {
    await mkdir(folder, { recursive: true });
    await copyFile(NODE_PEERS, join(folder, 'package.json'));
    await execute('npm', ['install', '--prefix', folder, '--ignore-scripts', '--no-audit', '--no-fund']);
  });
  return folder;
}

/** The class path of the jars that pom.xml names. */
export async function installJars() {
  const folder = join(HOME, 'jars');
  await installOnce(POM, folder, 'Java', async () => {
    // Maven would leave the jars of an earlier version beside the new ones.
    await rm(folder, { recursive: true, force: true });
    await execute('mvn', ['-B', '-q', '-f', POM, COPY_JARS, `-DoutputDirectory=${folder}`]);
  });
  return join(folder, '*');
}

async function installOnce(manifest, folder, language, install) {
  const wanted = await readFile(manifest, 'utf8');
  // Written last, so that an interrupted installation does not pass for a whole one.
  const stamp = join(folder, '.installed');
  if (existsSync(stamp) && (await readFile(stamp, 'utf8')) === wanted) return;
  console.error(`Installing the ${language} peers...`);
  await mkdir(HOME, { recursive: true });
  await install();
  await writeFile(stamp, wanted);
}

async function execute(command, args) {
  try {
    await promisify(execFile)(command, args);
  } catch (error) {
    const reason = error.code === 'ENOENT' ? `${command} is not installed` : error.stderr || error.stdout;
    throw new Error(`cannot install the peers: ${reason || error.message}`, { cause: error });
  }
}
