import { execFileSync, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { parseAllDocuments } from 'yaml';

const INSTALL = 'go install sigs.k8s.io/kustomize/kustomize/v5@v5.8.2';

function findSkip() {
  if (!spawnSync('kustomize', ['version']).error) return false;
  const problem = `kustomize is not on the PATH. Run: ${INSTALL}`;
  if (process.env.CI === 'true') throw new Error(problem);
  const rule = '!'.repeat(80);
  console.error(`${rule}\nKUBERNETES TESTS SKIPPED: ${problem}\n${rule}`);
  return 'no kustomize';
}

export const noKustomize = findSkip();

/** The objects that a folder of k8s/ renders to, by kind. */
export function render(folder) {
  const path = fileURLToPath(new URL(`../../k8s/${folder}`, import.meta.url));
  const text = execFileSync('kustomize', ['build', path], { encoding: 'utf8' });
  const objects = parseAllDocuments(text).map((document) => document.toJS());
  const byKind = Object.fromEntries(objects.map((object) => [object.kind, object]));
  if (Object.keys(byKind).length < objects.length) throw new Error(`${folder} has two objects of one kind`);
  return byKind;
}
