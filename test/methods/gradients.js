import assert from 'node:assert/strict';

/** Checks a gradient against central differences. `values` is changed in place and put back. */
export function assertGradient(values, cost, gradient, { step = 1e-2, within = 2e-2 } = {}) {
  const numeric = [...values].map((value, at) => {
    const [above, below] = [step, -step].map((shift) => {
      values[at] = value + shift;
      return [values[at], cost()];
    });
    values[at] = value;
    return (above[1] - below[1]) / (above[0] - below[0]);
  });
  const size = Math.hypot(...numeric);
  const error = Math.hypot(...numeric.map((slope, at) => slope - gradient[at]));
  assert.ok(size > 0 && error < within * size, `off by ${error} in ${size}`);
}

export function gaussian(random, rows, width, deviation = 1) {
  return { rows, width, data: new Float32Array(rows * width).map(() => deviation * random.normal()) };
}

export function near(actual, expected, within = 1e-5) {
  assert.ok(Math.abs(actual - expected) <= within, `${actual} is not ${expected}`);
}
