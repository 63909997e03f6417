/**
 * Hartigan and Hartigan's dip (1985) of sorted values: how far their distribution function is from the
 * nearest unimodal one. The modal interval is narrowed until the convex minorant and the concave
 * majorant inside it lie closer together than the worst misfit already found outside it.
 */
export function dip(sorted: ArrayLike<number>): number {
  const size = sorted.length;
  if (size < 2 || sorted[0] === sorted[size - 1]) return size > 0 ? 1 / (2 * size) : 0;
  const below = new Float64Array(size);
  const above = new Float64Array(size);
  // In counts of values, and twice the dip.
  let misfit = 1;
  let [low, high] = [0, size - 1];

  while (sorted[low] < sorted[high]) {
    const minorant = hull(sorted, low, high, 1, below);
    const majorant = hull(sorted, low, high, -1, above);
    let [widest, from, to] = [0, low, high];
    for (const i of minorant) {
      const gap = above[i] - i + 1;
      if (gap > widest) [widest, from, to] = [gap, i, majorant.find((corner) => corner >= i)!];
    }
    for (const i of majorant) {
      const gap = i - below[i] + 1;
      if (gap > widest) [widest, from, to] = [gap, minorant.findLast((corner) => corner <= i)!, i];
    }
    if (widest <= misfit) break;
    for (let i = low; i <= from; i++) misfit = Math.max(misfit, i - below[i] + 1);
    for (let i = to; i <= high; i++) misfit = Math.max(misfit, above[i] - i + 1);
    if (from === low && to === high) break;
    [low, high] = [from, to];
  }
  return misfit / (2 * size);
}

/** The corners of the lower (side 1) or upper (-1) hull of the points (value, rank); fills in its heights. */
function hull(
  x: ArrayLike<number>,
  low: number,
  high: number,
  side: number,
  heights: Float64Array,
): number[] {
  const corners: number[] = [];
  for (let c = low; c <= high; c++) {
    while (corners.length >= 2) {
      const [a, b] = [corners[corners.length - 2], corners[corners.length - 1]];
      if (side * ((x[b] - x[a]) * (c - b) - (b - a) * (x[c] - x[b])) > 0) break;
      corners.pop();
    }
    corners.push(c);
  }
  for (let corner = 1; corner < corners.length; corner++) {
    const [a, b] = [corners[corner - 1], corners[corner]];
    for (let i = a; i <= b; i++) heights[i] = x[b] > x[a] ? a + ((x[i] - x[a]) * (b - a)) / (x[b] - x[a]) : i;
  }
  return corners;
}

/** The chance of so large a dip in a uniform sample, in the closed form of Bauer, Leiber et al. (2023). */
export function dipPValue(dipValue: number, size: number): number {
  const e = Math.exp(6.5 - (17.30784 * Math.sqrt(size) + 12.04918) * dipValue);
  return 1 - 1 / (0.6 * (1 + 1.6 * e) ** (1 / 1.6) + 0.4 * (1 + 0.2 * e) ** 5);
}
