/** The bearer capability (Q.931 4.5.5), low layer compatibility (4.5.19) and high layer compatibility (4.5.17). */

import { PARITIES } from "./bearer-fields.js";
import {
  field,
  flag,
  layerOf,
  readElement,
  splitGroups,
  writeElement,
  type Element,
  type Values,
} from "./octet-groups.js";

// prettier-ignore
const MODEMS = {
  0x11: "V.21", 0x12: "V.22", 0x13: "V.22bis", 0x14: "V.23", 0x15: "V.26", 0x16: "V.26bis", 0x17: "V.26ter",
  0x18: "V.27", 0x19: "V.27bis", 0x1a: "V.27ter", 0x1b: "V.29", 0x1c: "V.32", 0x1d: "V.35", 0x1e: "V.34",
} as const;

const CODING = field("coding standard", "3", [7, 6], { 0: "CCITT" });

/** The bearer capability and the low layer compatibility share it, but for octet 3a. */
// prettier-ignore
export const ISDN_LAYOUT = {
  coding: CODING,
  transfer: field("information transfer capability", "3", [5, 1],
    { 0: "speech", 8: "udi", 9: "restricted digital", 16: "audio", 17: "7 kHz audio", 24: "video" }),
  outbandNegotiation: flag("out-band negotiation", "3a", 7),

  mode: field("transfer mode", "4", [7, 6], { 0: "circuit", 2: "packet" }),
  transferRate: field("information transfer rate", "4", [5, 1],
    { 0: "packet mode", 16: 64000, 17: 128000, 19: 384000, 21: 1536000, 23: 1920000 }),
  // Octets 4a and 4b are in ETS 300 102-1 only. Unverified: from memory.
  structure: field("structure", "4a", [7, 5], { 0: "default", 1: "8 kHz integrity", 4: "SDU integrity", 7: "unstructured" }),
  configuration: field("configuration", "4a", [4, 3], { 0: "point to point" }),
  establishment: field("establishment", "4a", [2, 1], { 0: "demand" }),
  symmetry: field("symmetry", "4b", [7, 6], { 0: "bidirectional symmetric" }),
  returnRate: field("information transfer rate from the destination", "4b", [5, 1], { 0: "packet mode", 16: 64000 }),

  layer1Identity: field("layer identity", "5", [7, 6], { 1: 1 }),
  layer1: field("user information layer 1 protocol", "5", [5, 1], {
    1: "V.110", 2: "G.711 mu-law", 3: "G.711 A-law", 4: "G.721", 5: "H.221", 6: "H.223", 7: "non-standard", 8: "V.120",
    9: "X.31",
  }),
  synchronous: field("synchronous", "5a", [7], { 0: true, 1: false }),
  negotiation: flag("in-band negotiation", "5a", 6),
  // Of two rates, the first is the caller's transmit rate.
  userRate: field("user rate", "5a", [5, 1], {
    0: "E bits", 1: 600, 2: 1200, 3: 2400, 4: 3600, 5: 4800, 6: 7200, 7: 8000, 8: 9600, 9: 14400, 10: 16000, 11: 19200,
    12: 32000, 13: 38400, 14: 48000, 15: 56000, 16: 64000, 18: 57600, 19: 28800, 20: 24000, 21: 134.5, 22: 100,
    23: "75/1200", 24: "1200/75", 25: 50, 26: 75, 27: 110, 28: 150, 29: 200, 30: 300, 31: 12000,
  }),
  intermediateRate: field("intermediate rate", "5b", [7, 6], { 0: "not used", 1: 8000, 2: 16000, 3: 32000 }),
  nicTx: flag("NIC on Tx", "5b", 5),
  nicRx: flag("NIC on Rx", "5b", 4),
  flowControlTx: flag("flow control on Tx", "5b", 3),
  flowControlRx: flag("flow control on Rx", "5b", 2),
  stopBits: field("number of stop bits", "5c", [7, 6], { 0: "not used", 1: 1, 2: 1.5, 3: 2 }),
  dataBits: field("number of data bits", "5c", [5, 4], { 0: "not used", 1: 5, 2: 7, 3: 8 }),
  parity: field("parity", "5c", [3, 1], PARITIES),
  duplex: field("duplex mode", "5d", [7], { 0: "half", 1: "full" }),
  modem: field("modem type", "5d", [6, 1], { 0: "reserved", ...MODEMS }),

  layer2Identity: field("layer identity", "6", [7, 6], { 2: 2 }),
  layer2: field("user information layer 2 protocol", "6", [5, 1], { 2: "Q.921", 6: "X.25" }),
  layer3Identity: field("layer identity", "7", [7, 6], { 3: 3 }),
  layer3: field("user information layer 3 protocol", "7", [5, 1], { 2: "Q.931", 6: "X.25" }),
};

export type IsdnFields = Values<typeof ISDN_LAYOUT>;
export type IsdnElement = Element<typeof ISDN_LAYOUT>;

/**
 * 09.07 table 6B, note 12: the first edition of ETS 300 102-1 has the same modems in the same order, with
 * other values in bits 6 and 5. Unverified: from memory. So only the user-specified range is set apart.
 */
function inTodaysCoding(octet5d: number): number {
  const userSpecified = (octet5d & 0x30) === 0x30;
  return userSpecified || (octet5d & 0x0f) === 0 ? octet5d : (octet5d & 0xcf) | 0x10;
}

export function decodeLowLayers(contents: Uint8Array): IsdnElement {
  const [third, fourth, ...rest] = splitGroups(contents);
  const [fifth, sixth, seventh] = [1, 2, 3].map((layer) => rest.find((group) => layerOf(group) === layer));
  const layer1 = fifth?.map((octet, i) => (i === 4 ? inTodaysCoding(octet) : octet));
  return readElement(ISDN_LAYOUT, { 3: third, 4: fourth, 5: layer1, 6: sixth, 7: seventh });
}

export function encodeLowLayers(fields: IsdnFields): Uint8Array {
  return writeElement(ISDN_LAYOUT, fields);
}

// prettier-ignore
const HLC_LAYOUT = {
  coding: CODING,
  interpretation: field("interpretation", "3", [5, 3], { 4: "first" }),
  presentation: field("presentation method", "3", [2, 1], { 1: "profile" }),
  service: field("high layer characteristics", "4", [7, 1], {
    1: "telephony", 4: "facsimile group 2/3", 33: "facsimile group 4", 36: "mixed mode", 40: "processable mode",
    49: "teletex", 50: "videotex", 53: "telex", 56: "X.400", 65: "OSI application", 94: "maintenance", 95: "management",
    96: "videotelephony",
  }),
};

export type Teleservice = NonNullable<Values<typeof HLC_LAYOUT>["service"]>;

/** Nothing for a national or unknown one. */
export function decodeHighLayer(contents: Uint8Array): Teleservice | undefined {
  const [third, fourth] = splitGroups(contents);
  const { coding, service } = readElement(HLC_LAYOUT, { 3: third, 4: fourth }).values;
  return coding && service;
}

export function encodeHighLayer(service: Teleservice): Uint8Array {
  return writeElement(HLC_LAYOUT, {
    coding: "CCITT",
    interpretation: "first",
    presentation: "profile",
    service,
  });
}
