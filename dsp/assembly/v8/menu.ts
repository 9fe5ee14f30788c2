// The content of the call menu (CM) and the joint menu (JM): V.8 clauses 5 and 6.
//
// A set of modulation modes is a number whose three octets hold the option bits of modn0, modn1 and modn2.

import { Modulation } from "../common/settings";

/** Table 1: the synchronisation bits of CM and JM, read as a character. */
export const SYNC: i32 = 0xe0;

/** A category octet's tag, with b4. */
const TAG: i32 = 0x1f;
/** Table 2 */
const CALL_FUNCTION: i32 = 0x01;
const MODULATION_MODES: i32 = 0x05;
const PSTN_ACCESS: i32 = 0x0d;
/** 5.2 */
const EXTENSION_MASK: i32 = 0x38;
const EXTENSION: i32 = 0x10;
/** Table 3 */
const DATA: i32 = 0xc0 | CALL_FUNCTION;
/** Table 7 */
const CELLULAR_CALLER: i32 = 0x20;
const DIGITAL: i32 = 0x80;

const MODE_OCTETS: i32 = 3;
/** Octets beyond these can only be non-standard facilities, and are dropped. */
const CAPACITY: i32 = 16;

/** Table 4. A lower bit is a lower item, which 7.4 prefers. */
export function modeOf(modulation: Modulation): i32 {
  switch (modulation) {
    case Modulation.V32:
    case Modulation.V32bis:
      return 0x01 << 8;
    case Modulation.V22:
    case Modulation.V22bis:
      return 0x02 << 8;
    case Modulation.V26ter:
      return 0x01 << 16;
    case Modulation.V23:
      return 0x04 << 16;
    case Modulation.V21:
      return 0x80 << 16;
    default:
      return 0;
  }
}

/** Clause 5: every menu begins with it. */
export function isCallFunction(octet: i32): bool {
  return (octet & TAG) === CALL_FUNCTION;
}

/** The octets that follow the synchronisation bits. */
export class Menu {
  readonly octets: StaticArray<u8> = new StaticArray<u8>(CAPACITY);
  length: i32 = 0;

  add(octet: i32): void {
    if (this.length < CAPACITY) this.octets[this.length++] = <u8>octet;
  }

  equals(other: Menu): bool {
    if (this.length !== other.length) return false;
    return memory.compare(changetype<usize>(this.octets), changetype<usize>(other.octets), this.length) === 0;
  }

  /** 7.3 and 7.4 */
  hasModes(): bool {
    return this.find(MODULATION_MODES) >= 0;
  }

  /** The modes that are on offer for a data call, among other bits. */
  dataModes(): i32 {
    if (this.octets[0] !== DATA) return 0;
    const first = this.find(MODULATION_MODES);
    let modes = 0;
    for (let i = this.modeOctets() - 1; i >= 0; i--) modes = (modes << 8) | this.octets[first + i];
    return modes;
  }

  /** 7.3 */
  makeCall(modes: i32): void {
    this.begin(modes, MODE_OCTETS);
  }

  /** 7.4 and 8.2.3. With nothing in common, or a call that is not for data, every mode is zero. */
  makeJoint(modes: i32, call: Menu): void {
    this.begin(modes & call.dataModes(), call.modeOctets());
    const access = call.find(PSTN_ACCESS);
    if (access >= 0 && (call.octets[access] & CELLULAR_CALLER) !== 0) {
      this.add(PSTN_ACCESS | CELLULAR_CALLER | DIGITAL);
    }
  }

  private begin(modes: i32, modeOctets: i32): void {
    this.length = 0;
    this.add(DATA);
    for (let i = 0; i < modeOctets; i++, modes >>= 8) {
      this.add((i === 0 ? MODULATION_MODES : EXTENSION) | (modes & 0xff));
    }
  }

  private find(category: i32): i32 {
    for (let i = 0; i < this.length; i++) if ((this.octets[i] & TAG) === category) return i;
    return -1;
  }

  private modeOctets(): i32 {
    const first = this.find(MODULATION_MODES);
    if (first < 0) return 0;
    const most = min(MODE_OCTETS, this.length - first);
    let count = 1;
    while (count < most && (this.octets[first + count] & EXTENSION_MASK) === EXTENSION) count++;
    return count;
  }
}
