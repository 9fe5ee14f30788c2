/** The API's values in words, the same on the page and in the terminal. */

import type {
  CallDetail,
  CallSummary,
  Peer,
  RtpFigures,
  Side,
  SideDetail,
  SideFigures,
  Step,
} from "./types.js";

/** Controls, line separators and the marks that reorder text. A caller could forge a line with them. */
const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\p{Cs}]/gu;

export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u{${character.codePointAt(0)!.toString(16)}}`);
}

export function count(value: number, noun: string): string {
  return `${value.toLocaleString("en")} ${noun}${value === 1 ? "" : "s"}`;
}

export function duration(from: string, to: string): string {
  const seconds = Math.max(0, Math.floor((Date.parse(to) - Date.parse(from)) / 1000));
  const [minutes, hours] = [Math.floor(seconds / 60), Math.floor(seconds / 3600)];
  if (minutes === 0) return `${seconds} s`;
  if (hours === 0) return `${minutes} min ${seconds % 60} s`;
  return hours < 48 ? `${hours} h ${minutes % 60} min` : `${Math.floor(hours / 24)} days`;
}

/** The time where the reader is, with the date unless that is today. */
export function clock(time: string): string {
  const date = new Date(time);
  const today = date.toDateString() === new Date().toDateString();
  return `${today ? "" : `${date.toDateString().slice(4, 10)} `}${date.toTimeString().slice(0, 8)}`;
}

/** The reader's offset from UTC, in which the log and the records are. */
export function zone(time: string): string {
  return new Date(time).toTimeString().slice(9, 17).replace("GMT", "UTC").replace("+0000", "");
}

function offset(from: string, to: string): string {
  return `${(Math.max(0, Date.parse(to) - Date.parse(from)) / 1000).toFixed(2)} s`;
}

/** From the first step, since an NMT mobile signals for seconds before its call starts. */
export function stepTime({ ladder, startedAt }: CallDetail, { at }: Pick<Step, "at">): string {
  return offset(ladder[0]?.at ?? startedAt, at);
}

/** A worker's load counts as high from a little below where calls are refused. */
export const HIGH_LOAD = 0.65;

export function peerCalls({ calls, maxCalls }: Peer): string {
  return maxCalls === null ? count(calls, "call") : `${calls} of ${count(maxCalls, "call")}`;
}

export const omission = (steps: number): string =>
  `Not kept: ${count(steps, "step")} from the middle of the call.`;

export function factsOf(call: CallDetail): [label: string, value: string][] {
  const { bearer, from, to, imsi, startedAt, answeredAt, endedAt, now } = call;
  const facts: [string, string][] = [
    ["Bearer", bearer],
    ["Route", to === null ? `${from}, not routed` : `${from} to ${to}`],
    ["Started", `${clock(startedAt)} ${zone(startedAt)}`],
    ["Answered", answeredAt === null ? "no" : `at ${stepTime(call, { at: answeredAt })}`],
    ["Length", duration(startedAt, endedAt ?? now)],
  ];
  return imsi === null ? facts : [...facts, ["IMSI", imsi]];
}

export const SIDE_NAMES: Record<Side, string> = { mobile: "Mobile side", fixed: "Fixed side" };

const STATES: Record<string, string> = {
  assigning: "setting up",
  changing: "to speech",
  draining: "last data",
  closing: "clearing",
};

export function stateOf({ outcome, state }: CallSummary): string {
  return outcome === "live" ? (STATES[state] ?? state) : outcome;
}

/** One line: what a call is doing, or why it ended. */
export function gist({ ending, progress }: CallSummary): string {
  return ending ? (ending.verdict ?? ending.reason) : progress;
}

export function clearing({ by, cause, causeName }: NonNullable<CallSummary["ending"]>): string {
  return `Cleared by the ${by === "gateway" ? by : `${by} side`} with cause ${cause} (${causeName}).`;
}

const LEGS: Record<string, string> = {
  modem: "Modem",
  speech: "Speech",
  transparent: "V.110, transparent",
  "non-transparent": "RLP, non-transparent",
  isdn: "V.110 to the ISDN",
  dms: "NMT DMS",
  tcp: "TCP host",
  telnet: "Telnet host",
  rfc2217: "RFC 2217 host",
};

/** The kind of leg and the party's RTP, as far as there are any. */
export function aboutSide({ leg, codec, address }: SideDetail): string[] {
  return [...(leg ? [LEGS[leg] ?? leg] : []), ...(codec && address ? [`${codec}, ${address}`] : [])];
}

/** What our modem is doing in each phase of its handshake. */
export const MODEM_PHASES: Record<string, string> = {
  "off-line": "waiting for the mobile",
  "calling-tone": "listening for the answer tone",
  "answer-delay": "silent before the answer tone",
  "answer-tone": "in the answer tone",
  "carrier-wait": "waiting for the far modem's carrier",
  ranging: "measuring the round trip",
  "rate-exchange": "agreeing on a rate",
  "rate-refused": "without a rate in common",
  training: "training its equaliser",
  "final-training": "training at the agreed rate",
  data: "connected",
  retraining: "retraining",
};

export interface Figure {
  readonly label: string;
  readonly value: string;
  /** It counts faults, and is not 0. */
  readonly bad: boolean;
}

const FAULT = "fault";

/** A label, and a unit or FAULT. `LINK` stands for the leg's error-correcting protocol. */
const LEG_FIGURES: Record<string, readonly [label: string, unit?: string]> = {
  modem: ["Modulation"],
  phase: ["Handshake"],
  synchronised: ["Synchronised"],
  snrDb: ["SNR", "dB"],
  levelDbm0: ["Level", "dBm0"],
  receiveRate: ["Receiving at", "bit/s"],
  transmitRate: ["Sending at", "bit/s"],
  retrains: ["Retrains", FAULT],
  radioRate: ["Radio channel", "kbit/s"],
  isdnRate: ["Rate", "bit/s"],
  rlpVersion: ["RLP version"],
  errorControl: ["Error control"],
  compression: ["Compression"],
  retransmissions: ["LINK retransmissions", FAULT],
  goodFrames: ["LINK good frames"],
  badFrames: ["LINK bad frames", FAULT],
  checkpoints: ["LINK checkpoints"],
  rejects: ["LINK rejects", FAULT],
  resets: ["LINK resets", FAULT],
  roundTripMs: ["LINK round trip", "ms"],
  strandedFrames: ["Frames out of sequence", FAULT],
  outOfSequence: ["Frames out of sequence", FAULT],
  truncated: ["Cut to 7 bits", FAULT],
  syncLosses: ["Losses of frame sync", FAULT],
  alignmentErrors: ["Alignment errors", FAULT],
  lostFrames: ["Lost frames", FAULT],
  noiseCharacters: ["Noise characters dropped"],
  slips: ["Slips", FAULT],
  unwritten: ["Not yet written"],
};

function figure(label: string, value: number | string, unit?: string): Figure {
  const text = typeof value === "number" ? value.toLocaleString("en", { useGrouping: !unit }) : value;
  if (unit === FAULT) return { label, value: text, bad: value !== 0 };
  return { label, value: unit ? `${text} ${unit}` : text, bad: false };
}

function fromCamelCase(key: string): string {
  return key.charAt(0).toUpperCase() + key.slice(1).replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

/** The share of the stream that never arrived, taking a packet as 20 ms. */
export function lossOf({ lostMs, received }: RtpFigures): number {
  return lostMs === 0 ? 0 : lostMs / (lostMs + 20 * received);
}

export const percent = (share: number): string => `${(100 * share).toFixed(share < 0.001 ? 2 : 1)} %`;

function rtpFigures(rtp: RtpFigures): Figure[] {
  const { lostMs, peer } = rtp;
  const unlessZero = (label: string, value = 0): Figure[] => (value ? [figure(label, value, FAULT)] : []);
  return [
    {
      label: "Loss",
      value: lostMs ? `${Math.round(lostMs)} ms (${percent(lossOf(rtp))})` : "none",
      bad: lostMs > 0,
    },
    figure("Packets received", rtp.received),
    figure("Packets sent", rtp.sent),
    figure("Jitter", rtp.jitterMs, "ms"),
    figure("Clock offset", rtp.clockPpm, "ppm"),
    ...unlessZero("Late packets", rtp.late),
    // OsmoMGW starts every stream with a datagram that is not RTP.
    ...(rtp.ignored > 1 ? [figure("Ignored packets", rtp.ignored, FAULT)] : []),
    ...unlessZero("Packets from elsewhere", rtp.foreign),
    ...unlessZero("Stream restarts", rtp.restarts),
    ...unlessZero("Lost on the way there", peer?.lostPackets),
  ];
}

/** A side's figures under their headings. A figure that this table does not know goes by its key. */
export function figuresOf(leg: string | null, figures: SideFigures): [heading: string, Figure[]][] {
  const link = leg === "modem" ? "V.42" : leg === "dms" ? "DMS" : "RLP";
  const keys = new Set([
    ...Object.keys(LEG_FIGURES).filter((key) => key in figures.leg),
    ...Object.keys(figures.leg),
  ]);
  const ofLeg = [...keys].map((key) => {
    const value = figures.leg[key]!;
    // The fill that a BTS sends until the mobile has connected is no RLP frame either.
    const fill = key === "badFrames" && link === "RLP";
    const [label, unit] = fill ? ["Idle or bad frames"] : (LEG_FIGURES[key] ?? [fromCamelCase(key)]);
    // A modem is off line until the answer too, so a refused call must not seem to have waited for the mobile.
    const phase = value === "off-line" ? "not started" : (MODEM_PHASES[value] ?? value);
    return figure(label.replace("LINK", link), key === "phase" ? phase : value, unit);
  });
  const { delivered, undelivered, parityErrors, rtp } = figures;
  const characters = [
    figure("Delivered", delivered),
    figure("Not delivered", undelivered, FAULT),
    ...(parityErrors > 0 ? [figure("Wrong parity", parityErrors, FAULT)] : []),
  ];
  const groups: [string, Figure[]][] = [
    ["Link", ofLeg],
    ["Characters to this side", characters],
    ["RTP", rtp ? rtpFigures(rtp) : []],
  ];
  return groups.filter(([, rows]) => rows.length > 0);
}
