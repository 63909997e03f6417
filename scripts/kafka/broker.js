import { execFile, fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { createCertificates } from './certificates.js';
import { resolveClassPath } from './jars.js';
import { serverProperties } from './properties.js';

const HOST = '127.0.0.1';
const START_TIMEOUT_MS = 120_000;
const JAVA = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin', 'java') : 'java';
const QUICK_START = ['-Xmx512m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1'];
const LOGGING = [
  '-Dorg.slf4j.simpleLogger.defaultLogLevel=error',
  '-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info',
];

/**
 * Starts one Apache Kafka node on loopback, with its data in a temporary folder.
 *
 * @param {object} [options]
 * @param {number} [options.port] of the plaintext listener; a free one by default
 * @param {boolean} [options.secure] also listen with TLS, mutual TLS and SASL over TLS; needs openssl
 * @param {Record<string, string | number>} [options.properties] laid over server.properties
 * @param {string[]} [options.jvmOptions] in place of those that trade top speed for a quick start
 */
export async function startBroker({ port = 0, secure = false, properties, jvmOptions = QUICK_START } = {}) {
  const javaOptions = [...jvmOptions, ...LOGGING, '-cp', await resolveClassPath()];
  const addresses = await findAddresses(port, secure);
  const folder = await mkdtemp(join(tmpdir(), 'driftmap-kafka-'));
  const config = join(folder, 'server.properties');
  let jvm;
  let security;

  async function start() {
    jvm = launch(folder, [...javaOptions, 'kafka.Kafka', config]);
    await jvm.ready;
  }
  async function stop() {
    await jvm?.end('SIGKILL');
    await rm(folder, { recursive: true, force: true });
  }

  try {
    if (secure) {
      const password = randomBytes(12).toString('hex');
      security = { ...(await createCertificates(folder)), username: 'driftmap', password };
    }
    const dataFolder = join(folder, 'data');
    await writeFile(config, serverProperties({ dataFolder, addresses, security, overrides: properties }));
    await formatStorage(javaOptions, config, security);
    await start();
  } catch (error) {
    await stop();
    throw error;
  }

  return {
    /** The plaintext listener, as HOST:PORT. */
    address: addresses.PLAIN,
    brokers: [addresses.PLAIN],
    secure: security && {
      addresses: { tls: addresses.TLS, mutualTls: addresses.MUTUAL, sasl: addresses.SASL },
      /** `ca`, `cert`, `key` and `passphrase`, as driftmap's settings take them. */
      tls: security.client,
      username: security.username,
      password: security.password,
    },
    /** Resolves with the end of its log once the JVM that runs now has ended, for whatever reason. */
    exited: () => jvm.exited,
    /** Ends the broker and deletes its data. */
    stop,
    /** Same ports, same data. 'SIGKILL' makes it a crash; `whileDown` is awaited in between. */
    async restart({ signal = 'SIGTERM', whileDown } = {}) {
      await jvm.end(signal);
      await whileDown?.();
      await start();
    },
  };
}

async function findAddresses(port, secure) {
  const names = ['PLAIN', 'CONTROLLER', ...(secure ? ['TLS', 'MUTUAL', 'SASL'] : [])];
  // All stay open until the last is found, so that no port is handed out twice.
  const servers = [];
  try {
    for (const name of names) {
      servers.push(createServer().listen(name === 'PLAIN' ? port : 0, HOST));
      await once(servers.at(-1), 'listening');
    }
    return Object.fromEntries(names.map((name, index) => [name, `${HOST}:${servers[index].address().port}`]));
  } finally {
    await Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))));
  }
}

async function formatStorage(javaOptions, config, security) {
  const users = (security ? ['SCRAM-SHA-256', 'SCRAM-SHA-512'] : []).map(
    (mechanism) => `--add-scram=${mechanism}=[name=${security.username},password=${security.password}]`,
  );
  const format = ['format', `--cluster-id=${randomBytes(16).toString('base64url')}`, `--config=${config}`];
  try {
    await promisify(execFile)(JAVA, [...javaOptions, 'kafka.tools.StorageTool', ...format, ...users]);
  } catch (error) {
    const reason = error.code === 'ENOENT' ? 'java is not installed' : error.stderr || error.stdout;
    throw new Error(`cannot run Kafka, which needs Java 17 or later: ${reason}`, { cause: error });
  }
}

function launch(folder, javaArguments) {
  const warden = fork(new URL('warden.js', import.meta.url), [folder, JAVA, ...javaArguments], {
    // Out of our process group, or a signal to the group could end the warden before it has tidied up.
    detached: true,
    execArgv: [],
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
  });
  let log = '';
  const exited = once(warden, 'close').then(() => log);
  let timer;
  const ready = new Promise((resolve, reject) => {
    timer = setTimeout(() => reject(new Error(`Kafka did not start in time:\n${log}`)), START_TIMEOUT_MS);
    exited.then(() => reject(new Error(`Kafka ended while starting:\n${log}`)), reject);
    for (const stream of [warden.stdout, warden.stderr]) {
      stream.on('data', (chunk) => {
        log = (log + chunk).slice(-8000);
        if (log.includes('Kafka Server started')) resolve();
      });
    }
  }).finally(() => clearTimeout(timer));

  async function end(signal) {
    // Sending fails only where the warden has ended already.
    warden.send(signal, () => {});
    await exited;
  }
  return { ready, exited, end };
}
