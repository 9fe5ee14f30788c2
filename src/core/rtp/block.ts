/** The 64 kbit/s stream that RTP carries, as G.711 or as CLEARMODE: one octet for each tick of 8 kHz. */

export const OCTETS_PER_MS = 8;
export const BLOCK_MS = 20;
export const BLOCK_OCTETS = BLOCK_MS * OCTETS_PER_MS;

export interface OctetSink {
  /** The next octets of the stream, a block at most. The array is reused. */
  receive(octets: Uint8Array, start: number, end: number): void;
  /** This many octets never arrived. */
  gap(octets: number): void;
}

export interface OctetSource {
  /** Fills the next block. */
  transmit(block: Uint8Array): void;
  /** Sees the packet made of that block, and may give another to send in its place. */
  amend?(packet: Uint8Array): Uint8Array;
}
