const round = (value) => Math.round(value * 1e4) / 1e4;

/** A record of driftmap's shape and size. Its numbers come from the event's first values, with no model. */
export function recordOf(values, source, offset) {
  const embedding = [];
  for (let i = 0; i < 16; i++) embedding.push(round((values[i] % 7) / 0.7 - 5));
  return {
    key: null,
    timestamp: null,
    source,
    partition: 0,
    offset,
    embedding,
    cluster: offset % 8,
    confidence: round(Math.abs(embedding[0]) / 15),
    anomaly_score: round(1 + embedding[1] / 15),
    anomaly: false,
    reasons: [],
    model: 1,
    space: 's00000000',
    warming: false,
  };
}
