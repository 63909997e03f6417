// How well scores put positives above negatives. Both lists must be in rising order, and not empty.

/** Visits each distinct score of a positive, from the top, with the counts above it and level with it. */
function sumOverThresholds(
  positives: ArrayLike<number>,
  negatives: ArrayLike<number>,
  term: (hitsAbove: number, hitsLevel: number, missesAbove: number, missesLevel: number) => number,
): number {
  let [hits, misses, total] = [0, 0, 0];
  const nextPositive = (): number => positives[positives.length - 1 - hits];
  const nextNegative = (): number => negatives[negatives.length - 1 - misses];
  while (hits < positives.length) {
    const threshold = nextPositive();
    while (misses < negatives.length && nextNegative() > threshold) misses++;
    const [hitsAbove, missesAbove] = [hits++, misses];
    while (hits < positives.length && nextPositive() === threshold) hits++;
    while (misses < negatives.length && nextNegative() === threshold) misses++;
    total += term(hitsAbove, hits - hitsAbove, missesAbove, misses - missesAbove);
  }
  return total;
}

/** The chance that a positive outscores a negative; a tie counts half. */
export function areaUnderCurve(positives: ArrayLike<number>, negatives: ArrayLike<number>): number {
  const losses = sumOverThresholds(
    positives,
    negatives,
    (_, hits, above, level) => hits * (above + level / 2),
  );
  return 1 - losses / (positives.length * negatives.length);
}

/** The mean, over the positives, of the precision at each one's score. It is not interpolated. */
export function averagePrecision(positives: ArrayLike<number>, negatives: ArrayLike<number>): number {
  const total = sumOverThresholds(positives, negatives, (hitsAbove, hitsLevel, missesAbove, missesLevel) => {
    const hits = hitsAbove + hitsLevel;
    return (hitsLevel * hits) / (hits + missesAbove + missesLevel);
  });
  return total / positives.length;
}
