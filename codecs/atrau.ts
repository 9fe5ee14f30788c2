/**
 * The A-TRAU frame and the RAA' function (GSM 08.20; 48.020 clause 11): one radio block of TCH/F14.4
 * in 320 bits at 16 kbit/s.
 *
 * A frame is 40 octets, the bit sent first in bit 0: sixteen zeros, a control octet, then eight
 * subframes of a Z bit and 36 data bits. No data may look like the sixteen zeros, so each run of eight
 * zeros in a subframe, a Z sequence, is taken out. A ZSP field of the same size says where it was, and
 * stands before the data that led up to it. Z is 0 in a subframe that starts with such a field.
 */

import { copyBits, readField, writeField } from "./bit-field.js";

export const ATRAU_OCTETS = 40;
export const ATRAU_BITS = 320;
/** The zeros of the alignment pattern, which a 1 ends. */
export const ALIGNMENT_ZEROS = 16;
/** The 288 data bits of a block. */
export const DATA_OCTETS = 36;

/**
 * Masks in the control octet. C4 is 0 in an idle frame towards the BSS. C5 is 1 in an idle frame from
 * the BSS; towards it, C5 reports a framing error in the uplink.
 */
export const CONTROL = { c4: 0x10, c5: 0x20, m1: 0x40, m2: 0x80 } as const;

const CONTROL_OCTET = 2;
/** The 1 of the alignment pattern, then C1 to C3 as 011. */
const FIXED = { mask: 0x0f, value: 0b1101 } as const;

const HEADER_BITS = 24;
const SUBFRAMES = 8;
const SUBFRAME_BITS = 36;
const Z_BITS = 8;
const LAST_Z_PLACE = SUBFRAME_BITS - Z_BITS;

/** A ZSP field is 1, C, five address bits, 1. C is 1 in the last field of a subframe. */
const ZSP = { guards: 0x81, last: 0x02, addressShift: 2 } as const;

/** The address is the one field that is sent with its most significant bit first. */
function mirrorAddress(bits: number): number {
  return ((bits & 1) << 4) | ((bits & 2) << 2) | (bits & 4) | ((bits & 8) >> 2) | ((bits & 16) >> 4);
}

function zBitOf(subframe: number): number {
  return HEADER_BITS + subframe * (1 + SUBFRAME_BITS);
}

/** The place of the first Z sequence at or after `place` in the subframe at bit `start`, or -1. */
function nextZSequence(data: Uint8Array, start: number, place: number): number {
  while (place <= LAST_Z_PLACE) {
    const bits = readField(data, start + place, Z_BITS);
    if (bits === 0) return place;
    // None can start at or before the last 1 of these.
    place += 32 - Math.clz32(bits);
  }
  return -1;
}

function writeSubframe(frame: Uint8Array, zBit: number, data: Uint8Array, start: number): void {
  const body = zBit + 1;
  let done = 0;
  let place = nextZSequence(data, start, 0);
  writeField(frame, zBit, 1, place < 0 ? 1 : 0);
  while (place >= 0) {
    const next = nextZSequence(data, start, place + Z_BITS);
    const address = mirrorAddress(place + 1) << ZSP.addressShift;
    writeField(frame, body + done, Z_BITS, ZSP.guards | (next < 0 ? ZSP.last : 0) | address);
    copyBits(data, start + done, frame, body + done + Z_BITS, place - done);
    done = place + Z_BITS;
    place = next;
  }
  copyBits(data, start + done, frame, body + done, SUBFRAME_BITS - done);
}

function readSubframe(frame: Uint8Array, zBit: number, data: Uint8Array, start: number): boolean {
  const body = zBit + 1;
  let done = 0;
  let more = readField(frame, zBit, 1) === 0;
  while (more) {
    if (done > LAST_Z_PLACE) return false;
    const field = readField(frame, body + done, Z_BITS);
    const place = mirrorAddress(field >> ZSP.addressShift) - 1;
    if ((field & ZSP.guards) !== ZSP.guards || place < done || place > LAST_Z_PLACE) return false;
    copyBits(frame, body + done + Z_BITS, data, start + done, place - done);
    writeField(data, start + place, Z_BITS, 0);
    done = place + Z_BITS;
    more = (field & ZSP.last) === 0;
  }
  copyBits(frame, body + done, data, start + done, SUBFRAME_BITS - done);
  return true;
}

/** C4 as 1 and C5 as 0 mark data in both directions. */
export const DATA_FRAME = CONTROL.c4;

export function isIdleAtrau(control: number): boolean {
  return (control & (CONTROL.c4 | CONTROL.c5)) !== DATA_FRAME;
}

/**
 * The transparent service numbers 31 frames with M1, a sequence in which any five bits give the place, and
 * carries status in M2: S is SB, X is X, and the rest is for substreams and NIC (GSM 04.21). Both rows are
 * from memory and unverified.
 */
export const MULTIFRAME = {
  m1: "0000100101100111110001101110101",
  m2: "###SSX###XSS###SSX###XSSNNNNNSS",
} as const;

export function hasAtrauAlignment(frame: Uint8Array): boolean {
  return frame[0] === 0 && frame[1] === 0 && (frame[CONTROL_OCTET]! & 1) === 1;
}

/** C4, C5, M1 and M2, under the masks of `CONTROL`. */
export function readControl(frame: Uint8Array): number {
  return frame[CONTROL_OCTET]! & ~FIXED.mask;
}

/**
 * Puts the data bits into `data` from octet `at`. False, with those octets spoilt, if C1 to C3 name
 * another kind of frame or a ZSP field is impossible.
 */
export function readAtrau(frame: Uint8Array, data: Uint8Array, at: number): boolean {
  if ((frame[CONTROL_OCTET]! & FIXED.mask) !== FIXED.value) return false;
  for (let i = 0; i < SUBFRAMES; i++)
    if (!readSubframe(frame, zBitOf(i), data, 8 * at + i * SUBFRAME_BITS)) return false;
  return true;
}

/** Takes the data bits from octet `at` of `data`. */
export function writeAtrau(frame: Uint8Array, control: number, data: Uint8Array, at: number): void {
  frame[0] = frame[1] = 0;
  frame[CONTROL_OCTET] = FIXED.value | control;
  for (let i = 0; i < SUBFRAMES; i++) writeSubframe(frame, zBitOf(i), data, 8 * at + i * SUBFRAME_BITS);
}

/** RA2: fills 160 octets of the 64 kbit/s stream with a frame, unused bits as ones. */
export function writeAtrauRa2(frame: Uint8Array, stream: Uint8Array): void {
  for (let i = 0; i < ATRAU_BITS / 2; i++) {
    const bits = readField(frame, 2 * i, 2);
    stream[i] = 0x3f | ((bits & 1) << 7) | ((bits & 2) << 5);
  }
}
