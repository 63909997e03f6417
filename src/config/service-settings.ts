import { z } from 'zod';

export const serverSettings = {
  port: z
    .int()
    .min(0)
    .max(65_535)
    .optional()
    .describe('serve the live page and the HTTP API on this port; 0 picks a free one'),
  host: z
    .string()
    .min(1)
    .default('127.0.0.1')
    .describe('the address to listen on; any but loopback needs a token'),
  token: z
    .string()
    .min(16, 'use at least 16 characters')
    .optional()
    .describe('the bearer token of the page and the API'),
  allowedHosts: z
    .array(z.string().min(1))
    .optional()
    .describe('further host names by which the server may be reached'),
};

export const logSettings = {
  logFormat: z.enum(['text', 'json']).default('text').describe('of the lines on standard error'),
};

export const feastSettings = z.strictObject({
  url: z.string().optional().describe("a Feast feature server, to push each key's newest embedding to"),
  pushSource: z.string().min(1).default('driftmap').describe("the name of Feast's push source"),
  entity: z.string().min(1).default('key').describe("the column that gets the record's key"),
  token: z.string().optional().describe('a bearer token for the feature server'),
});

export type FeastSettings = z.output<typeof feastSettings>;
