import { type Matrix, zeros } from '../matrix.js';
import { addon, toInt32Array } from './addon.js';
import type { Backend, Network, TrainingRun, TrainingState } from './backend.js';

/** The tuned CPU path. Throws if the addon is not built. */
export function nativeBackend(): Backend {
  return { device: `CPU (native, ${addon().instructionSet()})`, forward, train, trainStages };
}

function forward({ sizes, parameters }: Network, inputs: Matrix): Matrix {
  const outputs = zeros(inputs.rows, sizes[sizes.length - 1]);
  addon().forward(
    toInt32Array('sizes', sizes),
    parameters,
    inputs.rows,
    inputs.width,
    inputs.data,
    outputs.data,
  );
  return outputs;
}

function trainStages(state: TrainingState, stages: Iterable<TrainingRun>): number {
  let loss = 0;
  for (const stage of stages) loss = train(state, stage);
  return loss;
}

function train(state: TrainingState, run: TrainingRun): number {
  const { fused } = run.objective;
  if (!fused) {
    throw new Error(
      'This objective has no fused native step. Train it on the wasm back end (--backend wasm).',
    );
  }
  const sizes = toInt32Array('sizes', state.sizes);
  let totalLoss = 0;
  for (let step = 0; step < run.steps; step++) {
    const { points, negatives } = run.nextBatch();
    totalLoss += addon().trainStep(
      sizes,
      state.parameters,
      state.average,
      state.firstMoment,
      state.secondMoment,
      state.steps + 1,
      run.learningRate,
      run.averaging,
      run.inputs.rows,
      run.inputs.width,
      run.inputs.data,
      points,
      negatives,
      fused.kind,
      fused.c,
    );
    state.steps++;
  }
  return totalLoss / Math.max(run.steps, 1);
}
