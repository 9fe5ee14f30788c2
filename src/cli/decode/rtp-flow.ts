/** Picks one RTP stream from a capture, and plays it through the live receiver. */

import { readCapture, type UdpDatagram } from "../../../codecs/capture/index.js";
import { emptyRtpPacket, readRtp } from "../../../codecs/rtp.js";
import { hostAndPort } from "../../core/routing/find-route.js";
import { OCTETS_PER_MS, type OctetSink } from "../../core/rtp/block.js";
import { RtpReceiver } from "../../core/rtp/receiver.js";
import type { DecodeOptions } from "./options.js";
import type { Findings } from "./output.js";

/** Other traffic can look like RTP once or twice. */
const FEWEST_PACKETS = 3;

export interface RtpFlow {
  readonly from: string;
  readonly to: string;
  /** The most frequent one. */
  readonly payloadType: number;
  readonly datagrams: readonly UdpDatagram[];
}

/** In the order of their first datagrams. */
function flowsIn(datagrams: readonly UdpDatagram[]): RtpFlow[] {
  const packet = emptyRtpPacket();
  const flows = new Map<string, { from: string; to: string; datagrams: UdpDatagram[]; types: number[] }>();
  for (const datagram of datagrams) {
    const from = hostAndPort(datagram.source, datagram.sourcePort);
    const to = hostAndPort(datagram.destination, datagram.destinationPort);
    const flow = flows.get(`${from} ${to}`) ?? {
      from,
      to,
      datagrams: [],
      types: new Array<number>(128).fill(0),
    };
    flows.set(`${from} ${to}`, flow);
    flow.datagrams.push(datagram);
    if (readRtp(datagram.payload, packet)) flow.types[packet.payloadType]!++;
  }
  return [...flows.values()]
    .filter(({ types }) => Math.max(...types) >= FEWEST_PACKETS)
    .map(({ types, ...flow }) => ({ ...flow, payloadType: types.indexOf(Math.max(...types)) }));
}

/** The streams that the options allow, the likeliest first. There is at least one. */
export function selectFlows(bytes: Uint8Array, { port }: DecodeOptions, notes: string[]): RtpFlow[] {
  const capture = readCapture(bytes);
  if ("error" in capture) throw new Error(capture.error);
  notes.push(...capture.warnings);
  const rank = ({ datagrams }: RtpFlow): number =>
    ["as received", "as passed on", undefined].indexOf(datagrams[0]!.callers);
  const flows = flowsIn(capture.datagrams).sort((a, b) => rank(a) - rank(b));
  const cut = capture.warnings.some((warning) => warning.includes("snap length"));
  if (flows.length === 0)
    throw new Error(
      `the capture holds no RTP${cut ? " with its payload: iwf capture keeps that only with --user-data" : ""}`,
    );
  if (port === undefined) return flows;
  const chosen = flows.filter(({ datagrams }) => datagrams[0]!.destinationPort === port);
  if (chosen.length === 0)
    throw new Error(`no RTP goes to port ${port}, only to ${flows.map(({ to }) => to).join(", ")}`);
  return chosen;
}

export function describeFlow({ from, to, payloadType, datagrams }: RtpFlow): string {
  return `RTP from ${from} to ${to}, payload type ${payloadType}, ${datagrams.length} datagrams`;
}

export function playFlow(flow: RtpFlow, sink: OctetSink, findings: Findings): void {
  const receiver = new RtpReceiver(flow.payloadType, {
    receive(octets, start, end): void {
      sink.receive(octets, start, end);
      findings.timeMs += (end - start) / OCTETS_PER_MS;
    },
    gap(octets): void {
      findings.event(`gap of ${octets / OCTETS_PER_MS} ms`);
      sink.gap(octets);
      findings.timeMs += octets / OCTETS_PER_MS;
    },
  });
  let now = -Infinity;
  for (const { payload, timeMs } of flow.datagrams) {
    now = Math.max(now, timeMs);
    receiver.poll(now);
    receiver.datagram(payload, now);
  }
  receiver.flush(now);
}
