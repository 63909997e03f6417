/** An event past any of these limits becomes a dead letter. */
export const LIMITS = {
  /** Size of one encoded event. */
  eventBytes: 1024 * 1024,
  /** Objects and arrays inside one another. */
  depth: 32,
  /** Values in one event; each element of a vector counts. */
  values: 16_384,
} as const;
