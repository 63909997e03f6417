import { METHODS } from '../../models/registry.js';
import { formatTable } from './table.js';

export function methodsCommand({ json }: { json?: boolean }): void {
  const methods = METHODS.map(({ name, summary, needs }) => ({ name, summary, needs }));
  const rows = methods.map(({ name, summary, needs }) => [name, needs.join(' '), summary]);
  process.stdout.write(
    json ? `${JSON.stringify(methods, null, 2)}\n` : formatTable([['METHOD', 'NEEDS', 'SUMMARY'], ...rows]),
  );
}
