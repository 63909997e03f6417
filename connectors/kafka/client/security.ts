import { readFileSync } from 'node:fs';
import { type ConnectionOptions, createSecureContext } from 'node:tls';
import type { SASLOptions } from 'kafkajs';
import type { KafkaSettings } from '#src/config/kafka-settings.js';
import { DriftmapError, messageOf } from '#src/errors.js';

export function readPem(setting: string, path: string | undefined): Buffer | undefined {
  if (path === undefined) return undefined;
  try {
    return readFileSync(path);
  } catch (error) {
    // A key pasted in place of its path is a secret, and Node's message would repeat it.
    const reason = path.includes('-----BEGIN') ? "give a file's path, not its contents" : messageOf(error);
    throw new DriftmapError('config', `cannot read kafka.${setting}: ${reason}`);
  }
}

export function tlsOptions(tls: KafkaSettings['tls']): ConnectionOptions | undefined {
  if (!(tls.enabled ?? Boolean(tls.ca ?? tls.cert ?? tls.key))) return undefined;
  if ((tls.cert === undefined) !== (tls.key === undefined)) {
    throw new DriftmapError('config', 'kafka.tls.cert and kafka.tls.key must be given together');
  }
  const ca = readPem('tls.ca', tls.ca);
  const cert = readPem('tls.cert', tls.cert);
  const key = readPem('tls.key', tls.key);
  try {
    return { secureContext: createSecureContext({ ca, cert, key, passphrase: tls.passphrase }) };
  } catch (error) {
    throw new DriftmapError(
      'config',
      `cannot use kafka.tls.cert and kafka.tls.key; check them and the passphrase: ${messageOf(error)}`,
    );
  }
}

export function saslOptions(sasl: KafkaSettings['sasl']): SASLOptions | undefined {
  const { mechanism, username, password } = sasl;
  if (mechanism && username && password) return { mechanism, username, password };
  if (!mechanism && !username && !password) return undefined;
  throw new DriftmapError('config', 'kafka.sasl needs a mechanism, a username and a password');
}
