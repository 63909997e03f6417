import { group, median, quantile } from 'd3';
import { colourOf } from '../colours.js';
import { type MapPoint, nameOf, type Stream } from '../feed/stream.js';

/** The points of one colour. The canvas is quick as long as its colour seldom changes. */
export interface Layer {
  cluster: number;
  colour: string;
  points: MapPoint[];
  dimmed: boolean;
}

export interface Scene {
  points: MapPoint[];
  /** From the bottom up. */
  layers: Layer[];
  anomalies: MapPoint[];
  /** `middle` is a cluster's x; `upper` and `lower` are the y of its edges. */
  labels: { text: string; colour: string; middle: number; upper: number; lower: number }[];
}

const MAX_LABELS = 16;

export function sceneOf({ points, clusters, names }: Stream, selected: number | undefined): Scene {
  const layers = [...group(points, ({ cluster }) => cluster)]
    .map(([cluster, members]) => ({
      cluster,
      colour: colourOf(cluster),
      points: members,
      dimmed: selected !== undefined && cluster !== selected,
    }))
    .sort((a, b) => Number(b.dimmed) - Number(a.dimmed) || b.points.length - a.points.length);
  const live = new Set(clusters.map(({ cluster }) => cluster));
  const labels = layers
    .filter(({ cluster, dimmed }) => live.has(cluster) && !dimmed)
    .slice(0, MAX_LABELS)
    .map(({ cluster, colour, points: members }) => ({
      text: nameOf(names, cluster),
      colour,
      middle: median(members, ({ x }) => x)!,
      upper: quantile(members, 0.01, ({ y }) => y)!,
      lower: quantile(members, 0.99, ({ y }) => y)!,
    }));
  return { points, layers, labels, anomalies: points.filter(({ reasons }) => reasons) };
}
