/** The UDP datagrams of a pcap or pcapng file, in the file's order. */

import type { Frame } from "./frame.js";
import { LINK_LAYERS } from "./link.js";
import { isPcap, readPcap } from "./pcap.js";
import { isPcapng, readPcapng } from "./pcapng.js";
import { readUdp, type Udp } from "./udp.js";

export interface UdpDatagram extends Udp {
  /** Since 1970, with a fraction. */
  readonly timeMs: number;
  /** Only the gateway's own captures know that it carries what the caller sent. */
  readonly callers?: "as received" | "as passed on";
}

const CALLERS = new Map<string | undefined, UdpDatagram["callers"]>([
  ["from caller", "as received"],
  ["to answerer", "as passed on"],
]);

export function isCapture(bytes: Uint8Array): boolean {
  return isPcap(bytes) || isPcapng(bytes);
}

/** Gives the datagram, or the reason for skipping one, or undefined for traffic that is not UDP. */
function datagramIn({
  timeMs,
  linkType,
  bytes,
  snapped,
  interfaceName,
}: Frame): UdpDatagram | string | undefined {
  const unwrap = LINK_LAYERS.get(linkType);
  if (!unwrap) return `of unsupported link type ${linkType}`;
  const packet = unwrap(bytes);
  const content = typeof packet === "string" ? packet : readUdp(packet);
  if (typeof content !== "string") {
    const callers = CALLERS.get(interfaceName);
    return { timeMs, ...content, ...(callers && { callers }) };
  }
  if (content === "other") return undefined;
  if (content === "fragment") return "holding an IP fragment";
  return content === "short" && snapped ? "cut by the capture's snap length" : "with a malformed header";
}

export function readCapture(
  bytes: Uint8Array,
): { datagrams: UdpDatagram[]; warnings: string[] } | { error: string } {
  if (!isCapture(bytes)) return { error: "not a pcap or pcapng file" };
  const file = isPcap(bytes) ? readPcap(bytes) : readPcapng(bytes);
  if ("error" in file) return file;
  const [first] = file.frames;
  if (first && !file.frames.some(({ linkType }) => LINK_LAYERS.has(linkType))) {
    return {
      error: `the capture has link type ${first.linkType}; Ethernet, Linux cooked, raw IP and BSD loopback can be read`,
    };
  }

  const datagrams: UdpDatagram[] = [];
  const skipped = new Map<string, number>();
  for (const frame of file.frames) {
    const found = datagramIn(frame);
    if (typeof found === "string") skipped.set(found, (skipped.get(found) ?? 0) + 1);
    else if (found) datagrams.push(found);
  }
  const warnings = [...skipped].map(
    ([why, count]) => `skipped ${count} packet${count === 1 ? "" : "s"} ${why}`,
  );
  if (file.warning !== undefined) warnings.push(file.warning);
  return { datagrams, warnings };
}
