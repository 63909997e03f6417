// Bundles the live page, web/, into dist/web/ with all that it needs, so that it loads nothing from elsewhere.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));

const { metafile } = buildSync({
  absWorkingDir: root,
  entryPoints: ['web/index.html', 'web/icon.svg', 'web/page.tsx', 'web/page.css'],
  outdir: 'dist/web',
  loader: { '.html': 'copy', '.svg': 'copy', '.woff2': 'file' },
  assetNames: '[name]',
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome111', 'firefox115', 'safari16.4'],
  metafile: true,
  logLevel: 'warning',
});

// The bundle is a copy of other people's work, and their licences ask that their notices go with it.
const packages = new Set(
  Object.values(metafile.outputs)
    .flatMap(({ inputs }) => Object.keys(inputs))
    .flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []),
);
const notices = [...packages].sort().map((folder) => {
  const { name, license } = JSON.parse(readFileSync(join(root, folder, 'package.json'), 'utf8'));
  const file = readdirSync(join(root, folder)).find((entry) => /^licen[cs]e/i.test(entry));
  return `${name}\n\n${file ? readFileSync(join(root, folder, file), 'utf8') : license}`;
});
writeFileSync(join(root, 'dist/web/licences.txt'), notices.join(`\n${'-'.repeat(80)}\n`));
