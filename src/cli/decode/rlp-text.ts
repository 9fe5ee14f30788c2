/** A text file of RLP frames. A line is a TDMA frame number, U or D, ok or bad, and the frame in hex. */

import type { HeardFrame } from "./rlp.js";

const LINE = /^(\d+)\s+([UD])\s+(?:ok|bad)\s+([0-9a-f]{60}|[0-9a-f]{144})$/i;
/** GSM 05.02: 26 TDMA frames take 120 ms, and their numbers start again after a hyperframe. */
const TDMA_FRAME_MS = 120 / 26;
const HYPERFRAME = 2_715_648;

function textOf(bytes: Uint8Array): string {
  const encoding =
    bytes[0] === 0xff && bytes[1] === 0xfe
      ? "utf-16le"
      : bytes[0] === 0xfe && bytes[1] === 0xff
        ? "utf-16be"
        : "utf-8";
  return new TextDecoder(encoding).decode(bytes);
}

export function readRlpText(bytes: Uint8Array): { uplink: HeardFrame[]; downlink: HeardFrame[] } {
  const frames = { uplink: new Array<HeardFrame>(), downlink: new Array<HeardFrame>() };
  let first: { readonly tdma: number; readonly digits: number } | undefined;
  for (const [index, text] of textOf(bytes)
    .split(/\r\n?|\n/)
    .entries()) {
    const line = text.trim();
    if (line === "" || line.startsWith("#")) continue;
    const [, tdma = "", direction = "", hex] = LINE.exec(line) ?? [];
    if (hex === undefined && !first) break;
    first ??= { tdma: Number(tdma), digits: hex!.length };
    if (hex?.length !== first.digits) {
      throw new Error(
        `line ${index + 1}: expected a frame number, U or D, ok or bad, and ${first.digits} hex digits`,
      );
    }
    const timeMs = ((Number(tdma) - first.tdma + HYPERFRAME) % HYPERFRAME) * TDMA_FRAME_MS;
    frames[direction.toUpperCase() === "U" ? "uplink" : "downlink"].push({
      timeMs,
      octets: Buffer.from(hex, "hex"),
    });
  }
  if (!first) throw new Error("--signal csd needs a pcap or pcapng file, or a text file of RLP frames");
  return frames;
}
