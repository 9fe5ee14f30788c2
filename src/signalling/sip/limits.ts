/** The bound on each table and wait. docs/trunks.md states them for operators. */
export const LIMITS = {
  messageBytes: 16_384,
  /** Call-IDs with state: calls, and ended calls whose transactions still absorb repeats. */
  cores: 20_000,
  serverTransactionsPerCall: 64,
  forksPerCall: 16,
  numberLength: 64,
  lookupMs: 5_000,
  /** A provisional response stops timer B, and RFC 3261 then lets a call ring for ever. */
  answerMs: 180_000,
  closeMs: 2_000,
} as const;
