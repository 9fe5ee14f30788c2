/**
 * UDP over IPv4 and IPv6. No checksum is tested: a capture on the sending host is taken before the
 * network card fills them in.
 */

import { viewOf } from "./frame.js";

export interface Udp {
  readonly source: string;
  readonly sourcePort: number;
  readonly destination: string;
  readonly destinationPort: number;
  /** A view of the capture's bytes, not a copy. */
  readonly payload: Uint8Array;
}

type Content = Udp | "short" | "malformed" | "fragment" | "other";

const UDP = 17;
const UDP_HEADER = 8;
const IPV4_HEADER = 20;
const IPV6_HEADER = 40;
const IPV6_FRAGMENT = 44;
/** Hop-by-hop options, routing and destination options, which share one layout. */
const IPV6_EXTENSIONS = [0, 43, 60];

/** The text form of RFC 5952: the first longest run of two or more zero groups becomes "::". */
function formatIpv6(view: DataView, at: number): string {
  const groups = Array.from({ length: 8 }, (_, i) => view.getUint16(at + 2 * i).toString(16));
  let longest = { end: 0, length: 0 };
  for (let i = 0, run = 0; i < groups.length; i++) {
    run = groups[i] === "0" ? run + 1 : 0;
    if (run > longest.length) longest = { end: i + 1, length: run };
  }
  if (longest.length < 2) return groups.join(":");
  return `${groups.slice(0, longest.end - longest.length).join(":")}::${groups.slice(longest.end).join(":")}`;
}

/** The datagram lies from `start` to `end`, by the IP header's account. */
function readDatagram(
  packet: Uint8Array,
  start: number,
  end: number,
  source: string,
  destination: string,
): Content {
  if (end > packet.length) return "short";
  if (start + UDP_HEADER > end) return "malformed";
  const view = viewOf(packet);
  const length = view.getUint16(start + 4);
  if (length < UDP_HEADER || start + length > end) return "malformed";
  return {
    source,
    sourcePort: view.getUint16(start),
    destination,
    destinationPort: view.getUint16(start + 2),
    payload: packet.subarray(start + UDP_HEADER, start + length),
  };
}

function readIpv4(packet: Uint8Array): Content {
  if (packet.length < IPV4_HEADER) return "short";
  if (packet[9] !== UDP) return "other";
  const view = viewOf(packet);
  if (view.getUint16(6) & 0x3fff) return "fragment";
  const start = (packet[0]! & 15) * 4;
  if (start < IPV4_HEADER) return "malformed";
  const address = (at: number): string => packet.subarray(at, at + 4).join(".");
  return readDatagram(packet, start, view.getUint16(2), address(12), address(16));
}

function readIpv6(packet: Uint8Array): Content {
  if (packet.length < IPV6_HEADER) return "short";
  const view = viewOf(packet);
  let next = packet[6]!;
  let start = IPV6_HEADER;
  while (next === IPV6_FRAGMENT || IPV6_EXTENSIONS.includes(next)) {
    if (start + 8 > packet.length) return "short";
    const isFragmentHeader = next === IPV6_FRAGMENT;
    next = packet[start]!;
    // With no offset and nothing to follow, the one fragment is the whole datagram.
    if (isFragmentHeader && view.getUint16(start + 2) & 0xfff9) return next === UDP ? "fragment" : "other";
    start += isFragmentHeader ? 8 : (packet[start + 1]! + 1) * 8;
  }
  if (next !== UDP) return "other";
  return readDatagram(
    packet,
    start,
    IPV6_HEADER + view.getUint16(4),
    formatIpv6(view, 8),
    formatIpv6(view, 24),
  );
}

export function readUdp(packet: Uint8Array): Content {
  if (packet.length === 0) return "short";
  const version = packet[0]! >> 4;
  if (version === 4) return readIpv4(packet);
  return version === 6 ? readIpv6(packet) : "malformed";
}
