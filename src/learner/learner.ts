import type { Matrix } from '../../models/matrix.js';
import type { Method } from '../../models/method.js';
import type { Backend } from '../../models/network/backend.js';
import { nativeBackend } from '../../models/network/native-backend.js';
import { startTraining } from '../../models/network/network.js';
import { mix, Random } from '../../models/random.js';
import { methodNamed } from '../../models/registry.js';
import { Baseline } from '../anomaly/baseline.js';
import { assign } from '../clusters/cells.js';
import { recluster } from '../clusters/clusters.js';
import type { EngineSettings } from '../config/settings.js';
import { Catalogue } from '../features/catalogue.js';
import { hashText } from '../features/hashing.js';
import type { FieldRole } from '../features/roles.js';
import { ShapePool } from '../features/shape-pool.js';
import { fitTransform, type Transform } from '../features/transform.js';
import { Atlas, inputsOf, type View } from '../graph/atlas.js';
import { pointOf } from '../graph/memory.js';
import type { ClusterEvent } from '../pipeline/records.js';
import type { Snapshot } from '../scorer/snapshot.js';
import type { LearnerState } from '../state/learner-state.js';
import { StreamClock } from './clock.js';
import { measureDrift } from './drift.js';
import { Encoder } from './encoder.js';
import { trainMapHead } from './map-head.js';
import { measureRecall } from './recall.js';
import { RefitPlan } from './refit-plan.js';
import type { Sample, Sighting } from './sample.js';
import { effortFor, MIN_EVENTS, paceFor, patienceFor, WARM_EVENTS } from './schedule.js';

/** What a round of learning gives. */
export interface Update {
  /** Absent while there is too little to learn from. */
  snapshot?: Snapshot;
  events: ClusterEvent[];
  /** The fields whose role is new or has changed. */
  roles: FieldRole[];
}

/** The transform is fitted to at most this many events. */
const FIT_SAMPLE = 2048;

/** Memory, graph, training, cells, clusters and ids: from each sample, the next snapshot. */
export class Learner {
  private readonly method: Method;
  private readonly random: Random;
  private readonly clock: StreamClock;
  private readonly shapes = new ShapePool();
  private readonly catalogue: Catalogue;
  private readonly baseline: Baseline;
  private readonly refits: RefitPlan;
  private atlas: Atlas | undefined;
  private encoder: Encoder | undefined;
  /** Sightings that wait for the first model. */
  private early: Sighting[];

  /** `snapshot` is the last that was published. It may be newer than `state`. */
  constructor(
    private readonly settings: EngineSettings,
    private readonly backend: Backend,
    state?: LearnerState,
    private snapshot?: Snapshot,
  ) {
    this.method = methodNamed(settings.method);
    this.random = state ? new Random(state.random) : Random.seeded(settings.seed, 1);
    this.clock = new StreamClock(state?.clock);
    this.catalogue = new Catalogue(settings.roles, state?.catalogue);
    this.refits = new RefitPlan(settings.memory, state?.refits);
    this.baseline = new Baseline(settings, this.random, state?.baseline);
    this.early = state?.early ?? [];
    if (state && snapshot) this.resume(state, snapshot);
  }

  get state(): LearnerState {
    return {
      version: this.snapshot?.version ?? 0,
      random: this.random.state,
      clock: this.clock.marks,
      catalogue: this.catalogue.state,
      refits: this.refits.state,
      baseline: this.baseline.state,
      memory: this.atlas?.points ?? [],
      early: this.early,
      encoder: this.encoder?.state,
    };
  }

  private resume({ version, memory, encoder }: LearnerState, snapshot: Snapshot): void {
    const { backend, clock } = this;
    const { transform, network, cells } = snapshot;
    this.atlas = new Atlas(transform, this.settings);
    this.atlas.update(memory, clock.now);
    this.encoder = new Encoder(backend, this.random, encoder ?? startTraining(network));
    if (version === snapshot.version) return;

    // The snapshot is what consumers have seen, so the older state takes its weights and its ids.
    this.encoder.adopt(network);
    clock.advance({ seen: Math.max(0, snapshot.events - clock.now.position), sightings: [], alarmed: false });
    const { points } = this.atlas;
    const { clusters } = assign(cells, backend.forward(network, inputsOf(transform, points)));
    points.forEach((point, i) => Object.assign(point, { cluster: clusters[i], streak: 0 }));
  }

  learn(sample: Sample): Update {
    const arrived = this.shapes.intern(this.clock.advance(sample));
    const roles = this.catalogue.observe(arrived);
    const sightings = [...this.early.splice(0), ...arrived];
    const last = this.snapshot;
    if (last || sightings.length >= MIN_EVENTS)
      this.absorb(sightings, this.refits.count(sample) || roles.length > 0);
    const view = this.atlas?.view();
    if (!view || view.points.length === 0) {
      if (!last) this.early = sightings.slice(-FIT_SAMPLE);
      return { snapshot: last, events: [], roles };
    }
    return { ...this.publish(view, sightings, sample), roles };
  }

  /** Puts the sightings into the memory, under a new transform if one is due. */
  private absorb(sightings: Sighting[], refit: boolean): void {
    const { settings } = this;
    const points = sightings.map(pointOf);
    if (this.atlas && !refit) return this.atlas.update(points, this.clock.now);

    const all = [...(this.atlas?.points ?? []), ...points];
    const transform = fitTransform(
      this.catalogue.roles,
      [...this.random.choose(all.length, FIT_SAMPLE)].map((i) => all[i]),
      settings,
      this.random,
    );
    if (!transform) return this.atlas?.update(points, this.clock.now);
    const probes = [...this.random.choose(all.length, FIT_SAMPLE)].map((i) => all[i]);
    if (this.atlas) this.encoder?.rebase(inputsOf(this.atlas.transform, probes), inputsOf(transform, probes));
    this.atlas = new Atlas(transform, settings);
    this.atlas.update(all, this.clock.now);
    this.refits.fitted(this.clock.now.position);
  }

  private publish(view: View, sightings: Sighting[], { alarmed, seen }: Sample): Omit<Update, 'roles'> {
    const { settings, random, clock, snapshot: last } = this;
    const { transform } = this.atlas!;
    const events = clock.now.position;
    const graph = this.method.affinity(view.lists);
    const drift = measureDrift(view);
    const points = view.points.length;
    const fresh = view.points.filter(({ streak }) => streak < 0).length;

    const encoder = (this.encoder ??= Encoder.create(
      this.backend,
      random,
      view.inputs.width,
      settings.dimensions,
    ));
    const progress = { events, steps: encoder.state.steps, points, fresh, drift, alarmed };
    const loss = encoder.train(this.method, view, graph, effortFor(progress));
    const { network, embeddings } = encoder.serve(
      view.inputs,
      last && this.embedAsBefore(last, transform, view),
    );

    const patience = patienceFor(progress);
    const round = { transform, view, graph, embeddings, patience, redescribe: transform !== last?.transform };
    const {
      events: changes,
      birthPending,
      ...clustering
    } = recluster(this.method.clusterer, round, last, random);

    const horizonEvents = clock.eventsIn(settings.horizon);
    const { start, now } = clock;
    const settleEvents = clock.eventsIn(settings.settle);
    const anomaly = this.baseline.update(
      sightings,
      { transform, start, now, horizonEvents, settleEvents, rate: sightings.length / seen },
      last,
    );

    if (![loss, anomaly.threshold].every(Number.isFinite) || !anomaly.reference.data.every(Number.isFinite)) {
      throw new Error('the loss or the anomaly model is not finite');
    }
    const version = (last?.version ?? 0) + 1;
    // With a random source of its own, so that serving a page changes no record.
    const map =
      settings.port === undefined
        ? last?.map
        : trainMapHead(
            nativeBackend(),
            { embeddings, graph },
            last?.map,
            effortFor(progress),
            Random.seeded(version),
          );
    const space = last?.space ?? nameSpace(settings.seed, network.parameters);
    this.snapshot = {
      version,
      space,
      events,
      warming: events < WARM_EVENTS,
      transform,
      network,
      ...(map && { map }),
      ...clustering,
      anomaly,
      pace: paceFor(progress, birthPending, settings.memory, horizonEvents),
      health: { loss, drift, points, recall: measureRecall(view.lists, embeddings) },
    };
    return {
      snapshot: this.snapshot,
      events: changes.map((change) => ({ ...change, model: version, space })),
    };
  }

  private embedAsBefore(last: Snapshot, transform: Transform, { points, inputs }: View): Matrix {
    return this.backend.forward(
      last.network,
      last.transform === transform ? inputs : inputsOf(last.transform, points),
    );
  }
}

/** Two runs share a name only if they began with the same weights. */
function nameSpace(seed: number, parameters: Float32Array): string {
  const words = new Uint32Array(parameters.buffer, parameters.byteOffset, parameters.length);
  return `s${words
    .reduce((hash, word) => mix(hash + word), hashText(String(seed)))
    .toString(16)
    .padStart(8, '0')}`;
}
