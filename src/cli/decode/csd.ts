/** `--signal csd`: finds the traffic channel in a capture, and hands it to the decoder for its service. */

import { isCapture } from "../../../codecs/capture/index.js";
import type { RadioChannel } from "../../core/radio/channel.js";
import { radioChannel } from "../../core/radio/index.js";
import { ChannelRecogniser, type RecognisedChannel } from "../../core/v110/recogniser.js";
import { BACKWARD_RATE, directionsOf } from "../../core/v110/transparent-line.js";
import type { DecodeOptions } from "./options.js";
import { Findings } from "./output.js";
import { decodeRlp, type HeardFrame } from "./rlp.js";
import { readRlpText } from "./rlp-text.js";
import { describeFlow, playFlow, selectFlows, type RtpFlow } from "./rtp-flow.js";
import { decodeTransparent } from "./transparent.js";

interface Channel extends RecognisedChannel {
  readonly flow: RtpFlow;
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

/** The channel that most of the stream shows. */
function survey(flow: RtpFlow): Channel[] {
  const recogniser = new ChannelRecogniser();
  const tally = new Map<string, { found: RecognisedChannel; octets: number }>();
  const receive = (octets: Uint8Array, start: number, end: number): void => {
    recogniser.receive(octets, start, end);
    const { found } = recogniser;
    if (!found) return;
    const key = `${found.userRate} ${found.nonTransparent}`;
    tally.set(key, { found, octets: (tally.get(key)?.octets ?? 0) + end - start });
  };
  playFlow(flow, { receive, gap: (octets) => recogniser.gap(octets) }, new Findings());
  const [most] = [...tally.values()].sort((a, b) => b.octets - a.octets);
  return most ? [{ ...most.found, flow }] : [];
}

/** The 75 bit/s of V.23 travel in the frames of 300 or of 1200 bit/s, so only the bearer can tell. */
function characterRate({ userRate }: Channel, { bearer, from }: DecodeOptions): number {
  return bearer?.userRate === "1200/75" && from !== "answerer" && userRate <= 1200 ? BACKWARD_RATE : userRate;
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
  // A mobile that offers both may have got either.
  const excluded = userRate === undefined ? "transparent" : "non-transparent";
  const rates = Object.values(directionsOf(bearer.userRate));
  if (bearer.connectionElement !== excluded && (userRate === undefined || rates.includes(userRate))) return;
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
  const userRate = channel.nonTransparent ? undefined : characterRate(channel, options);
  checkBearer(options, userRate);
  if (userRate !== undefined) decodeTransparent(flow, userRate, options, findings);
  else {
    const radio = radioChannel(channel.userRate > 9600 ? 14.5 : channel.userRate > 4800 ? 12 : 6);
    findings.notes.push(`non-transparent, ${radio.rate} kbit/s on the radio`);
    const back = selectFlows(bytes, { signal: "csd" }, []).find(({ to }) => to === flow.from);
    decodeRlp(rlpFrames(flow, radio, findings), back ? rlpFrames(back, radio) : [], options, findings);
  }
  return findings;
}
