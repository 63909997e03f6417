import type { Sample } from './sample.js';

export interface RefitState {
  /** Sightings that may still come before the transform is fitted again. */
  sightingsLeft: number;
  /** The same for the novel sightings of alarmed rounds, and how many that count began at. */
  novelLeft: number;
  novelAllowed: number;
}

const FIRST_NOVEL_ALLOWANCE = 64;

/**
 * Says when the transform is due to be fitted again. That rebuilds the graph, so it comes at fourfold steps
 * while the memory fills, then as the memory turns over, and ever less readily during one long upheaval.
 */
export class RefitPlan {
  constructor(
    private readonly memory: number,
    readonly state: RefitState = { sightingsLeft: 0, novelLeft: 0, novelAllowed: FIRST_NOVEL_ALLOWANCE },
  ) {}

  /** Returns whether a refit is due. */
  count({ sightings, alarmed }: Sample): boolean {
    const { state } = this;
    state.sightingsLeft -= sightings.length;
    if (alarmed) state.novelLeft -= sightings.filter(({ novel }) => novel).length;
    return state.sightingsLeft <= 0 || state.novelLeft <= 0;
  }

  fitted(events: number): void {
    const { state, memory } = this;
    const upheaval = state.sightingsLeft > 0 && state.novelLeft <= 0;
    state.novelLeft = state.novelAllowed = upheaval ? 8 * state.novelAllowed : FIRST_NOVEL_ALLOWANCE;
    state.sightingsLeft = events < memory / 2 ? 2.5 * events : 1.4 * memory;
  }
}
