export interface FieldChoice {
  /** Only these fields, and what is nested in them, become features. */
  fields?: string[];
  ignore?: string[];
  key?: string;
  time?: string;
  label?: string;
  group?: string;
}

/** What a field can be named for, besides being a feature. One field may have several of these. */
export const USES = ['key', 'time', 'label', 'group'] as const;
export type Use = (typeof USES)[number];

export function covers(name: string, path: string): boolean {
  return path === name || (path.startsWith(name) && path[name.length] === '.');
}

export function isFeature({ fields, ignore, key, time, label, group }: FieldChoice, path: string): boolean {
  if (path === label || path === group || ignore?.some((name) => covers(name, path))) return false;
  return fields ? fields.some((name) => covers(name, path)) : path !== key && path !== time;
}

/**
 * The keys met so far in a walk through an event, as a node of a trie. Streams repeat a few shapes,
 * so a walk mostly follows `recent` and builds no string.
 */
export class Shape {
  readonly path: string;
  /** What stands before the names of fields nested in this one. */
  readonly inner: string;
  readonly feature: boolean;
  readonly uses: Use[] | undefined;
  private recent: Shape | undefined;
  private branches: Map<string, Shape> | undefined;
  private features: string[] | undefined;

  private constructor(
    private readonly trie: { choice: FieldChoice; nodes: number },
    private readonly parent: Shape | undefined,
    private readonly prefix: string,
    private readonly key: string,
    private readonly leaf: boolean,
  ) {
    const { choice } = trie;
    trie.nodes++;
    this.path = prefix + key;
    this.inner = `${this.path}.`;
    this.feature = leaf && isFeature(choice, this.path);
    const uses = USES.filter((use) => leaf && choice[use] === this.path);
    this.uses = uses.length > 0 ? uses : undefined;
  }

  static root(choice: FieldChoice): Shape {
    return new Shape({ choice, nodes: 0 }, undefined, '', '', false);
  }

  get nodes(): number {
    return this.trie.nodes;
  }

  next(prefix: string, key: string, leaf: boolean): Shape {
    const { recent } = this;
    if (recent?.key === key && recent.prefix === prefix && recent.leaf === leaf) return recent;
    const id = `${leaf ? '=' : '>'}${prefix}${key}`;
    this.branches ??= new Map();
    let shape = this.branches.get(id);
    if (!shape) this.branches.set(id, (shape = new Shape(this.trie, this, prefix, key, leaf)));
    return (this.recent = shape);
  }

  /** The paths of the features on the way here. */
  get fields(): readonly string[] {
    return (this.features ??= Shape.trail(this)
      .filter((shape) => shape.feature)
      .map((shape) => shape.path));
  }

  /** Every leaf's path on the way here, chosen or not. */
  get paths(): string[] {
    return Shape.trail(this)
      .filter((shape) => shape.leaf)
      .map((shape) => shape.path);
  }

  private static trail(end: Shape): Shape[] {
    const shapes: Shape[] = [];
    for (let shape = end; shape.parent; shape = shape.parent) shapes.push(shape);
    return shapes.reverse();
  }
}
