/** The messages of OsmoMSC's MNCC socket, version 8: C structures of a 64-bit little-endian host. */

import type { Bearer } from "../bearer.js";
import { readBearerCap, writeBearerCap } from "./bearer-cap.js";
import { readSockaddr, writeSockaddr, type SocketAddress } from "./sockaddr.js";

/** In the order of their numbers, from 0x0101. */
// prettier-ignore
const SIGNAL_TYPES = [
  "SETUP_REQ", "SETUP_IND", "SETUP_RSP", "SETUP_CNF", "SETUP_COMPL_REQ", "SETUP_COMPL_IND", "CALL_CONF_IND",
  "CALL_PROC_REQ", "PROGRESS_REQ", "ALERT_REQ", "ALERT_IND", "NOTIFY_REQ", "NOTIFY_IND", "DISC_REQ", "DISC_IND",
  "REL_REQ", "REL_IND", "REL_CNF", "FACILITY_REQ", "FACILITY_IND", "START_DTMF_IND", "START_DTMF_RSP",
  "START_DTMF_REJ", "STOP_DTMF_IND", "STOP_DTMF_RSP", "MODIFY_REQ", "MODIFY_IND", "MODIFY_RSP", "MODIFY_CNF",
  "MODIFY_REJ", "HOLD_IND", "HOLD_CNF", "HOLD_REJ", "RETRIEVE_IND", "RETRIEVE_CNF", "RETRIEVE_REJ",
  "USERINFO_REQ", "USERINFO_IND", "REJ_REQ", "REJ_IND",
] as const;
const FIRST_SIGNAL_TYPE = 0x0101;
const OTHER_TYPES = { BRIDGE: 0x0200, RTP_CREATE: 0x0204, RTP_CONNECT: 0x0205, HELLO: 0x0400 } as const;

/** The size of `struct gsm_mncc` since OsmoMSC 1.12. */
export const SIGNAL_OCTETS = 1896;
/** Its size before, without LLC and HLC. */
export const OLD_SIGNAL_OCTETS = 1876;
const RTP_OCTETS = 1168;
const HELLO_OCTETS = 32;
/** With the terminator. */
export const SDP_OCTETS = 1024;
const NUMBER_OCTETS = 33;
const IMSI_OCTETS = 16;

/** Offsets in `struct gsm_mncc`, and in `struct gsm_mncc_rtp`. */
const AT = {
  callref: 4,
  fields: 8,
  called: 104,
  calling: 156,
  cause: 312,
  progress: 368,
  clirInvoked: 792,
  emergency: 812,
  imsi: 816,
  sdp: 850,
};
const RTP_AT = { address: 8, payloadType: 136, sdp: 144 };
const FIELD = { bearer: 0x1, called: 0x2, calling: 0x4, cause: 0x20, progress: 0x80, emergency: 0x100 };
/** Since OsmoMSC 1.12: a length octet and room for the contents. */
const COMPATIBILITY = {
  llc: { field: 0x10000, at: 1874, room: 16 },
  hlc: { field: 0x8000, at: 1891, room: 3 },
} as const;

export interface MnccHello {
  readonly type: "HELLO";
  readonly version: number;
  readonly signalOctets: number;
  /** Of `called`, `signal`, `emergency` and `lchan_type`. */
  readonly offsets: readonly number[];
}

/** The hello of an MSC whose structures are the ones written here. */
export const MNCC_HELLO: MnccHello = {
  type: "HELLO",
  version: 8,
  signalOctets: SIGNAL_OCTETS,
  offsets: [104, 796, 812, 832],
};

export interface MnccSignal {
  readonly type: (typeof SIGNAL_TYPES)[number];
  readonly callref: number;
  readonly bearer?: Bearer | undefined;
  /** An international number starts with "+". */
  readonly called?: string | undefined;
  readonly calling?: string | undefined;
  /** The caller asks that its number be withheld. */
  readonly clirInvoked?: boolean;
  readonly emergency?: boolean;
  readonly cause?: number | undefined;
  /** The progress indicator "in-band information is available". It is only written. */
  readonly inBand?: boolean;
  readonly imsi?: string;
  /** The contents of the low and high layer compatibility elements. One that finds no room is left out. */
  readonly llc?: Uint8Array | undefined;
  readonly hlc?: Uint8Array | undefined;
  readonly sdp?: string;
}

export interface MnccRtp {
  readonly type: "RTP_CREATE" | "RTP_CONNECT";
  readonly callref: number;
  /** Absent in a request for RTP_CREATE, and in a report of failure. */
  readonly media?: SocketAddress | undefined;
  readonly payloadType?: number;
  readonly sdp?: string;
}

export type MnccMessage = MnccHello | MnccSignal | MnccRtp;

function readString(view: DataView, at: number, size: number): string {
  let text = "";
  for (let i = at; i < Math.min(at + size, view.byteLength) && view.getUint8(i) !== 0; i++) {
    text += String.fromCharCode(view.getUint8(i));
  }
  return text;
}

function writeString(view: DataView, at: number, size: number, text = ""): void {
  if (text.length >= size)
    throw new RangeError(`An MNCC field of ${size - 1} characters cannot hold "${text}"`);
  for (let i = 0; i < text.length; i++) view.setUint8(at + i, text.charCodeAt(i));
}

// GSM 04.08 10.5.4.7
const TYPE_INTERNATIONAL = 1;
const PLAN_ISDN = 1;

function readNumber(view: DataView, at: number): string {
  const digits = readString(view, at + 16, NUMBER_OCTETS);
  return view.getInt32(at, true) === TYPE_INTERNATIONAL && /^\d/.test(digits) ? `+${digits}` : digits;
}

function writeNumber(view: DataView, at: number, number: string): void {
  view.setInt32(at, number.startsWith("+") ? TYPE_INTERNATIONAL : 0, true);
  view.setInt32(at + 4, PLAN_ISDN, true);
  writeString(view, at + 16, NUMBER_OCTETS, number.replace(/^\+/, ""));
}

export function isMnccNumber(text: string): boolean {
  return /^\+?[\d*#abc]{1,32}$/i.test(text);
}

function readCompatibility(view: DataView, name: keyof typeof COMPATIBILITY): Partial<MnccSignal> {
  const { field, at, room } = COMPATIBILITY[name];
  if (!(view.getUint32(AT.fields, true) & field) || at + room >= view.byteLength) return {};
  const length = Math.min(view.getUint8(at), room);
  return length === 0 ? {} : { [name]: Uint8Array.from({ length }, (_, i) => view.getUint8(at + 1 + i)) };
}

function readSignal(view: DataView, type: MnccSignal["type"]): MnccSignal {
  const fields = view.getUint32(AT.fields, true);
  return {
    type,
    callref: view.getUint32(AT.callref, true),
    bearer: fields & FIELD.bearer ? readBearerCap(view) : undefined,
    called: fields & FIELD.called ? readNumber(view, AT.called) : undefined,
    calling: fields & FIELD.calling ? readNumber(view, AT.calling) : undefined,
    clirInvoked: view.getInt32(AT.clirInvoked, true) !== 0,
    emergency: (fields & FIELD.emergency) !== 0 || view.getInt32(AT.emergency, true) !== 0,
    cause: fields & FIELD.cause ? view.getInt32(AT.cause + 16, true) & 0x7f : undefined,
    imsi: readString(view, AT.imsi, IMSI_OCTETS),
    sdp: readString(view, AT.sdp, SDP_OCTETS),
    ...readCompatibility(view, "llc"),
    ...readCompatibility(view, "hlc"),
  };
}

function writeSignal(view: DataView, message: MnccSignal): void {
  let fields = message.emergency ? FIELD.emergency : 0;
  if (message.bearer) {
    fields |= FIELD.bearer;
    writeBearerCap(view, message.bearer);
  }
  for (const party of ["called", "calling"] as const) {
    const number = message[party];
    if (number === undefined) continue;
    fields |= FIELD[party];
    writeNumber(view, AT[party], number);
  }
  for (const name of ["llc", "hlc"] as const) {
    const { field, at, room } = COMPATIBILITY[name];
    const contents = message[name];
    if (!contents || contents.length > room || view.byteLength < SIGNAL_OCTETS) continue;
    fields |= field;
    [contents.length, ...contents].forEach((octet, i) => view.setUint8(at + i, octet));
  }
  if (message.cause !== undefined) {
    fields |= FIELD.cause;
    // GSM 04.08 10.5.4.11: from the public network serving the local user, in GSM coding.
    view.setInt32(AT.cause, 2, true);
    view.setInt32(AT.cause + 4, 3, true);
    view.setInt32(AT.cause + 16, message.cause, true);
  }
  if (message.inBand) {
    fields |= FIELD.progress;
    // GSM 04.08 10.5.4.21: coding and location as for a cause, and description 8.
    [3, 2, 8].forEach((value, i) => view.setInt32(AT.progress + 4 * i, value, true));
  }
  view.setUint32(0, FIRST_SIGNAL_TYPE + SIGNAL_TYPES.indexOf(message.type), true);
  view.setUint32(AT.callref, message.callref, true);
  view.setUint32(AT.fields, fields, true);
  view.setInt32(AT.clirInvoked, message.clirInvoked ? 1 : 0, true);
  view.setInt32(AT.emergency, message.emergency ? 1 : 0, true);
  writeString(view, AT.imsi, IMSI_OCTETS, message.imsi);
  writeString(view, AT.sdp, SDP_OCTETS, message.sdp);
}

/** What any message starts with, even one that is not decoded here. A BRIDGE names a second call. */
export function mnccHeader(datagram: Uint8Array): { type: string; callref: number; bridged?: number } {
  const view = new DataView(datagram.buffer, datagram.byteOffset, datagram.length);
  const word = (index: number): number =>
    datagram.length >= 4 * index + 4 ? view.getUint32(4 * index, true) : 0;
  const other = Object.entries(OTHER_TYPES).find(([, value]) => value === word(0))?.[0];
  const type = SIGNAL_TYPES[word(0) - FIRST_SIGNAL_TYPE] ?? other ?? `0x${word(0).toString(16)}`;
  return { type, callref: word(1), ...(type === "BRIDGE" && { bridged: word(2) }) };
}

/** Reads one datagram. It never throws. */
export function decodeMncc(datagram: Uint8Array): MnccMessage | { readonly error: string } {
  const view = new DataView(datagram.buffer, datagram.byteOffset, datagram.length);
  const short = (name: string): { error: string } => ({
    error: `${name} is cut short at ${datagram.length} octets`,
  });
  if (datagram.length < 8) return short("a message");
  const word = (index: number): number => view.getUint32(4 * index, true);

  if (word(0) === OTHER_TYPES.HELLO) {
    if (datagram.length < HELLO_OCTETS) return short("the hello");
    return { type: "HELLO", version: word(1), signalOctets: word(2), offsets: [4, 5, 6, 7].map(word) };
  }
  if (word(0) === OTHER_TYPES.RTP_CREATE || word(0) === OTHER_TYPES.RTP_CONNECT) {
    const type = word(0) === OTHER_TYPES.RTP_CREATE ? "RTP_CREATE" : "RTP_CONNECT";
    if (datagram.length < RTP_AT.sdp) return short(type);
    return {
      type,
      callref: word(1),
      media: readSockaddr(view, RTP_AT.address),
      payloadType: view.getUint32(RTP_AT.payloadType, true),
      sdp: readString(view, RTP_AT.sdp, SDP_OCTETS),
    };
  }
  const type = SIGNAL_TYPES[word(0) - FIRST_SIGNAL_TYPE];
  if (!type) return { error: `message type 0x${word(0).toString(16)} is unknown` };
  return datagram.length < AT.sdp ? short(type) : readSignal(view, type);
}

/** `signalOctets` is the size from the MSC's hello. Throws a RangeError for a string that does not fit. */
export function encodeMncc(message: MnccMessage, signalOctets = SIGNAL_OCTETS): Uint8Array {
  const view = new DataView(new ArrayBuffer(signalOctets));
  switch (message.type) {
    case "HELLO": {
      const dataFrameHeader = 8;
      const words = [
        OTHER_TYPES.HELLO,
        message.version,
        message.signalOctets,
        dataFrameHeader,
        ...message.offsets,
      ];
      words.forEach((word, i) => view.setUint32(4 * i, word, true));
      return new Uint8Array(view.buffer, 0, HELLO_OCTETS);
    }
    case "RTP_CREATE":
    case "RTP_CONNECT":
      view.setUint32(0, OTHER_TYPES[message.type], true);
      view.setUint32(AT.callref, message.callref, true);
      if (message.media) writeSockaddr(view, RTP_AT.address, message.media);
      view.setUint32(RTP_AT.payloadType, message.payloadType ?? 0, true);
      writeString(view, RTP_AT.sdp, SDP_OCTETS, message.sdp);
      return new Uint8Array(view.buffer, 0, RTP_OCTETS);
    default:
      writeSignal(view, message);
      return new Uint8Array(view.buffer);
  }
}
