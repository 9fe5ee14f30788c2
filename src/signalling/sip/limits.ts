/** The bound on each table and wait. docs/sip.md states them for operators. */
export const LIMITS = {
  messageBytes: 16_384,
  /** Call-IDs with state: calls, and ended calls whose transactions still absorb repeats. */
  cores: 20_000,
  serverTransactionsPerCall: 64,
  forksPerCall: 16,
  numberLength: 64,
  /** New calls a second from one peer. */
  callRate: 500,

  connections: 1024,
  connectionsPerStranger: 16,
  /** For a stranger to prove itself on its connection. */
  strangerMs: 32_000,
  connectMs: 4_000,
  /** For the rest of a message that has begun, and for a TLS handshake. */
  unfinishedMs: 10_000,
  unsentBytes: 1 << 20,

  lookupMs: 5_000,
  nameCacheMs: 30_000,
  names: 1024,
  serversPerName: 8,

  nonceMs: 60_000,
  usedNonces: 100_000,
  /** From one source in that time. For the rest of it, none of its passwords is looked at. */
  wrongPasswords: 10,
  wrongPasswordsMs: 60_000,
  guessers: 10_000,

  /** For any response, when another server or trunk could be tried instead. */
  failoverMs: 4_000,
  /** A provisional response stops timer B, and RFC 3261 then lets a call ring for ever. */
  answerMs: 180_000,
  closeMs: 2_000,
} as const;
