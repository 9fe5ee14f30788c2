/** `--signal csd`: the V.110 frames of a data call, from a capture of its RTP. */

import { isCapture } from "../../../codecs/capture/index.js";
import { FORMAT_8N1, formatName } from "../../../codecs/character-format.js";
import { readEBits, readStatus, STATUS, type IntermediateRate } from "../../../codecs/v110.js";
import { FrameSync, type FrameSink } from "../../core/v110/frame-sync.js";
import { transparentRate, userRateOf } from "../../core/v110/transparent-line.js";
import { TransparentReceiver } from "../../core/v110/transparent-receiver.js";
import type { DecodeOptions } from "./options.js";
import { Findings } from "./output.js";
import { describeFlow, playFlow, selectFlows, type RtpFlow } from "./rtp-flow.js";

/** A recording has no DISCONNECT to mark the noise of clearing, but there is no hurry either. */
const LOOK_AHEAD_MS = 250;

interface Channel {
  readonly flow: RtpFlow;
  readonly intermediate: IntermediateRate;
  /** Undefined unless the E bits keep to one transparent rate. */
  readonly userRate: number | undefined;
}

/** Recognises the channel from the frames, as the BTS wrote them. */
function surveyChannel(flow: RtpFlow): Channel | undefined {
  const [best] = ([16, 8] as const)
    .map((intermediate) => {
      const seen = new Array<number>(8).fill(0);
      const count: FrameSink = {
        frame(frame, aligned): void {
          if (aligned) seen[readEBits(frame) & 7]!++;
        },
        erasure: () => undefined,
      };
      playFlow(flow, new FrameSync(intermediate, count), new Findings());
      return { intermediate, seen, total: seen.reduce((a, b) => a + b) };
    })
    .sort((a, b) => b.total - a.total);
  if (!best?.total) return undefined;
  const { intermediate, seen, total } = best;
  const most = Math.max(...seen);
  return {
    flow,
    intermediate,
    userRate: 2 * most > total ? userRateOf(intermediate, seen.indexOf(most)) : undefined,
  };
}

function findChannel(bytes: Uint8Array, options: DecodeOptions, notes: string[]): Channel {
  if (!isCapture(bytes)) throw new Error("--signal csd needs a pcap or pcapng file");
  const channels = selectFlows(bytes, options, notes).flatMap((flow) => surveyChannel(flow) ?? []);
  const [first] = channels;
  if (!first) throw new Error("the RTP holds no V.110 frames");
  // The mobile's media gateway sends first.
  const reverse = options.from === "answerer" && options.port === undefined;
  const channel = reverse ? channels.find(({ flow }) => flow.to === first.flow.from) : first;
  if (!channel) throw new Error(`no V.110 frames go back to ${first.flow.from}`);
  notes.push(describeFlow(channel.flow));
  for (const other of channels)
    if (other !== channel) notes.push(`not decoded (see --port): ${describeFlow(other.flow)}`);
  return channel;
}

function frameFields(frame: Uint8Array, aligned: boolean): object {
  const status = readStatus(frame);
  const line = (mask: number): string =>
    (status & mask) === 0 ? "on" : (status & mask) === mask ? "off" : "mixed";
  const e = Array.from({ length: 7 }, (_, i) => (readEBits(frame) >> i) & 1).join("");
  return {
    hex: Buffer.from(frame).toString("hex"),
    aligned,
    e,
    sa: line(STATUS.sa),
    sb: line(STATUS.sb),
    x: line(STATUS.x),
  };
}

export function decodeCsd(bytes: Uint8Array, options: DecodeOptions): Findings {
  const findings = new Findings();
  const { flow, userRate } = findChannel(bytes, options, findings.notes);
  const { bearer, format = FORMAT_8N1 } = options;
  if (bearer?.synchronous) throw new Error("synchronous calls are not supported");
  if (userRate === undefined)
    throw new Error("the E bits show no transparent rate, and non-transparent calls are not supported");
  if (bearer && (bearer.userRate !== userRate || bearer.connectionElement === "non-transparent")) {
    throw new Error(
      `the frames show a transparent channel at ${userRate} bit/s, which is not what --bearer says; leave it out to decode that`,
    );
  }
  findings.notes.push(`transparent, ${userRate} bit/s ${formatName(format)}`);

  const receiver = new TransparentReceiver(
    { userRate, format, lookAheadMs: LOOK_AHEAD_MS, guardMs: 0 },
    findings,
  );
  let [on, synchronised] = [false, true];
  const sync: FrameSync = new FrameSync(transparentRate(userRate).intermediate, {
    erasure: () => receiver.erasure(),
    frame(frame, aligned): void {
      if (options.frames) findings.frame(frameFields(frame, aligned));
      receiver.frame(frame, aligned);
      if (receiver.on !== on) findings.event(`status ${receiver.on ? "ON" : "OFF"}`);
      if (sync.synchronised !== synchronised)
        findings.event(`frame synchronisation ${synchronised ? "lost" : "regained"}`);
      [on, synchronised] = [receiver.on, sync.synchronised];
    },
  });
  playFlow(flow, sync, findings);
  receiver.finish();
  if (receiver.gate.dropped > 0)
    findings.notes.push(`${receiver.gate.dropped} characters were dropped as signalling noise`);
  return findings;
}
