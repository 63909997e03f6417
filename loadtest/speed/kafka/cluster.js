// A real broker on loopback, and what the rows do to its topics.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startBroker } from '../../../scripts/kafka/broker.js';
import { startDriftmap, startFloor } from '../program.js';
import { connect } from './client.js';

const POLL_MS = 50;
const WAIT_LIMIT_MS = 240_000;
/** Below the broker's limit of 1 MiB a batch. */
const FILL_BATCH = 2000;

export async function openCluster(dataFolder) {
  const broker = await startBroker({
    jvmOptions: ['-Xms1g', '-Xmx1g'],
    // Nothing is cleaned away, so that the size of a topic's files is what was written to it.
    properties: {
      'log.dirs': dataFolder,
      'log.cleaner.enable': false,
      'log.retention.check.interval.ms': 3_600_000,
    },
  });
  const cluster = new Cluster(broker, dataFolder, await connect(broker.address, { tuned: true }));
  try {
    await Promise.all([cluster.admin.connect(), cluster.producer.connect()]);
  } catch (error) {
    await broker.stop();
    throw error;
  }
  return cluster;
}

class Cluster {
  constructor(broker, dataFolder, kafka) {
    this.broker = broker;
    this.dataFolder = dataFolder;
    this.kafka = kafka;
    this.admin = this.kafka.admin();
    this.producer = this.kafka.producer();
  }

  startReplica(topic, name) {
    return startDriftmap('--brokers', this.broker.address, '--topic', topic, '--name', name);
  }

  /** `client` is `stock` or `tuned`. */
  startRelay(topic, name, recordBytes, client) {
    return startFloor('relay', this.broker.address, topic, name, recordBytes, client);
  }

  async createTopic(topic, numPartitions = 1, configEntries = []) {
    await this.admin.createTopics({
      topics: [{ topic, numPartitions, configEntries }],
      waitForLeaders: false,
    });
    // The broker learns of a topic a moment after the controller has made it.
    await this.until(`the topic ${topic}`, [], async () => (await this.admin.listTopics()).includes(topic));
  }

  /** Each message of it is stamped with the time at which the broker stored it. */
  async createOutput(name, partitions = 1) {
    const topic = `${name}.embeddings`;
    await this.createTopic(topic, partitions, [{ name: 'message.timestamp.type', value: 'LogAppendTime' }]);
    return topic;
  }

  /** Sends the next `events` of an iterator as fast as the broker takes them, to each partition in turn. */
  async fill(topic, values, events, partitions = 1) {
    for (let done = 0; done < events; done += FILL_BATCH) {
      const messages = Array.from({ length: Math.min(FILL_BATCH, events - done) }, (_, i) => ({
        value: values.next().value,
        partition: i % partitions,
      }));
      await this.producer.send({ topic, messages });
    }
  }

  async countOf(topic) {
    const offsets = await this.admin.fetchTopicOffsets(topic);
    return offsets.reduce((total, { high }) => total + Number(high), 0);
  }

  /** As stored, with Kafka's own framing. */
  bytesOf(topic) {
    return readdirSync(this.dataFolder, { recursive: true })
      .filter((path) => path.startsWith(`${topic}-`) && path.endsWith('.log'))
      .reduce((total, path) => total + statSync(join(this.dataFolder, path)).size, 0);
  }

  /** Calls `visit` with the messages from offset `from` to before `to`, of a topic with one partition. */
  async read(topic, from, to, visit) {
    const consumer = this.kafka.consumer({ groupId: `${topic}.reader`, maxWaitTimeInMs: 50 });
    let next = from;
    try {
      await consumer.connect();
      await consumer.subscribe({ topic });
      await consumer.run({
        autoCommit: false,
        async eachBatch({ batch }) {
          for (const message of batch.messages) {
            if (next < to && Number(message.offset) === next) visit(message, next++);
          }
        },
      });
      consumer.seek({ topic, partition: 0, offset: String(from) });
      await this.until(`the messages of ${topic}`, [], () => next >= to);
    } finally {
      await consumer.disconnect();
    }
  }

  /** Waits until `topic` holds `count` messages, and resolves to the time at which that was seen. */
  async reached(topic, count, programs) {
    await this.until(
      `${count} messages in ${topic}`,
      programs,
      async () => (await this.countOf(topic)) >= count,
    );
    return performance.now();
  }

  /** Fails as soon as one of `programs` ends. */
  async until(what, programs, isDone) {
    const deadline = performance.now() + WAIT_LIMIT_MS;
    while (!(await isDone())) {
      for (const program of programs) await program.assertRunning();
      if (performance.now() > deadline) throw new Error(`gave up waiting for ${what}`);
      await sleep(POLL_MS);
    }
  }

  async close() {
    await Promise.allSettled([this.admin.disconnect(), this.producer.disconnect()]);
    await this.broker.stop();
  }
}
