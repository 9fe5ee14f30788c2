/** The pcapng file: sections of blocks. Each section has its own byte order and its own interfaces. */

import { stopEarly, viewOf, type Frame, type Frames } from "./frame.js";

const SECTION_HEADER = 0x0a0d0d0a;
const INTERFACE_DESCRIPTION = 1;
const OBSOLETE_PACKET = 2;
const SIMPLE_PACKET = 3;
const ENHANCED_PACKET = 6;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
/** The type, and the length before and after the body. */
const BLOCK_OVERHEAD = 12;

const END_OF_OPTIONS = 0;
const IF_NAME = 2;
const IF_TSRESOL = 9;
const IF_TSOFFSET = 14;

interface Interface {
  readonly linkType: number;
  readonly snapLength: number;
  readonly ticksPerSecond: number;
  readonly offsetSeconds: number;
  readonly name: string;
}

/** Undefined when the section header at `at` has no valid magic number. */
function isLittleEndian(view: DataView, at: number): boolean | undefined {
  return [true, false].find((little) => view.getUint32(at + 8, little) === BYTE_ORDER_MAGIC);
}

export function isPcapng(bytes: Uint8Array): boolean {
  if (bytes.length < BLOCK_OVERHEAD) return false;
  const view = viewOf(bytes);
  return view.getUint32(0) === SECTION_HEADER && isLittleEndian(view, 0) !== undefined;
}

function readInterface(body: Uint8Array, little: boolean): Interface | undefined {
  if (body.length < 8) return undefined;
  const view = viewOf(body);
  let ticksPerSecond = 1e6;
  let offsetSeconds = 0;
  let name = "";
  for (let at = 8; at + 4 <= body.length;) {
    const code = view.getUint16(at, little);
    const length = view.getUint16(at + 2, little);
    at += 4;
    if (code === END_OF_OPTIONS || at + length > body.length) break;
    if (code === IF_NAME) name = new TextDecoder().decode(body.subarray(at, at + length));
    if (code === IF_TSRESOL && length === 1)
      ticksPerSecond = (body[at]! & 0x80 ? 2 : 10) ** (body[at]! & 0x7f);
    if (code === IF_TSOFFSET && length === 8) offsetSeconds = Number(view.getBigInt64(at, little));
    at += (length + 3) & ~3;
  }
  return {
    linkType: view.getUint16(0, little),
    snapLength: view.getUint32(4, little),
    ticksPerSecond,
    offsetSeconds,
    name,
  };
}

function readPacket(
  type: number,
  body: Uint8Array,
  little: boolean,
  interfaces: Interface[],
): Frame | undefined {
  if (body.length < 20) return undefined;
  const view = viewOf(body);
  const source = interfaces[type === OBSOLETE_PACKET ? view.getUint16(0, little) : view.getUint32(0, little)];
  const length = view.getUint32(12, little);
  if (!source || 20 + length > body.length) return undefined;
  const ticks = view.getUint32(4, little) * 2 ** 32 + view.getUint32(8, little);
  return {
    timeMs: ticks / (source.ticksPerSecond / 1000) + source.offsetSeconds * 1000,
    linkType: source.linkType,
    bytes: body.subarray(20, 20 + length),
    snapped: length < view.getUint32(16, little),
    interfaceName: source.name,
  };
}

/** This block has no timestamp, so the caller lends it one. */
function readSimplePacket(
  body: Uint8Array,
  little: boolean,
  source: Interface | undefined,
  timeMs: number,
): Frame | undefined {
  if (!source || body.length < 4) return undefined;
  const onWire = viewOf(body).getUint32(0, little);
  const bytes = body.subarray(4, 4 + Math.min(onWire, source.snapLength || onWire));
  return { timeMs, linkType: source.linkType, bytes, snapped: bytes.length < onWire };
}

export function readPcapng(bytes: Uint8Array): Frames {
  const view = viewOf(bytes);
  const frames: Frame[] = [];
  let interfaces: Interface[] = [];
  let little: boolean | undefined;
  for (let at = 0; at < bytes.length;) {
    if (at + BLOCK_OVERHEAD > bytes.length) return stopEarly(frames, "cut short", at);
    // This one type reads the same in both byte orders.
    if (view.getUint32(at) === SECTION_HEADER) {
      little = isLittleEndian(view, at);
      interfaces = [];
    }
    if (little === undefined) return stopEarly(frames, "damaged", at);
    const type = view.getUint32(at, little);
    const length = view.getUint32(at + 4, little);
    if (length < BLOCK_OVERHEAD || length % 4 !== 0) return stopEarly(frames, "damaged", at);
    if (at + length > bytes.length) return stopEarly(frames, "cut short", at);
    if (view.getUint32(at + length - 4, little) !== length) return stopEarly(frames, "damaged", at);

    const body = bytes.subarray(at + 8, at + length - 4);
    if (type === INTERFACE_DESCRIPTION) {
      const described = readInterface(body, little);
      if (!described) return stopEarly(frames, "damaged", at);
      interfaces.push(described);
    } else if (type === ENHANCED_PACKET || type === OBSOLETE_PACKET || type === SIMPLE_PACKET) {
      const frame =
        type === SIMPLE_PACKET
          ? readSimplePacket(body, little, interfaces[0], frames.at(-1)?.timeMs ?? 0)
          : readPacket(type, body, little, interfaces);
      if (!frame) return stopEarly(frames, "damaged", at);
      frames.push(frame);
    }
    at += length;
  }
  return { frames };
}
