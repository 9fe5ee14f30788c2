/** Decides whether symbols, from a sync word on, hold a DMS frame. The checks of the frame alone are too weak. */

import { distance } from "../../../../codecs/nmt/code.js";
import {
  ACKNOWLEDGEMENT_BITS,
  DMS_SYNC,
  NUMBERED_BITS,
  readAcknowledgement,
  readNumbered,
  WORD_BITS,
  type Acknowledgement,
  type NumberedFrame,
} from "../../../../codecs/nmt/dms.js";
import { decideBits, expectedErrors, meanSize } from "./soft.js";

/** One symbol wrong in both copies of a label passes the parity, so the two together must be this sure. */
const LEAST_LABEL_RATIO = 16;
/** In symbols likely to be wrong. The CRC finds any one, and misses one in 30,000 of the frames with more. */
const MOST_DOUBT = 1;

const bits = new Uint8Array(NUMBERED_BITS);

/** Half of the last symbol lies beyond the burst, where anything may follow. If it is weak, the check decides it. */
function read<Frame>(ratios: Float32Array, count: number, parse: (bits: Uint8Array) => Frame): Frame {
  decideBits(ratios, 0, count, bits);
  const frame = parse(bits);
  if (frame || Math.abs(ratios[count]!) > meanSize(ratios, 0, count) / 2) return frame;
  bits[count - 1]! ^= 1;
  return parse(bits);
}

export function acknowledgementIn(ratios: Float32Array): Acknowledgement | undefined {
  for (let i = DMS_SYNC.length; i < DMS_SYNC.length + WORD_BITS; i++) {
    if (Math.abs(ratios[i]!) + Math.abs(ratios[i + WORD_BITS]!) < LEAST_LABEL_RATIO) return undefined;
  }
  if (expectedErrors(ratios, 1, ACKNOWLEDGEMENT_BITS - 1) > MOST_DOUBT / 4) return undefined;
  return read(ratios, ACKNOWLEDGEMENT_BITS, readAcknowledgement);
}

/** From its first symbols: whether the rest of a CT or DT frame is worth waiting for. */
export function mayBeNumbered(ratios: Float32Array): boolean {
  decideBits(ratios, 0, DMS_SYNC.length, bits);
  return distance(bits, 0, DMS_SYNC) <= 2;
}

export function numberedIn(ratios: Float32Array): NumberedFrame | undefined {
  if (expectedErrors(ratios, 1, NUMBERED_BITS - 1) > MOST_DOUBT) return undefined;
  return read(ratios, NUMBERED_BITS, readNumbered);
}
