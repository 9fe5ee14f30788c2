/** Writes pcapng. Datagrams get IP and UDP headers, and other messages the tags of Wireshark's "upper PDU". */

import { viewOf } from "./frame.js";

export interface Place {
  /** 4 or 16 octets. */
  readonly address: Uint8Array;
  readonly port: number;
}

export interface Passage {
  /** Since 1970, with a fraction. */
  readonly timeMs: number;
  /** As the capturing program sees it. */
  readonly direction: "in" | "out";
  /** The party whose media it is. */
  readonly party?: "caller" | "answerer";
}

export interface Ends {
  readonly source: Place;
  readonly destination: Place;
}

const BLOCK = { section: 0x0a0d0d0a, interface: 1, packet: 6 };
/** The file's interfaces. Those of the media say whose stream a packet is in, which its addresses do not. */
const INTERFACES = [
  "signalling",
  "messages",
  "from caller",
  "to caller",
  "from answerer",
  "to answerer",
] as const;
const LINK_TYPE = { rawIp: 101, upperPdu: 252 };
const OPTION = { comment: 1, name: 2, flags: 2, application: 4 };
const TAG = { dissector: 12, ipv4: 20, ipv6: 22, portType: 24, port: 25, protocol: 33 };
const PORT_TYPE_TCP = 2;
const UDP = 17;
const HOP_LIMIT = 64;

type Octets = ArrayLike<number>;

// The file is big-endian, like the packets in it.
const u16 = (value: number): number[] => [(value >>> 8) & 255, value & 255];
const u32 = (value: number): number[] => [...u16(value >>> 16), ...u16(value)];
const ascii = (text: string): number[] => Array.from(text, (each) => Math.min(each.charCodeAt(0), 126));
const padding = (length: number): number[] => new Array<number>(-length & 3).fill(0);
const option = (code: number, value: readonly number[]): number[] => [
  ...u16(code),
  ...u16(value.length),
  ...value,
  ...padding(value.length),
];
/** Unlike an option's, a tag's length counts its padding. */
const tag = (code: number, value: readonly number[]): number[] =>
  option(code, [...value, ...padding(value.length)]);

export function concat(parts: readonly Octets[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

function block(type: number, body: readonly Octets[]): Uint8Array {
  const length = u32(body.reduce((sum, part) => sum + part.length, 12));
  return concat([u32(type), length, ...body, length]);
}

/** RFC 1071. Only the last part may have an odd length. */
function checksum(...parts: Octets[]): number {
  let sum = 0;
  for (const part of parts) for (let i = 0; i < part.length; i++) sum += part[i]! << (i % 2 === 0 ? 8 : 0);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return sum ^ 0xffff;
}

/** Anything that is not an IP address gives zeros. */
export function addressOctets(text: string): Uint8Array {
  const dotted = (quad: string): number[] => [0, 1, 2, 3].map((i) => Number(quad.split(".")[i]) & 255);
  if (!text.includes(":")) return Uint8Array.from(dotted(text));
  const [head = [], tail = []] = text
    .replace(/%.*/, "")
    .split("::")
    .map((half) => half.split(":").filter(Boolean))
    .map((groups) => groups.flatMap((each) => (each.includes(".") ? dotted(each) : u16(parseInt(each, 16)))));
  const octets = new Uint8Array(16);
  if (head.length + tail.length > octets.length) return octets;
  octets.set(head);
  octets.set(tail, octets.length - tail.length);
  return octets;
}

export function fileHeader(comment: string): Uint8Array {
  const options = [option(OPTION.comment, ascii(comment)), option(OPTION.application, ascii("iwf-gateway"))];
  // The byte order, version 1.0, and a section of unknown length.
  const section = block(BLOCK.section, [
    u32(0x1a2b3c4d),
    u16(1),
    u16(0),
    u32(-1),
    u32(-1),
    ...options,
    u32(0),
  ]);
  const interfaces = INTERFACES.map((name) => {
    const type = name === "messages" ? LINK_TYPE.upperPdu : LINK_TYPE.rawIp;
    return block(BLOCK.interface, [u16(type), u16(0), u32(0), option(OPTION.name, ascii(name)), u32(0)]);
  });
  return concat([section, ...interfaces]);
}

function packet(
  link: (typeof INTERFACES)[number],
  { timeMs, direction }: Passage,
  head: Octets,
  kept: Octets,
  cut = 0,
): Uint8Array {
  const microseconds = Math.round(1000 * timeMs);
  const length = head.length + kept.length;
  const fields = [
    INTERFACES.indexOf(link),
    Math.floor(microseconds / 2 ** 32),
    microseconds % 2 ** 32,
    length,
    length + cut,
  ];
  const flags = option(OPTION.flags, u32(direction === "in" ? 1 : 2));
  return block(BLOCK.packet, [fields.flatMap(u32), head, kept, padding(length), flags, u32(0)]);
}

/** Keeps the first `kept` octets of the payload, as a snap length would. */
export function udpBlock(
  passage: Passage,
  ends: Ends,
  payload: Uint8Array,
  kept = payload.length,
): Uint8Array {
  const { source, destination } = ends;
  const length = 8 + payload.length;
  const addresses = [...source.address, ...destination.address];
  const udp = [...u16(source.port), ...u16(destination.port), ...u16(length)];
  // A true checksum would give away 16 bits of what is left out.
  const sum = kept < payload.length ? 0 : checksum(addresses, u16(UDP), u16(length), udp, payload);
  let ip = [0x60, 0, 0, 0, ...u16(length), UDP, HOP_LIMIT];
  if (source.address.length === 4) {
    ip = [0x45, 0, ...u16(20 + length), 0, 0, 0, 0, HOP_LIMIT, UDP];
    ip.push(...u16(checksum(ip, addresses)));
  }
  const head = [...ip, ...addresses, ...udp, ...u16(sum || 0xffff)];
  const part = payload.subarray(0, kept);
  const { direction, party } = passage;
  const link = party ? (`${direction === "in" ? "from" : "to"} ${party}` as const) : "signalling";
  return packet(link, passage, head, part, payload.length - part.length);
}

export interface Message {
  /** Wireshark's name for the protocol's dissector, or "data". */
  readonly dissector: string;
  /** Those of its TCP connection. */
  readonly ends?: Ends;
  /** For Wireshark's protocol column, where no dissector fills it. */
  readonly title?: string;
}

export function messageBlock(
  passage: Passage,
  { dissector, ends, title }: Message,
  octets: Octets,
): Uint8Array {
  const tags = [tag(TAG.dissector, ascii(dissector))];
  if (ends) tags.push(tag(TAG.portType, u32(PORT_TYPE_TCP)));
  // The destination's tags follow the source's.
  for (const [i, { address, port }] of (ends ? [ends.source, ends.destination] : []).entries())
    tags.push(
      tag((address.length === 4 ? TAG.ipv4 : TAG.ipv6) + i, [...address]),
      tag(TAG.port + i, u32(port)),
    );
  if (title !== undefined) tags.push(tag(TAG.protocol, ascii(title)));
  return packet("messages", passage, [...tags.flat(), ...u32(0)], octets);
}

/** The blocks in runs of packet blocks, each with its time in microseconds. */
export function* blocksIn(run: Uint8Array): Generator<{ time: number; octets: Uint8Array }> {
  const view = viewOf(run);
  for (let at = 0; at < run.length; at += view.getUint32(at + 4)) {
    const time = view.getUint32(at + 12) * 2 ** 32 + view.getUint32(at + 16);
    yield { time, octets: run.subarray(at, at + view.getUint32(at + 4)) };
  }
}
