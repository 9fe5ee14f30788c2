/** Captures of single calls, as the admin port sees them. docs/capture.md describes them. */

import type { Capture } from "./view/types.js";

/** A running call, or the next one whose called or calling number fits the pattern. */
export type CaptureTarget = { readonly call: string } | { readonly number: string };

export interface CaptureRefusal {
  readonly refused: "no-such-call" | "too-many";
  readonly reason: string;
}

export interface CaptureDesk {
  start(target: CaptureTarget, userData: boolean): Capture | CaptureRefusal;
  list(): Capture[];
  /** Resolves once its last packets are in its file. */
  stop(id: string): Promise<Capture | undefined>;
  remove(id: string): boolean;
  /** A pcapng file of what it has so far. */
  file(id: string): Uint8Array | undefined;
}
