// Runs a throwaway Kafka broker on this machine until Ctrl-C.
import { once } from 'node:events';
import { parseArgs } from 'node:util';
import { startBroker } from './kafka/broker.js';

try {
  const { values } = parseArgs({ options: { port: { type: 'string', default: '9092' } } });
  if (!/^\d{1,5}$/.test(values.port)) throw new Error(`--port takes a number, not "${values.port}"`);

  console.error('Starting Kafka. The first run fetches it with Maven.');
  const broker = await startBroker({ port: Number(values.port) });
  console.log(`Kafka is listening on ${broker.address}. Ctrl-C stops it and deletes its data.`);

  const interrupted = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  const crashLog = await Promise.race([interrupted.then(() => null), broker.exited()]);
  await broker.stop();
  if (crashLog !== null) throw new Error(`Kafka ended by itself:\n${crashLog}`);
} catch (error) {
  const portTaken = error.code === 'EADDRINUSE';
  console.error(portTaken ? `port ${error.port} is in use; choose another with --port` : error.message);
  process.exitCode = 1;
}
