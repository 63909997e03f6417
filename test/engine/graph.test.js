import assert from 'node:assert/strict';
import { test } from 'node:test';
import { nearestRows } from '#models/kernels.js';
import { Random } from '#models/random.js';
import { fitTransform } from '#src/features/transform.js';
import { Atlas } from '#src/graph/atlas.js';
import { mixture, times } from '../support/streams.js';

function atlasOf(settings, width = 16) {
  const { draw, random } = mixture({ width, groups: 5, gap: 6 });
  let position = 0;
  const point = (vector = draw(random.integer(5))) => ({
    ...{ fields: ['v'], values: [vector], position: position++, time: 1000 * position },
    ...{ weight: 1, novel: false, repeats: 1, cluster: -1, streak: -1 },
  });
  const roles = [{ name: 'v', role: 'vector', length: width }];
  const transform = fitTransform(
    roles,
    times(300, () => point()),
    { distance: 'euclidean', roles: {} },
    Random.seeded(1),
  );
  const atlas = new Atlas(transform, { neighbours: 15, horizon: { events: 1e9 }, ...settings });
  const add = (points) => atlas.update(points, { position, time: 1000 * position });
  return { atlas, point, add };
}

test('after ten turnovers the memory is bounded and the neighbour lists are still right', () => {
  const { atlas, point, add } = atlasOf({ memory: 1000 });
  for (let round = 0; round < 105; round++) {
    add(times(100, () => point()));
    atlas.view();
  }
  const { points, inputs, lists } = atlas.view();
  const exact = nearestRows(inputs, inputs, 16).indices;
  const found = points.flatMap((_, i) =>
    [...lists.indices.subarray(15 * i, 15 * i + 15)].filter((j) =>
      exact.subarray(16 * i + 1, 16 * i + 16).includes(j),
    ),
  );
  assert.equal(points.length, 1000);
  assert.ok(found.length / 15_000 >= 0.95, `recall ${found.length / 15_000}`);
});

test('repeats become one point with a weight', () => {
  const { atlas, point, add } = atlasOf({ memory: 200 }, 2);
  add([...times(500, () => point([1, 2])), point([1, 3])]);
  assert.deepEqual(
    atlas.view().points.map(({ weight }) => Math.round(weight)),
    [500, 1],
  );
});

test('the horizon may be in events or in event time', () => {
  for (const horizon of [{ events: 120 }, { milliseconds: 119_500 }]) {
    const { atlas, point, add } = atlasOf({ memory: 1000, horizon });
    add(times(300, () => point()));
    assert.equal(atlas.view().points.length, 120);
  }
});
