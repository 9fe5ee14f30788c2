/** Captures of single calls, as the admin port sees them. docs/capture.md describes them. */

/** A running call, or the next one whose called or calling number fits the pattern. */
export type CaptureTarget = { readonly call: string } | { readonly number: string };

export interface CaptureInfo {
  readonly id: string;
  readonly state: "waiting" | "running" | "done";
  readonly call: string | null;
  readonly number: string | null;
  readonly userData: boolean;
  readonly packets: number;
  /** The size of its file. */
  readonly octets: number;
  /** Why it is done, as a sentence. */
  readonly reason: string | null;
}

export interface CaptureRefusal {
  readonly refused: "no-such-call" | "too-many";
  readonly reason: string;
}

export interface CaptureDesk {
  start(target: CaptureTarget, userData: boolean): CaptureInfo | CaptureRefusal;
  list(): CaptureInfo[];
  /** Resolves once its last packets are in its file. */
  stop(id: string): Promise<CaptureInfo | undefined>;
  remove(id: string): boolean;
  /** A pcapng file of what it has so far. */
  file(id: string): Uint8Array | undefined;
}
