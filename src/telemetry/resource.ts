import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import {
  detectResources,
  envDetector,
  type Resource,
  resourceFromAttributes,
} from '@opentelemetry/resources';
import { RESOURCE } from './names.js';

/** Who is reporting. The variables are the only detector: others would ask a cloud's metadata address. */
export function describeService(name: string): Resource {
  const { version } = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8')) as {
    version: string;
  };
  return resourceFromAttributes({
    [RESOURCE.service]: name,
    [RESOURCE.version]: version,
    // Without it, the pushed counters of replicas would be taken for one series.
    [RESOURCE.instance]: randomUUID(),
    [RESOURCE.host]: hostname(),
  }).merge(detectResources({ detectors: [envDetector] }));
}
