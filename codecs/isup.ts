/**
 * ISUP messages (Q.763) as SIP carries them: from the message type on, with no circuit code (RFC 3204, Q.1912.5).
 * Unverified against the text of Q.763: the codes are from memory, and the tests check them with tshark.
 */

import type { IsdnCompatibility } from "./bearer.js";
import { decodeLowLayers, encodeLowLayers, type IsdnFields } from "./q931.js";

export interface InitialAddress {
  readonly type: "IAM";
  /** A leading "+" is the international nature of address. */
  readonly called: string;
  readonly calling: string | undefined;
  /** The calling number's presentation is restricted. */
  readonly withheld: boolean;
  readonly isdn: IsdnCompatibility;
}

export type IsupMessage =
  | InitialAddress
  | { readonly type: "ACM" | "CPG" | "ANM" | "CON" | "RLC" | "other" }
  | { readonly type: "REL"; readonly cause: number };

export interface IsupError {
  /** A clause about the message: "it is empty". */
  readonly error: string;
}

/** Each message's code (table 4), the octets of its fixed part, and its count of mandatory variable parameters. */
const FORMATS = {
  IAM: { code: 0x01, fixed: 5, variable: 1 },
  ACM: { code: 0x06, fixed: 2, variable: 0 },
  CON: { code: 0x07, fixed: 2, variable: 0 },
  ANM: { code: 0x09, fixed: 0, variable: 0 },
  REL: { code: 0x0c, fixed: 0, variable: 1 },
  RLC: { code: 0x10, fixed: 0, variable: 0 },
  CPG: { code: 0x2c, fixed: 1, variable: 0 },
} as const;
type Known = keyof typeof FORMATS;
const KNOWN = Object.keys(FORMATS) as readonly Known[];

/** Table 5. */
const ACCESS_TRANSPORT = 0x03;
const CALLING_NUMBER = 0x0a;
const USER_SERVICE = 0x1d;
const USER_TELESERVICE = 0x34;
/** Q.931 4.5.1. */
const LLC = 0x7c;
const HLC = 0x7d;
const MAX_PARAMETER_OCTETS = 255;

/** 3.9 and 3.10. Codes 11 and 12 stand for * and #, and code 15 ends the number. */
const SIGNALS = "0123456789A*#DE";
const NUMBER = /^\+?[\d*#]{1,32}$/;
const UNKNOWN_NATURE = 2;
const INTERNATIONAL = 4;
const E164 = 0x10;
const PRESENTATION = { mask: 0x0c, restricted: 0x04, notAvailable: 0x08 };
const NETWORK_PROVIDED = 0x03;

/** 3.54: the transmission medium requirement. */
const MEDIUM = { speech: 0, udi: 2, audio: 3 };
const PLAIN_BEARERS: Readonly<Record<number, IsdnFields>> = {
  [MEDIUM.speech]: { transfer: "speech" },
  [MEDIUM.udi]: { transfer: "udi" },
  [MEDIUM.audio]: { transfer: "audio" },
  6: { transfer: "7 kHz audio" },
  7: { transfer: "udi", transferRate: 128000 },
  8: { transfer: "udi", transferRate: 384000 },
  9: { transfer: "udi", transferRate: 1536000 },
  10: { transfer: "udi", transferRate: 1920000 },
};

/** 3.5: charge, a free and ordinary subscriber, ISUP all the way, ISDN access, and no echo control. */
const BACKWARD_INDICATORS = [0x16, 0x14];
/** 3.21. */
const ALERTING = 0x01;
/** Q.850 2.2.3, with the extension bit. */
const BEYOND_INTERWORKING = 0x8a;

type Octets = readonly number[] | Uint8Array;

const withLength = (contents: Octets): number[] => [contents.length, ...contents];

/** Empty for contents that are missing, or too long for a length octet. */
const tagged = (tag: number, contents: Octets | undefined, room = MAX_PARAMETER_OCTETS): number[] =>
  contents?.length && contents.length <= room ? [tag, ...withLength(contents)] : [];

/** 1.3 to 1.8, for at most one variable parameter. A pointer counts from itself. */
function assemble(type: Known, fixed: Octets, variable?: Octets, optional: Octets = []): Uint8Array {
  const mandatory = variable ? withLength(variable) : [];
  const pointers = [...(variable ? [2] : []), optional.length > 0 ? mandatory.length + 1 : 0];
  const end = optional.length > 0 ? [0] : [];
  return Uint8Array.from([FORMATS[type].code, ...fixed, ...pointers, ...mandatory, ...optional, ...end]);
}

/** A name that is no number has no address signals. SIP's own headers still carry it. */
function writeNumber(number: string, secondOctet: number): number[] {
  const signals = Array.from(NUMBER.test(number) ? number.replace("+", "") : "", (s) => SIGNALS.indexOf(s));
  const nature = number.startsWith("+") ? INTERNATIONAL : UNKNOWN_NATURE;
  const pairs = signals.flatMap((signal, i) => (i % 2 ? [] : [signal | ((signals[i + 1] ?? 0) << 4)]));
  return [((signals.length % 2) << 7) | nature, secondOctet, ...pairs];
}

/** The parameter is left out when there is no number, withheld or not. */
function writeCalling({ calling = "", withheld }: InitialAddress): number[] | undefined {
  const indicators = E164 | NETWORK_PROVIDED | (withheld ? PRESENTATION.restricted : 0);
  return NUMBER.test(calling) ? writeNumber(calling, indicators) : undefined;
}

function mediumFor(bearer: Uint8Array | undefined): number {
  const transfer = bearer ? decodeLowLayers(bearer).values.transfer : "audio";
  return transfer === "speech" || transfer === "audio" ? MEDIUM[transfer] : MEDIUM.udi;
}

function encodeInitialAddress(message: InitialAddress): Uint8Array {
  const { bearer, llc, hlc } = message.isdn;
  // No echo control (3.35); ISUP used and preferred all the way, and the kind of access (3.23); an ordinary caller (3.11).
  const fixed = [0x00, 0x20, bearer ? 0x01 : 0x00, 0x0a, mediumFor(bearer)];
  const high = tagged(HLC, hlc, MAX_PARAMETER_OCTETS - 2);
  const low = tagged(LLC, llc, MAX_PARAMETER_OCTETS - 2 - high.length);
  return assemble("IAM", fixed, writeNumber(message.called, E164), [
    ...tagged(CALLING_NUMBER, writeCalling(message)),
    ...tagged(USER_SERVICE, bearer),
    ...tagged(ACCESS_TRANSPORT, [...low, ...high]),
  ]);
}

export function encodeIsup(message: IsupMessage): Uint8Array {
  switch (message.type) {
    case "IAM":
      return encodeInitialAddress(message);
    case "ACM":
    case "CON":
      return assemble(message.type, BACKWARD_INDICATORS);
    case "CPG":
      return assemble("CPG", [ALERTING]);
    case "ANM":
    case "RLC":
      return assemble(message.type, []);
    case "REL":
      return assemble("REL", [], [BEYOND_INTERWORKING, 0x80 | message.cause]);
    case "other":
      throw new RangeError('The ISUP message type "other" stands for many, and cannot be written');
  }
}

/** What follows the length octet at `at`, if all of it is there. */
function contentsAt(octets: Uint8Array, at: number): Uint8Array | undefined {
  const end = at + 1 + (octets[at] ?? 0);
  return end <= octets.length ? Uint8Array.from(octets.subarray(at + 1, end)) : undefined;
}

interface Parts {
  readonly fixed: Uint8Array;
  readonly variable: Uint8Array;
  /** The first of each name. */
  readonly optional: ReadonlyMap<number, Uint8Array>;
}

function takeApart(type: Known, octets: Uint8Array): Parts | IsupError {
  const format = FORMATS[type];
  const first = 1 + format.fixed;
  const last = first + format.variable;
  if (last >= octets.length) return { error: `its ${type} is cut short` };

  const variable = format.variable ? contentsAt(octets, first + octets[first]!) : new Uint8Array();
  if (!variable || (format.variable && octets[first]! < 2))
    return { error: `its ${type} has a mandatory parameter that is out of place or cut short` };

  const optional = new Map<number, Uint8Array>();
  // A pointer of 0 points at itself, which reads as the end of the optional parameters.
  for (let at = last + octets[last]!; octets[at] !== 0;) {
    const name = octets[at];
    const contents = contentsAt(octets, at + 1);
    if (name === undefined || !contents)
      return { error: `its ${type} has optional parameters that are cut short` };
    if (!optional.has(name)) optional.set(name, contents);
    at += 2 + contents.length;
  }
  return { fixed: octets.subarray(1, first), variable, optional };
}

function readNumber(contents: Uint8Array): string {
  const signals = [...contents.subarray(2)].flatMap((octet) => [octet & 15, octet >> 4]);
  if (contents[0]! & 0x80) signals.pop();
  const digits = signals.map((signal) => SIGNALS[signal] ?? "").join("");
  return digits !== "" && (contents[0]! & 0x7f) === INTERNATIONAL ? `+${digits}` : digits;
}

/** The first element with this identifier in codeset 0 (Q.931 4.5.1 to 4.5.4). */
function elementIn(transport: Uint8Array | undefined, wanted: number): Uint8Array | undefined {
  let shifted = false;
  for (let at = 0; transport && at < transport.length;) {
    const identifier = transport[at]!;
    // A locking shift never returns to codeset 0.
    if (identifier > 0x90 && identifier <= 0x97) return undefined;
    const contents = identifier & 0x80 ? undefined : contentsAt(transport, at + 1);
    if (identifier === wanted && !shifted) return contents?.length ? contents : undefined;
    shifted = identifier > 0x98 && identifier <= 0x9f;
    at += identifier & 0x80 ? 1 : 2 + (contents?.length ?? transport.length);
  }
  return undefined;
}

function decodeInitialAddress({ fixed, variable, optional }: Parts): InitialAddress | IsupError {
  if (variable.length < 2) return { error: "its called party number is cut short" };
  const filled = (name: number): Uint8Array | undefined =>
    optional.get(name)?.length ? optional.get(name) : undefined;

  const medium = fixed[4]!;
  const plain = PLAIN_BEARERS[medium];
  const bearer =
    filled(USER_SERVICE) ??
    (plain && encodeLowLayers({ coding: "CCITT", mode: "circuit", transferRate: 64000, ...plain }));
  if (!bearer) return { error: `its transmission medium requirement ${medium} is not one that we know` };

  const caller = filled(CALLING_NUMBER);
  const presentation = (caller?.[1] ?? 0) & PRESENTATION.mask;
  const available = caller && presentation !== PRESENTATION.notAvailable;
  const transport = optional.get(ACCESS_TRANSPORT);
  return {
    type: "IAM",
    called: readNumber(variable),
    calling: (available && readNumber(caller)) || undefined,
    // The fourth code is restriction by the network.
    withheld: (presentation & PRESENTATION.restricted) !== 0,
    isdn: {
      bearer,
      llc: elementIn(transport, LLC),
      hlc: elementIn(transport, HLC) ?? filled(USER_TELESERVICE),
    },
  };
}

/** Never throws. Parameters that we do not know are passed over. */
export function decodeIsup(octets: Uint8Array): IsupMessage | IsupError {
  if (octets.length === 0) return { error: "it is empty" };
  const type = KNOWN.find((name) => FORMATS[name].code === octets[0]);
  if (!type) return { type: "other" };
  const parts = takeApart(type, octets);
  if ("error" in parts) return parts;
  if (type === "IAM") return decodeInitialAddress(parts);
  if (type !== "REL") return { type };
  // Q.850 2.2.1: without the extension bit, a recommendation octet comes before the cause.
  const cause = parts.variable[(parts.variable[0] ?? 0) & 0x80 ? 1 : 2];
  return cause === undefined ? { error: "its REL has no cause value" } : { type, cause: cause & 0x7f };
}
