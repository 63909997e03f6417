const LOG_RANGE = 12;
const HALVINGS = 16;

/** The bandwidth at which a rising function reaches `target`, by bisection between e^-12 and e^12. */
export function solveForRising(measure: (bandwidth: number) => number, target: number): number {
  let [low, high] = [-LOG_RANGE, LOG_RANGE];
  for (let i = 0; i < HALVINGS; i++) {
    const middle = (low + high) / 2;
    if (measure(Math.exp(middle)) < target) low = middle;
    else high = middle;
  }
  return Math.exp((low + high) / 2);
}
