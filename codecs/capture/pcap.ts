/** The classic pcap file: one header, then a record for each packet. */

import { stopEarly, viewOf, type Frame, type Frames } from "./frame.js";

const FILE_HEADER = 24;
const RECORD_HEADER = 16;
/** Far above any snap length in use, so a longer record is damage and not a cut. */
const LONGEST_RECORD = 1 << 24;

/** The magic number shows both the writer's byte order and the unit of its timestamps. */
const MAGICS = new Map([
  [0xa1b2c3d4, { little: false, ticksPerMs: 1e3 }],
  [0xd4c3b2a1, { little: true, ticksPerMs: 1e3 }],
  [0xa1b23c4d, { little: false, ticksPerMs: 1e6 }],
  [0x4d3cb2a1, { little: true, ticksPerMs: 1e6 }],
]);

export function isPcap(bytes: Uint8Array): boolean {
  return bytes.length >= 4 && MAGICS.has(viewOf(bytes).getUint32(0));
}

export function readPcap(bytes: Uint8Array): Frames {
  if (bytes.length < FILE_HEADER) return { error: "the capture ends within its file header" };
  const view = viewOf(bytes);
  const { little, ticksPerMs } = MAGICS.get(view.getUint32(0))!;
  // The upper half of the field describes a frame check sequence, which IP's own length leaves out.
  const linkType = view.getUint32(20, little) & 0xffff;
  const frames: Frame[] = [];
  for (let at = FILE_HEADER; at < bytes.length;) {
    const start = at + RECORD_HEADER;
    if (start > bytes.length) return stopEarly(frames, "cut short", at);
    const length = view.getUint32(at + 8, little);
    if (length > LONGEST_RECORD) return stopEarly(frames, "damaged", at);
    if (start + length > bytes.length) return stopEarly(frames, "cut short", at);
    frames.push({
      timeMs: view.getUint32(at, little) * 1000 + view.getUint32(at + 4, little) / ticksPerMs,
      linkType,
      bytes: bytes.subarray(start, start + length),
      snapped: length < view.getUint32(at + 12, little),
    });
    at = start + length;
  }
  return { frames };
}
