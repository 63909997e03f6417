/** kafkajs as it ships, or with the mends and the faster codecs that driftmap gives it. */
export async function connect(broker, { tuned }) {
  if (tuned) (await import('#connectors/kafka/client/kafkajs-fixes.js')).fixKafkajs();
  const { Kafka, logLevel } = (await import('kafkajs')).default;
  return new Kafka({ brokers: [broker], logLevel: logLevel.NOTHING });
}
