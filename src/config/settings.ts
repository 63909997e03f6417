import { z } from 'zod';
import { BACKEND_NAMES } from '../../models/network/backends.js';
import { fileSettings } from './file-settings.js';
import { brokersSetting, kafkaSettings, nameSetting, topicsSetting } from './kafka-settings.js';
import { modelSettings } from './model-settings.js';
import { feastSettings, logSettings, serverSettings } from './service-settings.js';

const path = z.string().min(1);

/** The settings that the library and the command line share. */
export const engineSettings = modelSettings.extend({
  backend: z.enum(BACKEND_NAMES).default('native').describe('what trains the encoder'),
});

/** The engine's settings, with those for keeping its model. */
export const runSettings = engineSettings.extend({
  state: path
    .optional()
    .describe('the folder for checkpoints; a run goes on from the one that it finds there'),
  frozen: z.boolean().default(false).describe('score with the stored model, and learn nothing'),
});

/** Every setting. The config file, the variables, the flags and the reference page all come from this. */
export const allSettings = z.strictObject({
  input: path.optional().describe('the file to read, or - for standard input'),
  output: path.optional().describe('the file for the records; standard output if unset or -'),
  deadLetter: path
    .optional()
    .describe('the file for bad events; they are reported on standard error if unset'),
  clusterEvents: path.optional().describe('the file for born, split, merged and retired events'),
  brokers: brokersSetting.optional().describe('Kafka brokers, as HOST:PORT'),
  topic: topicsSetting.optional().describe('the Kafka topics to read'),
  name: nameSetting
    .default('driftmap')
    .describe('the consumer group, and the start of the names of the output topics'),
  delivery: z
    .enum(['at-least-once', 'exactly-once'])
    .default('at-least-once')
    .describe('what a crash may do to the output on Kafka'),
  ...runSettings.shape,
  resume: z
    .boolean()
    .default(false)
    .describe('skip the rows of the file that the state has already delivered'),
  ...serverSettings,
  ...logSettings,
  file: fileSettings.prefault({}),
  kafka: kafkaSettings.prefault({}),
  feast: feastSettings.prefault({}),
});

/** A run that serves the live page has a `port`, and its learner then also trains the page's map. */
export type EngineSettings = z.output<typeof engineSettings> & { port?: number };
export type RunSettings = z.output<typeof runSettings>;
export type Settings = z.output<typeof allSettings>;
