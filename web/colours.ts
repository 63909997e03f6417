import { hcl } from 'd3';

/** Middle tones, legible on both backgrounds. Red is left to the anomalies. */
const PALETTE = ['#4c7df0', '#17b098', '#eda12c', '#a070ee', '#35b4e6', '#86b83a', '#dd7ac6', '#b3835a'];
const NO_CLUSTER = '#8d96a8';
const GOLDEN_RATIO = 0.618_034;

/** An id has the same colour on every page and after every reload. */
export function colourOf(cluster: number): string {
  if (cluster < 0) return NO_CLUSTER;
  const hue = 60 + 280 * ((cluster * GOLDEN_RATIO) % 1);
  return PALETTE[cluster] ?? hcl(hue, 50, cluster % 2 ? 54 : 70).formatHex();
}
