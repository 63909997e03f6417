import { z } from 'zod';

// A secret read from a file often ends in a line break, which no header can carry.
const token = z
  .string()
  .trim()
  .regex(/^[!-~]+$/, 'use printable ASCII with no spaces');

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
  token: token
    .min(16, 'use at least 16 characters')
    .optional()
    .describe('the bearer token of the page and the API'),
  allowedHosts: z
    .array(z.string().regex(/^[\w.-]+(:\d+)?$/, 'give host names, with no scheme, path or wildcard'))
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
  token: token.optional().describe('a bearer token for the feature server'),
});

export type FeastSettings = z.output<typeof feastSettings>;
