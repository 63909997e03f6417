// `npm test`: runs every test file, or those whose path holds an argument, with one Kafka broker for all.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { startBroker } from './kafka/broker.js';

const filters = process.argv.slice(2);
const files = readdirSync('test', { recursive: true })
  .map((name) => join('test', name))
  .filter(
    (path) =>
      path.endsWith('.test.js') && (filters.length === 0 || filters.some((part) => path.includes(part))),
  )
  .sort();
if (files.length === 0) throw new Error(`no test file matches ${filters.join(', ')}`);

const env = { ...process.env };
let broker;
if (!env.KAFKA_BROKERS && files.some((path) => path.includes('kafka'))) {
  // If it fails, each Kafka test file says why, and is skipped or fails.
  broker = await startBroker().catch(() => undefined);
  if (broker) env.KAFKA_BROKERS = broker.address;
}
const options = ['--test', '--test-concurrency=2', '--test-reporter=spec', '--test-timeout=480000'];
const [code] = await once(spawn(process.execPath, [...options, ...files], { env, stdio: 'inherit' }), 'exit');
await broker?.stop();
process.exitCode = code ?? 1;
