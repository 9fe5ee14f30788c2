/** The packets of one capture, in memory. */

import { decodeMncc } from "../../codecs/mncc/index.js";
import {
  addressOctets,
  blocksIn,
  concat,
  fileHeader,
  messageBlock,
  udpBlock,
  type Place,
} from "../../codecs/capture/write.js";
import type { Endpoint } from "../core/call/party.js";
import type { Signal } from "../core/call/trace.js";

export const MAX_CAPTURE_OCTETS = 16 << 20;

const placeOf = ({ address, port }: Endpoint): Place => ({ address: addressOctets(address), port });

function blocksOf(signal: Signal): Uint8Array[] {
  const { at, direction, protocol, label, path } = signal;
  const passage = { timeMs: at, direction };
  const octets = signal.octets?.() ?? new Uint8Array();
  if (path) {
    const [from, to] = direction === "in" ? [path.remote, path.local] : [path.local, path.remote];
    const ends = { source: placeOf(from), destination: placeOf(to) };
    if (path.transport === "udp") return [udpBlock(passage, ends, octets)];
    return [messageBlock(passage, { dissector: protocol, ends }, octets)];
  }
  const title = `${protocol.toUpperCase()} ${direction === "in" ? "received" : "sent"} ${label}`;
  const message = messageBlock(passage, { dissector: "data", title }, octets);
  // Wireshark does not know MNCC, and knows RTP only by an SDP that announces it.
  const decoded = protocol === "mncc" ? decodeMncc(octets) : {};
  const sdp = "sdp" in decoded && typeof decoded.sdp === "string" ? decoded.sdp : "";
  return sdp === ""
    ? [message]
    : [message, messageBlock(passage, { dissector: "sdp" }, Buffer.from(sdp, "latin1"))];
}

export class CaptureFile {
  packets = 0;
  octets: number;

  private readonly header: Uint8Array;
  private runs: Uint8Array[] = [];
  /** Until the next packet, every reader gets this one. */
  private built: Uint8Array | undefined;

  constructor(userData: boolean) {
    this.header = fileHeader(
      `One call, ${userData ? "with" : "without"} its user data. Credentials are blanked.`,
    );
    this.octets = this.header.length;
  }

  /** These give false if there is no room. */
  addSignal(signal: Signal): boolean {
    const blocks = blocksOf(signal);
    return this.add(concat(blocks), blocks.length);
  }

  add(blocks: Uint8Array, packets: number): boolean {
    if (this.octets + blocks.length > MAX_CAPTURE_OCTETS) return false;
    this.built = undefined;
    this.runs.push(blocks);
    this.octets += blocks.length;
    this.packets += packets;
    return true;
  }

  /** In the order of time, which the media's batches did not come in. */
  contents(): Uint8Array {
    if (this.built) return this.built;
    const blocks = this.runs.flatMap((run) => [...blocksIn(run)]).sort((a, b) => a.time - b.time);
    this.built = concat([this.header, ...blocks.map(({ octets }) => octets)]);
    this.runs = [this.built.subarray(this.header.length)];
    return this.built;
  }
}
