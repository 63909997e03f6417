// The floor for Kafka: answers each message with one of a record's size, and parses nothing. Like driftmap,
// it waits for all in-sync replicas, and commits only what it has written.
import { connect } from '../kafka/client.js';

const [broker, topic, name, recordBytes, client] = process.argv.slice(2);
const value = Buffer.alloc(Number(recordBytes), 'x');
const kafka = await connect(broker, { tuned: client === 'tuned' });
const producer = kafka.producer();
const consumer = kafka.consumer({ groupId: name, maxWaitTimeInMs: 500 });
await Promise.all([producer.connect(), consumer.connect()]);
await consumer.subscribe({ topic, fromBeginning: true });

// Batches are written one after another, while the next is fetched.
let writing = Promise.resolve();
let committedAt = 0;

async function write({ partition, messages }) {
  await producer.send({
    topic: `${name}.embeddings`,
    acks: -1,
    messages: messages.map(({ key }) => ({ key, value, partition })),
  });
  if (performance.now() - committedAt < 100) return;
  committedAt = performance.now();
  const offset = String(Number(messages.at(-1).offset) + 1);
  // Not awaited, so that the next write does not wait for it. A failure ends the process.
  void consumer.commitOffsets([{ topic, partition, offset }]);
}

await consumer.run({
  autoCommit: false,
  async eachBatch({ batch }) {
    await writing;
    writing = write(batch);
  },
});
