import hnswlib from 'hnswlib-node';
import type { NeighbourLists } from '../../models/affinities/affinity.js';
import { type Matrix, rowOf, selectRows, zeros } from '../../models/matrix.js';
import { indexGate } from './index-gate.js';

const LINKS = 12;
const BUILD_EFFORT = 48;
/** A list keeps more neighbours than are asked for, so that it outlives the loss of a few. */
const SPARE = 5;

/**
 * Nearest-neighbour lists, kept up to date through an HNSW index as points come and go. Nodes are
 * numbered in order and never reused: replacing a point in HNSW is slow and can strand others, so the
 * owner builds a new graph once this one is full.
 */
export class NeighbourGraph {
  private readonly index: hnswlib.HierarchicalNSW;
  private readonly points: Matrix;
  private readonly alive: Uint8Array;
  private readonly kept: number;
  /** [capacity x kept], nearest first; -1 fills a short list. */
  private readonly neighbours: Int32Array;
  /** Squared. */
  private readonly distances: Float32Array;
  private used = 0;
  private living = 0;

  constructor(
    width: number,
    private readonly capacity: number,
    private readonly k: number,
  ) {
    this.kept = k + SPARE;
    this.index = indexGate.pass(() => {
      const index = new hnswlib.HierarchicalNSW('l2', width);
      index.initIndex(capacity, LINKS, BUILD_EFFORT, 1);
      return index;
    });
    this.points = zeros(capacity, width);
    this.alive = new Uint8Array(capacity);
    this.neighbours = new Int32Array(capacity * this.kept).fill(-1);
    this.distances = new Float32Array(capacity * this.kept).fill(Infinity);
  }

  get room(): number {
    return this.capacity - this.used;
  }

  /** Returns the node of the first row; the others follow it. */
  add(rows: Matrix): number {
    const first = this.used;
    this.points.data.set(rows.data, first * rows.width);
    for (let i = 0; i < rows.rows; i++) {
      indexGate.pass(() => this.index.addPoint(this.pointOf(first + i), first + i));
    }
    this.used += rows.rows;
    this.living += rows.rows;
    this.alive.fill(1, first, this.used);
    for (let node = first; node < this.used; node++) this.link(node);
    return first;
  }

  remove(node: number): void {
    indexGate.pass(() => this.index.markDelete(node));
    this.alive[node] = 0;
    this.living--;
  }

  inputsOf(nodes: number[]): Matrix {
    return selectRows(this.points, nodes);
  }

  /** The lists of all living nodes, with neighbours named by their position in `nodes`. */
  listsOf(nodes: number[]): Pick<NeighbourLists, 'k' | 'indices' | 'distances'> {
    const { k, kept } = this;
    const positions = new Int32Array(this.used);
    nodes.forEach((node, position) => (positions[node] = position));
    for (const node of nodes) this.prune(node);
    for (const node of nodes) {
      if (this.living > 1 && this.neighbours[node * kept + Math.min(k, this.living - 1) - 1] < 0)
        this.link(node);
    }
    const indices = new Int32Array(nodes.length * k).fill(-1);
    const distances = new Float32Array(nodes.length * k);
    nodes.forEach((node, position) => {
      for (let i = 0; i < k && this.neighbours[node * kept + i] >= 0; i++) {
        indices[position * k + i] = positions[this.neighbours[node * kept + i]];
        distances[position * k + i] = Math.sqrt(this.distances[node * kept + i]);
      }
    });
    return { k, indices, distances };
  }

  private pointOf(node: number): number[] {
    const row = rowOf(this.points, node);
    const point: number[] = [];
    for (let j = 0; j < row.length; j++) point.push(row[j]);
    return point;
  }

  /** Fills the node's list, and enters the node in the lists of those that it is near to. */
  private link(node: number): void {
    // The index searches as widely as the count that it is asked for.
    const count = Math.min(2 * this.kept, this.living);
    const found = indexGate.pass(() => this.index.searchKnn(this.pointOf(node), count));
    found.neighbors.forEach((other, i) => {
      if (other === node) return;
      this.offer(node, other, found.distances[i], true);
      this.offer(other, node, found.distances[i], false);
    });
  }

  /** Only a node's own search may lengthen its list: past the last entry, others may be missing. */
  private offer(node: number, other: number, distance: number, lengthen: boolean): void {
    const { neighbours, distances } = this;
    const [start, end] = [node * this.kept, (node + 1) * this.kept];
    let place = start;
    for (; place < end && distances[place] <= distance; place++) if (neighbours[place] === other) return;
    if (place === end || (neighbours[place] < 0 && !lengthen)) return;
    neighbours.copyWithin(place + 1, place, end - 1);
    distances.copyWithin(place + 1, place, end - 1);
    neighbours[place] = other;
    distances[place] = distance;
  }

  private prune(node: number): void {
    const { neighbours, distances, alive } = this;
    const end = (node + 1) * this.kept;
    let next = node * this.kept;
    for (let at = next; at < end && neighbours[at] >= 0; at++) {
      if (!alive[neighbours[at]]) continue;
      neighbours[next] = neighbours[at];
      distances[next++] = distances[at];
    }
    for (; next < end; next++) {
      neighbours[next] = -1;
      distances[next] = Infinity;
    }
  }
}
