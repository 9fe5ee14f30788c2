/** Session descriptions (RFC 4566) with one RTP audio stream, for SIP and for MNCC. */

import { parse, write, type MediaDescription, type SessionDescription } from "sdp-transform";
import { isIpLiteral, isPort } from "./address.js";

export interface SdpFormat {
  readonly codec: string;
  readonly payloadType: number;
}

export interface SdpStream {
  readonly address: string;
  readonly port: number;
  /** In order of preference. */
  readonly formats: readonly SdpFormat[];
}

export interface SdpSession extends SdpStream {
  readonly sessionId: number;
  readonly version: number;
  /** The G.711 formats carry a modem's signal (V.152). */
  readonly voiceBandData?: boolean | undefined;
}

export interface SdpError {
  readonly error: string;
}

const CLOCK_RATE = 8000;
const PACKET_TIME_MS = 20;
/** RFC 3551 6: these need no `rtpmap`. */
const STATIC_TYPES = new Map([
  [0, "PCMU"],
  [3, "GSM"],
  [4, "G723"],
  [5, "DVI4"],
  [7, "LPC"],
  [8, "PCMA"],
  [9, "G722"],
  [12, "QCELP"],
  [15, "G728"],
  [18, "G729"],
]);
const G711 = ["PCMA", "PCMU"];
const COMPRESSING =
  /^((AAL2-)?G\.?72[2-9]|G719|GSM|AMR|EVS|EVRC|VMR-WB|OPUS|ILBC|SPEEX|SILK|ISAC|CODEC2|MELP|BV(16|32)|DVI4|LPC|QCELP)/i;
/** V.152 7.1.0.1. Its own examples have a space after the colon, and some gateways a prefix. */
const VBD_MARK = /^(?:X-)?gpmd: ?(\d{1,3}) (?:.*[; ])?vbd=yes\b/i;
/** RFC 3108 5.6.3.2 and 5.6.3.3. */
const NO_VOICE_PROCESSING = ["silenceSupp:off - - - -", "ecan:fb off -"];
/** RFC 3264 6.1. */
const ANSWERING_DIRECTION = {
  sendrecv: "sendrecv",
  sendonly: "recvonly",
  recvonly: "sendonly",
  inactive: "inactive",
} as const;

/** The library runs dozens of unbounded patterns over each line, so it sees only short lines that we use. */
const USED_LINE = /^(m=|c=|a=(rtpmap:|(X-)?gpmd:|sendrecv|sendonly|recvonly|inactive))/;
const MAX_LINE = 512;

function parseUsedLines(text: string): SessionDescription {
  const lines = text.split(/[\r\n]+/).filter((line) => USED_LINE.test(line));
  return parse(lines.map((line) => line.slice(0, MAX_LINE)).join("\n"));
}

/** The library turns whatever looks like a number into one and leaves out what it cannot read. */
const textOf = (field: string | number | undefined): string => String(field ?? "");

/** Whether the codec models speech or drops bits, so that a modem's signal does not pass it whole. */
export const isCompressing = (codec: string): boolean => COMPRESSING.test(codec);

/** Those marked for voice-band data come first, since the peer treats the others as voice. */
function formatsOf(media: MediaDescription): SdpFormat[] {
  const listed = textOf(media.payloads).split(" ");
  const types = new Set(listed.filter((type) => /^\d{1,3}$/.test(type)).map(Number));
  const marked = new Set(media.invalid?.map(({ value }) => Number(VBD_MARK.exec(textOf(value))?.[1])));
  const preferred = [...types].sort((a, b) => Number(marked.has(b)) - Number(marked.has(a)));
  return preferred.flatMap((payloadType) => {
    const mapped = media.rtp.find((entry) => entry.payload === payloadType);
    const codec = mapped ? textOf(mapped.codec).toUpperCase() : STATIC_TYPES.get(payloadType);
    return codec && payloadType < 128 ? [{ codec, payloadType }] : [];
  });
}

function streamOf(media: MediaDescription, session: SessionDescription): SdpStream | SdpError {
  if (media.type !== "audio") return { error: "it has no audio stream" };
  if (media.protocol !== "RTP/AVP") return { error: "its audio is not plain RTP/AVP" };
  if (media.port === 0) return { error: "its audio stream is refused with port 0" };
  if (!isPort(media.port)) return { error: "its audio port is not between 1 and 65535" };
  const address = textOf((media.connection ?? session.connection)?.ip);
  if (!isIpLiteral(address)) return { error: "its connection address is missing or not an IP address" };
  const formats = formatsOf(media);
  if (formats.length === 0) return { error: "its audio stream names no codec" };
  return { address, port: media.port, formats };
}

const usableMedia = (session: SessionDescription): MediaDescription | undefined =>
  session.media.find((media) => !("error" in streamOf(media, session)));

/** The first usable audio stream. An error is a clause about the description: "it has no audio stream". */
export function readSdp(text: string): SdpStream | SdpError {
  const session = parseUsedLines(text);
  const media = usableMedia(session) ?? session.media.find(({ type }) => type === "audio");
  return media ? streamOf(media, session) : { error: "it has no audio stream" };
}

function audioOf({ port, formats, voiceBandData }: SdpSession): MediaDescription {
  const marks = formats
    .filter(({ codec }) => voiceBandData && G711.includes(codec))
    .map(({ payloadType }) => `gpmd:${payloadType} vbd=yes`);
  return {
    type: "audio",
    port,
    protocol: "RTP/AVP",
    payloads: formats.map(({ payloadType }) => payloadType).join(" "),
    rtp: formats.map(({ codec, payloadType }) => ({ payload: payloadType, codec, rate: CLOCK_RATE })),
    fmtp: [],
    ptime: PACKET_TIME_MS,
    direction: "sendrecv",
    // The library's name for attributes that it does not know.
    invalid: marks.length > 0 ? [...marks, ...NO_VOICE_PROCESSING].map((value) => ({ value })) : [],
  };
}

function writeSession({ address, sessionId, version }: SdpSession, media: MediaDescription[]): string {
  const ipVer = address.includes(":") ? 6 : 4;
  return write({
    version: 0,
    origin: { username: "-", sessionId, sessionVersion: version, netType: "IN", ipVer, address },
    name: "-",
    connection: { version: ipVer, ip: address },
    timing: { start: 0, stop: 0 },
    media,
  });
}

export const writeSdp = (session: SdpSession): string => writeSession(session, [audioOf(session)]);

/** Accepts the stream that `readSdp` finds in the offer and refuses the others in place (RFC 3264 6). */
export function writeSdpAnswer(session: SdpSession, offerText: string): string {
  const offer = parseUsedLines(offerText);
  const accepted = usableMedia(offer);
  const answer = offer.media.map((media): MediaDescription => {
    if (media === accepted) {
      const direction = ANSWERING_DIRECTION[media.direction ?? offer.direction ?? "sendrecv"];
      return { ...audioOf(session), direction };
    }
    const type = textOf(media.type) || "audio";
    const protocol = textOf(media.protocol) || "RTP/AVP";
    return { type, port: 0, protocol, payloads: textOf(media.payloads) || "0", rtp: [], fmtp: [] };
  });
  return writeSession(session, answer);
}
