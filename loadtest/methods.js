// `npm run bench:methods -- DATA_DIR [PART...]`: measures every method, and prints Markdown.
import { resolve } from 'node:path';
import { balance } from './methods/balance.js';
import { cora } from './methods/cora.js';
import { clusterers, embedders, joint, seeds } from './methods/families.js';
import { guided } from './methods/guided.js';
import { rawUniforce } from './methods/raw-uniforce.js';
import { trust } from './methods/trust.js';
import { Run } from './speed/run.js';

const PARTS = { embedders, trust, cora, clusterers, uniforce: rawUniforce, balance, joint, seeds, guided };

const [folder, ...wanted] = process.argv.slice(2);
if (folder === undefined || !wanted.every((name) => Object.hasOwn(PARTS, name))) {
  console.error(`usage: npm run bench:methods -- DATA_DIR [${Object.keys(PARTS).join('] [')}]`);
  process.exit(2);
}
const run = new Run(1);
for (const name of wanted.length > 0 ? wanted : Object.keys(PARTS)) {
  // npm runs a script in the package's root, wherever it was called from.
  for await (const cells of PARTS[name](run, resolve(process.env.INIT_CWD ?? '.', folder)))
    console.log(`| ${cells.join(' | ')} |`);
  console.log();
}
