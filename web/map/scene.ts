import { group, median } from 'd3';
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
  labels: { text: string; x: number; y: number; colour: string }[];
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
      x: median(members, ({ x }) => x)!,
      y: median(members, ({ y }) => y)!,
    }));
  return { points, layers, labels, anomalies: points.filter(({ reasons }) => reasons) };
}
