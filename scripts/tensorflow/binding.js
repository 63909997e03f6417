// Builds the binding that @tensorflow/tfjs-node-gpu ships as source against the C library and headers in
// TensorFlow's CPU wheel. It needs neither a GPU nor the download that the package's installer makes.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const PACKAGE = '@tensorflow/tfjs-node-gpu';
const PACKAGE_VERSION = '4.22.0';
/** Close to the 2.9.1 that the package downloads, with the C API in a library apart from Python's. */
const WHEEL_VERSION = '2.12.1';
const LIBRARIES = ['libtensorflow_cc.so.2', 'libtensorflow_framework.so.2'];
const UNPACK = `
import sys, zipfile
wheel = zipfile.ZipFile(sys.argv[1])
wanted = ('tensorflow/libtensorflow', 'tensorflow/include/tensorflow/')
wheel.extractall(sys.argv[2], [name for name in wheel.namelist() if name.startswith(wanted)])`;

const folder = fileURLToPath(new URL('../../.cache/tensorflow', import.meta.url));
const modules = join(folder, 'node_modules');

function run(command, ...args) {
  const { status, error } = spawnSync(command, args, { cwd: folder, stdio: ['ignore', 2, 2] });
  if (status !== 0)
    throw new Error(`${command} failed; the binding needs npm, pip and a C++17 compiler.`, { cause: error });
}

function fetchPackage() {
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  run(
    'npm',
    'install',
    `--prefix=${folder}`,
    '--ignore-scripts',
    '--no-audit',
    '--no-fund',
    `${PACKAGE}@${PACKAGE_VERSION}`,
  );
}

function fetchLibrary() {
  // Its Python is never run, so this wheel serves whichever Python is installed.
  const choice = ['--only-binary=:all:', '--python-version=3.11', `tensorflow-cpu==${WHEEL_VERSION}`];
  run('python3', '-m', 'pip', 'download', '--quiet', '--no-deps', '--dest=wheel', ...choice);
  const wheels = join(folder, 'wheel');
  run('python3', '-c', UNPACK, join(wheels, readdirSync(wheels)[0]), folder);
  rmSync(wheels, { recursive: true });
}

function compile() {
  const manifest = join(modules, PACKAGE, 'package.json');
  const binary = createRequire(manifest)('@mapbox/node-pre-gyp').find(manifest);
  const sources = ['tfjs_backend.cc', 'tfjs_binding.cc'].map((name) =>
    join(modules, PACKAGE, 'binding', name),
  );
  const library = join(folder, 'tensorflow');
  const nodePrefix = process.env.npm_config_nodedir ?? dirname(dirname(realpathSync(process.execPath)));
  mkdirSync(dirname(binary), { recursive: true });
  run(
    process.env.CXX ?? 'c++',
    ...['-std=c++17', '-O2', '-shared', '-fPIC', '-w', '-o', binary, ...sources],
    ...[`-I${join(nodePrefix, 'include/node')}`, `-I${join(library, 'include')}`],
    ...[`-L${library}`, `-Wl,-rpath,${library}`, ...LIBRARIES.map((name) => `-l:${name}`)],
  );
}

/** Builds once. Returns the folder to put on NODE_PATH. */
export function buildBinding() {
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    throw new Error("TensorFlow's CPU wheel serves this script on Linux x86-64 only.");
  }
  const done = join(folder, `built-${PACKAGE_VERSION}-${WHEEL_VERSION}`);
  if (existsSync(done)) return modules;
  console.error(`Building ${PACKAGE} ${PACKAGE_VERSION} against TensorFlow ${WHEEL_VERSION}...`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  fetchPackage();
  fetchLibrary();
  compile();
  writeFileSync(done, '');
  return modules;
}
