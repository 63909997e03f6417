import type { Producer, TopicMessages } from 'kafkajs';
import { disconnect, type KafkaClient } from './kafka-client.js';

export const ALL_REPLICAS = -1;

/** Sends until every in-sync replica has the messages. A retry may write them twice. */
export class DurableProducer {
  private producer: Producer | undefined;

  constructor(private readonly client: KafkaClient) {}

  /** Calls must not overlap: one request at a time is what keeps the order across retries. */
  async send(topicMessages: TopicMessages[]): Promise<void> {
    const { client } = this;
    await client.retrier.persist(async () => {
      try {
        this.producer ??= await client.connectProducer();
        await this.producer.sendBatch({ topicMessages, acks: ALL_REPLICAS, compression: client.compression });
      } catch (error) {
        await this.close();
        throw error;
      }
    });
  }

  async close(): Promise<void> {
    const { producer } = this;
    this.producer = undefined;
    await disconnect(producer);
  }
}
