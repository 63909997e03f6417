// The floor for wide vectors: decodes each MessagePack event of one file, and prints a record for it.
import { closeSync, createReadStream, openSync, writeFileSync } from 'node:fs';
import { finished } from 'node:stream/promises';
import { UnpackrStream } from 'msgpackr';
import { recordOf } from './record.js';

const [input, output] = process.argv.slice(2);
const descriptor = openSync(output, 'w');
let offset = 0;
let text = '';
const events = createReadStream(input, { highWaterMark: 1 << 20 }).pipe(
  new UnpackrStream({ useRecords: false }),
);
events.on('data', ({ vector }) => {
  text += `${JSON.stringify(recordOf(vector, input, offset++))}\n`;
  if (text.length < 1 << 16) return;
  writeFileSync(descriptor, text);
  text = '';
});
await finished(events);
writeFileSync(descriptor, text);
closeSync(descriptor);
