import { execFile } from 'node:child_process';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';

async function selfSign(folder, name, keyOptions) {
  const files = { cert: join(folder, `${name}.crt`), key: join(folder, `${name}.key`) };
  await promisify(execFile)('openssl', [
    ...['req', '-x509', '-newkey', 'rsa:2048', '-days', '30', '-subj', `/CN=${name}`],
    ...['-addext', 'subjectAltName=IP:127.0.0.1,DNS:localhost'],
    ...['-out', files.cert, '-keyout', files.key, ...keyOptions],
  ]);
  return files;
}

/** Writes PEM files for one broker and one client. Each certificate is its own authority. */
export async function createCertificates(folder) {
  const passphrase = 'client-key-passphrase';
  const broker = await selfSign(folder, 'broker', ['-nodes']);
  const client = await selfSign(folder, 'client', ['-passout', `pass:${passphrase}`]);
  const keystore = join(folder, 'keystore.pem');
  await writeFile(keystore, [await readFile(broker.key), await readFile(broker.cert)]);
  return { keystore, client: { ca: broker.cert, ...client, passphrase } };
}
