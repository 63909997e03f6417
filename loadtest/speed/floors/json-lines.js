// The floor for files: parses each line of one file, and prints a record for it to another.
import { closeSync, createReadStream, openSync, writeFileSync } from 'node:fs';
import { recordOf } from './record.js';

const [input, output] = process.argv.slice(2);
const descriptor = openSync(output, 'w');
let offset = 0;
let partial = '';
for await (const chunk of createReadStream(input, 'utf8')) {
  const lines = (partial + chunk).split('\n');
  partial = lines.pop();
  let text = '';
  for (const line of lines) {
    text += `${JSON.stringify(recordOf(Object.values(JSON.parse(line)), input, offset++))}\n`;
  }
  writeFileSync(descriptor, text);
}
closeSync(descriptor);
