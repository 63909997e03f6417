# One Kafka node and one driftmap, for a trial on one machine. See docs/deployment.md.
services:
  kafka:
    image: apache/kafka:4.1.2
    ports:
      - 127.0.0.1:9092:9092
    environment:
      KAFKA_NODE_ID: '1'
      KAFKA_PROCESS_ROLES: broker,controller
      # A client is sent on to the advertised address, which differs for the host and for containers.
      KAFKA_LISTENERS: HOST://:9092,CONTAINERS://:19092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,CONTAINERS://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,CONTAINERS:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: CONTAINERS
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: '1'
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: '1'
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: '1'
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: '0'
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, 'kafka:19092', --list]
      interval: 10s
      timeout: 10s
      retries: 12

  # driftmap creates its output topics, but never its input.
  input-topic:
    image: apache/kafka:4.1.2
    command: >-
      /opt/kafka/bin/kafka-topics.sh --bootstrap-server kafka:19092
      --create --if-not-exists --topic events --partitions 3
    depends_on:
      kafka:
        condition: service_healthy

  driftmap:
    build: .
    command: [run, --brokers, 'kafka:19092', --topic, events, --host, 0.0.0.0, --port, '8080']
    environment:
      DRIFTMAP_TOKEN: ${DRIFTMAP_TOKEN:?set it to a secret of at least 16 characters}
    ports:
      - 127.0.0.1:8080:8080
    depends_on:
      input-topic:
        condition: service_completed_successfully
    restart: on-failure
    stop_grace_period: 90s
    read_only: true
    cap_drop: [ALL]
    security_opt: ['no-new-privileges:true']

volumes:
  kafka:
