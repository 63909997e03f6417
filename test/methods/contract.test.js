// What every method in the registry must do, in each of its forms.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { nativeBackend } from '#models/network/native-backend.js';
import { METHODS } from '#models/registry.js';
import { engineSettings } from '#src/config/settings.js';
import { Learner } from '#src/learner/learner.js';
import { score } from '#src/scorer/score.js';
import { pack, unpack } from '#src/state/envelope.js';
import { packLearner, unpackLearner } from '#src/state/learner-state.js';
import { driftmap } from '../support/cli.js';
import { mixture, nmi, runOn, times } from '../support/streams.js';

const backend = nativeBackend();
const observe = (vectors) => vectors.map((vector) => ({ fields: ['v'], values: [vector] }));
const sampleOf = (events) => ({
  seen: events.length,
  alarmed: false,
  sightings: events.map((event, position) => ({ ...event, position, time: null, weight: 1, novel: false })),
});
const { stream } = mixture({ width: 4, gap: 20 });
const [first, second, probes] = [stream(72), stream(12), stream(60)];
const maps = new Map();

for (const { name: method, variants = [undefined] } of METHODS) {
  for (const variant of variants) {
    const settings = engineSettings.parse({ method, variant, dimensions: 4 });
    const title = variant ? `${method} (${variant})` : method;

    test(`${title} finds plain groups, leaves its input alone, and survives a save`, () => {
      const learner = new Learner(settings, backend);
      const events = observe(structuredClone(first.vectors));
      const { snapshot, events: changes } = learner.learn(sampleOf(events));
      const restored = new Learner(
        settings,
        backend,
        unpackLearner(packLearner(learner.state)),
        unpack(pack(snapshot)),
      );
      const [next, again] = [learner, restored].map((one) => one.learn(sampleOf(observe(second.vectors))));
      const [scores, repeated] = [next, again].map((update) =>
        score(update.snapshot, observe(probes.vectors), backend),
      );

      assert.deepEqual(events, observe(first.vectors));
      assert.deepEqual([changes.length, next.events], [3, []]);
      assert.ok(scores.embeddings.width === 4 && scores.embeddings.data.every(Number.isFinite));
      assert.ok(nmi(probes.labels, scores.clusters) > 0.9);
      // The same state and random source give the same bits.
      assert.deepEqual(repeated, scores);
      maps.set(title, String(scores.embeddings.data));
    });

    test(`${title} is safe on repeats and on tiny samples`, () => {
      for (const distinct of [1, 3, 13]) {
        const events = observe(times(26, (i) => first.vectors[i % distinct]));
        const { snapshot } = new Learner(settings, backend).learn(sampleOf(events));
        const { embeddings, anomalyScores } = score(snapshot, events, backend);
        assert.ok([...embeddings.data, ...anomalyScores].every(Number.isFinite), `${distinct} distinct`);
      }
    });
  }
}

test('no method is an alias of another', () => {
  // With so few points, the landmarks are all of them.
  maps.delete('laptsne (full)');
  assert.ok(maps.size >= METHODS.length);
  assert.equal(new Set(maps.values()).size, maps.size);
});

test('an option that the method does not read is refused', async () => {
  await assert.rejects(
    runOn([], { method: 'scml', spectrum: 0.5 }),
    /--spectrum has no effect on the method scml; it is for neg-tsne/,
  );
  assert.match(
    (await driftmap(['run', '--input', '-', '--method', 'laptsne', '--variant', 'x'])).stderr,
    /landmark, full, minibatch/,
  );
  assert.match((await runOn([], { method: 'ipa', backend: 'wasm' })).warnings[0], /native back end alone/);
});
