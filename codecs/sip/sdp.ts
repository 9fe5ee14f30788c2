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
}

export interface SdpError {
  readonly error: string;
}

const CLOCK_RATE = 8000;
const PACKET_TIME_MS = 20;
/** RFC 3551 6: these need no `rtpmap`. */
const STATIC_TYPES = new Map([
  [0, "PCMU"],
  [8, "PCMA"],
]);
/** RFC 3264 6.1. */
const ANSWERING_DIRECTION = {
  sendrecv: "sendrecv",
  sendonly: "recvonly",
  recvonly: "sendonly",
  inactive: "inactive",
} as const;

/** The library runs dozens of unbounded patterns over each line, so it sees only short lines that we use. */
const USED_LINE = /^(m=|c=|a=(rtpmap:|sendrecv|sendonly|recvonly|inactive))/;
const MAX_LINE = 512;

function parseUsedLines(text: string): SessionDescription {
  const lines = text.split(/[\r\n]+/).filter((line) => USED_LINE.test(line));
  return parse(lines.map((line) => line.slice(0, MAX_LINE)).join("\n"));
}

/** The library turns whatever looks like a number into one and leaves out what it cannot read. */
const textOf = (field: string | number | undefined): string => String(field ?? "");

function formatsOf(media: MediaDescription): SdpFormat[] {
  const listed = textOf(media.payloads).split(" ");
  const types = new Set(listed.filter((type) => /^\d{1,3}$/.test(type)).map(Number));
  return [...types].flatMap((payloadType) => {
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

function audioOf({ port, formats }: SdpStream): MediaDescription {
  return {
    type: "audio",
    port,
    protocol: "RTP/AVP",
    payloads: formats.map(({ payloadType }) => payloadType).join(" "),
    rtp: formats.map(({ codec, payloadType }) => ({ payload: payloadType, codec, rate: CLOCK_RATE })),
    fmtp: [],
    ptime: PACKET_TIME_MS,
    direction: "sendrecv",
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
