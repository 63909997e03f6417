import type { Tags } from '../../models/guides/guide.js';
import { fitReach } from '../../models/guides/reach.js';
import { embed } from '../../models/network/embed.js';
import { assign, type Cells } from '../clusters/cells.js';
import { toFeatures, toTable, type Transform } from '../features/transform.js';
import { inputsOf } from '../graph/atlas.js';
import type { Mapping, Workshop } from '../learner/mapper.js';
import { score } from '../scorer/score.js';
import type { Snapshot } from '../scorer/snapshot.js';
import type { Guide } from './guide.js';
import { type Tag, withNewTags } from './tag-book.js';

/** Keeps the learner's tags, and makes each snapshot's guide from them. */
export class Tutor {
  /** Tags that no guide has been made with. */
  private fresh = 0;

  constructor(public tags: Tag[] = []) {}

  get hasNews(): boolean {
    return this.fresh > 0;
  }

  take(tags: Tag[] = []): void {
    if (tags.length > 0) this.tags = withNewTags(this.tags, tags);
    this.fresh += tags.length;
  }

  /** Those that the transform can read; undefined if there is none. */
  read(transform: Transform): (Tags & { events: Tag[] }) | undefined {
    if (this.tags.length === 0) return undefined;
    const { faults } = toTable(transform, this.tags);
    const events = this.tags.filter((_, row) => !faults.has(row));
    const names = [...new Set(events.map(({ label }) => label))].sort();
    const labels = Int32Array.from(events, ({ label }) => names.indexOf(label));
    return events.length > 0 ? { events, names, labels, inputs: inputsOf(transform, events) } : undefined;
  }

  /** For a memory whose points have their clusters. */
  guide(workshop: Workshop, mapping: Mapping, cells: Cells, last: Snapshot | undefined): Guide | undefined {
    const { method, settings, backend, random } = workshop;
    const { transform, network } = mapping.model;
    const tags = method.guide && this.read(transform);
    const newTags = (last?.guide?.newTags ?? 0) + this.fresh;
    this.fresh = 0;
    if (!tags) return undefined;

    const embeddings = embed(backend, network, tags.inputs);
    const same =
      last?.transform === transform && JSON.stringify(last.guide?.names) === JSON.stringify(tags.names);
    const voter = method.guide!({
      tags: {
        ...tags,
        embeddings,
        clusters: assign(cells, embeddings).clusters,
        features: () => toFeatures(transform, toTable(transform, tags.events)),
        published: () => (last ? score(last, tags.events, backend).embeddings : embeddings),
      },
      ...{
        embeddings: mapping.embeddings,
        codes: mapping.codes,
        memo: mapping.memo,
        options: settings,
        backend,
        random,
      },
      last: same ? { voter: last.guide!.voter, newTags } : undefined,
    });
    const { points, inputs, lists } = mapping.view;
    const reach = fitReach(tags, {
      inputs,
      lists,
      clusters: Int32Array.from(points, ({ cluster }) => cluster),
    });
    return { names: tags.names, voter, reach, newTags: voter === last?.guide?.voter ? newTags : 0 };
  }
}
