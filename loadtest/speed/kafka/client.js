import kafkajs from 'kafkajs';
import { fixKafkajs } from '#connectors/kafka/client/kafkajs-fixes.js';

/** With driftmap's mends to kafkajs, so that the floor does not pay for a timer that driftmap is spared. */
export function connect(broker) {
  fixKafkajs();
  return new kafkajs.Kafka({ brokers: [broker], logLevel: kafkajs.logLevel.NOTHING });
}
