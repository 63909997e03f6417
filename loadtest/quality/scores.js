// Scores what a method emitted against a stream's labels. driftmap and the peers go through the same code.
import { adjustedRandIndex, normalisedMutualInformation } from '#models/metrics/agreement.js';
import { neighbourAccuracy } from '#models/metrics/neighbourhoods.js';
import { areaUnderCurve, averagePrecision } from '#models/metrics/ranking.js';

const WARM_UP_ROWS = 500;
const NEIGHBOURS = 5;
const NORMAL_LABELS = ['0', 'normal'];

/** `values` and `embeddings` end at the stream's last row, and reach back at least to the first scored one. */
export function score({ name, task, labels }, { values, embeddings }) {
  const truth = labels.slice(task === 'clusters' ? labels.length >> 1 : WARM_UP_ROWS);
  const scored = values.slice(-truth.length);
  if (scored.length !== truth.length || !scored.every(Number.isFinite)) {
    throw new Error(`some of the scored rows of ${name} have no result`);
  }
  if (task === 'anomalies') return scoreAnomalies(truth, scored);
  return {
    nmi: normalisedMutualInformation(truth, scored),
    ari: adjustedRandIndex(truth, scored),
    ...(embeddings && { neighbourAccuracy: scoreEmbeddings(truth, embeddings.slice(-truth.length)) }),
  };
}

function scoreAnomalies(labels, scores) {
  // Both metrics take their scores in rising order.
  const sorted = (isNormal) =>
    Float64Array.from(scores.filter((_, row) => NORMAL_LABELS.includes(labels[row]) === isNormal)).sort();
  const [anomalous, normal] = [sorted(false), sorted(true)];
  return { auc: areaUnderCurve(anomalous, normal), averagePrecision: averagePrecision(anomalous, normal) };
}

function scoreEmbeddings(labels, embeddings) {
  const classes = [...new Set(labels)].sort();
  const codes = labels.map((label) => classes.indexOf(label));
  const data = Float32Array.from(embeddings.flat());
  return neighbourAccuracy({ rows: labels.length, width: embeddings[0].length, data }, codes, NEIGHBOURS);
}
