import { openFileSink } from '../../connectors/file/file-sink.js';
import { openFileSource } from '../../connectors/file/file-source.js';
import type { Settings } from '../config/settings.js';
import { DriftmapError } from '../errors.js';
import { drive } from '../pipeline/drive.js';
import type { Summary } from '../pipeline/pipeline.js';
import type { Context } from './command.js';
import { counted } from './terminal.js';

export async function runCommand(context: Context): Promise<void> {
  const { settings, terminal, logger } = context;
  const started = performance.now();
  const summary = await (settings.input === undefined ? runKafka(context) : runFile(context, settings.input));
  terminal.endProgress();
  const { events, records, deadLetters, anomalies, clusters } = summary;
  logger.info(
    `${counted(events, 'event')} in ${((performance.now() - started) / 1000).toFixed(1)} s: ` +
      `${counted(records, 'record')}, ${counted(deadLetters, 'dead letter')}, ` +
      `${counted(anomalies, 'anomaly', 'anomalies')}, ${counted(clusters, 'cluster')}`,
  );
  if (settings.input !== undefined && records === 0 && deadLetters > 0) {
    throw new DriftmapError('input', `no event in ${settings.input} could be used; the dead letters say why`);
  }
}

async function runFile({ settings, terminal, logger, signal }: Context, input: string): Promise<Summary> {
  refuse(settings, ['brokers', 'topic'], 'cannot be used with --input');
  if (settings.delivery === 'exactly-once')
    throw new DriftmapError('config', '--delivery exactly-once needs Kafka');
  for (const name of ['horizon', 'settle'] as const) {
    if ('milliseconds' in settings[name] && settings.time === undefined) {
      throw new DriftmapError(
        'config',
        `--${name} is a time, so a file needs --time to name the field that holds it`,
      );
    }
  }
  const { output = '-', deadLetter, clusterEvents, dimensions, file } = settings;
  const source = await openFileSource(input, file, logger);
  const sink = await openFileSink(
    { output, format: file.outputFormat, deadLetter, clusterEvents, input, dimensions },
    logger,
  );
  return drive({
    source,
    sink,
    settings,
    logger,
    signal,
    watch: (summary) =>
      terminal.showProgress(
        () => ({ events: summary.events, share: source.progress() }),
        output !== '-' || !process.stdout.isTTY,
      ),
  });
}

async function runKafka({ settings, terminal, logger, signal }: Context): Promise<Summary> {
  const { brokers, topic: topics, name, delivery } = settings;
  if (!brokers || !topics) {
    throw new DriftmapError(
      'config',
      'name what to read: --input FILE, or --brokers HOST:PORT with --topic NAME',
    );
  }
  refuse(
    settings,
    ['output', 'deadLetter', 'clusterEvents'],
    `is for files; on Kafka the output goes to the ${name}.* topics`,
  );
  const { connectKafka } = await import('../../connectors/kafka/kafka-connector.js');
  const { source, sink } = await connectKafka(
    { brokers, topics, name, delivery, settings: settings.kafka },
    logger,
  );
  return drive({
    source,
    sink,
    settings,
    logger,
    signal,
    lockstep: false,
    watch: (summary) => terminal.showProgress(() => summary),
  });
}

function refuse(settings: Settings, names: (keyof Settings)[], why: string): void {
  const name = names.find((candidate) => settings[candidate] !== undefined);
  if (name) throw new DriftmapError('config', `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()} ${why}`);
}
