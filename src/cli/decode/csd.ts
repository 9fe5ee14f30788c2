/** `--signal csd`: finds the traffic channel in a capture, and hands it to the decoder for its service. */

import { isCapture } from "../../../codecs/capture/index.js";
import { readEBits, type IntermediateRate } from "../../../codecs/v110.js";
import type { RadioChannel } from "../../core/radio/channel.js";
import { RADIO_CHANNELS } from "../../core/radio/index.js";
import { FrameSync, type FrameSink } from "../../core/v110/frame-sync.js";
import { userRateOf } from "../../core/v110/transparent-line.js";
import type { DecodeOptions } from "./options.js";
import { Findings } from "./output.js";
import { decodeRlp, type HeardFrame } from "./rlp.js";
import { readRlpText } from "./rlp-text.js";
import { describeFlow, playFlow, selectFlows, type RtpFlow } from "./rtp-flow.js";
import { decodeTransparent } from "./transparent.js";

/** `ms` is how much of the stream fits the service. */
type Channel = { readonly flow: RtpFlow; readonly ms: number } & (
  { readonly userRate: number } | { readonly radio: RadioChannel }
);

function surveyTransparent(flow: RtpFlow, intermediate: IntermediateRate): Channel[] {
  const seen = new Array<number>(8).fill(0);
  const count: FrameSink = {
    frame(frame, aligned): void {
      if (aligned) seen[readEBits(frame) & 7]!++;
    },
    erasure: () => undefined,
  };
  playFlow(flow, new FrameSync(intermediate, count), new Findings());
  const most = Math.max(...seen);
  const userRate = userRateOf(intermediate, seen.indexOf(most));
  return userRate === undefined ? [] : [{ flow, userRate, ms: (most * 80) / intermediate }];
}

function rlpFrames(flow: RtpFlow, radio: RadioChannel, findings = new Findings()): HeardFrame[] {
  const frames: HeardFrame[] = [];
  const receiver = radio.receiver({
    frame: (octets) => frames.push({ timeMs: findings.timeMs, octets: octets.slice() }),
    erasure: () => frames.push({ timeMs: findings.timeMs }),
  });
  playFlow(flow, receiver, findings);
  if (receiver.alignmentErrors > 0)
    findings.notes.push(`the parts of an RLP frame were out of turn ${receiver.alignmentErrors} times`);
  return frames;
}

/** Recognises the channel from the frames, as the BTS wrote them. */
function survey(flow: RtpFlow): Channel[] {
  const nonTransparent = RADIO_CHANNELS.map((radio) => ({
    flow,
    radio,
    ms: radio.frameMs * rlpFrames(flow, radio).filter(({ octets }) => octets).length,
  }));
  return [...surveyTransparent(flow, 16), ...surveyTransparent(flow, 8), ...nonTransparent]
    .filter(({ ms }) => ms > 0)
    .sort((a, b) => b.ms - a.ms)
    .slice(0, 1);
}

function findChannel(bytes: Uint8Array, options: DecodeOptions, notes: string[]): Channel {
  const channels = selectFlows(bytes, options, notes).flatMap(survey);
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

function checkBearer({ bearer }: DecodeOptions, userRate: number | undefined): void {
  if (!bearer) return;
  if (bearer.synchronous) throw new Error("synchronous calls are not supported");
  // A mobile that offers both may have got either.
  const excluded = userRate === undefined ? "transparent" : "non-transparent";
  if (bearer.connectionElement !== excluded && (userRate ?? bearer.userRate) === bearer.userRate) return;
  const found =
    userRate === undefined ? "non-transparent channel" : `transparent channel at ${userRate} bit/s`;
  throw new Error(`the frames show a ${found}, which is not what --bearer says; leave it out to decode that`);
}

export function decodeCsd(bytes: Uint8Array, options: DecodeOptions): Findings {
  const findings = new Findings();
  if (!isCapture(bytes)) {
    const { uplink, downlink } = readRlpText(bytes);
    checkBearer(options, undefined);
    const [frames, opposite] = options.from === "answerer" ? [downlink, uplink] : [uplink, downlink];
    findings.notes.push(`RLP frames as text, ${frames === uplink ? "from" : "to"} the mobile`);
    decodeRlp(frames, opposite, options, findings);
    return findings;
  }

  const channel = findChannel(bytes, options, findings.notes);
  const { flow } = channel;
  checkBearer(options, "userRate" in channel ? channel.userRate : undefined);
  if ("userRate" in channel) decodeTransparent(flow, channel.userRate, options, findings);
  else {
    findings.notes.push(`non-transparent, ${channel.radio.rate} kbit/s on the radio`);
    const back = selectFlows(bytes, { signal: "csd" }, []).find(({ to }) => to === flow.from);
    decodeRlp(
      rlpFrames(flow, channel.radio, findings),
      back ? rlpFrames(back, channel.radio) : [],
      options,
      findings,
    );
  }
  return findings;
}
