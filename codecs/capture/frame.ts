/** What the two capture file formats have in common. */

export interface Frame {
  readonly timeMs: number;
  /** The LINKTYPE_ number, which says what header `bytes` starts with. */
  readonly linkType: number;
  readonly bytes: Uint8Array;
  /** The capture kept less than was on the wire. */
  readonly snapped: boolean;
  readonly interfaceName?: string;
}

/** `warning` says why reading stopped before the end of the file. */
export type Frames = { readonly frames: Frame[]; readonly warning?: string } | { readonly error: string };

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function stopEarly(frames: Frame[], fault: "cut short" | "damaged", offset: number): Frames {
  return { frames, warning: `the capture is ${fault} after packet ${frames.length}, at byte ${offset}` };
}
