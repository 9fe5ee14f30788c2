/** The offer/answer state of one call (RFC 3264). */

import { randomInt } from "node:crypto";
import { isUnspecified } from "../../../codecs/sip/address.js";
import {
  isCompressing,
  readSdp,
  writeSdp,
  writeSdpAnswer,
  type SdpError,
  type SdpStream,
} from "../../../codecs/sip/sdp.js";
import type { Codec, Endpoint, RemoteMedia } from "../../core/call/party.js";

type Format = Pick<RemoteMedia, "codec" | "payloadType" | "eventType">;

/** CLEARMODE has no static type (RFC 4040). Any dynamic one would do. */
const PAYLOAD_TYPE: Readonly<Record<Codec, number>> = { PCMU: 0, PCMA: 8, CLEARMODE: 97 };
const EVENTS = { codec: "telephone-event", payloadType: 101 };
export const CODECS = Object.keys(PAYLOAD_TYPE) as readonly Codec[];

/** The peer's formats that are among `codecs`, in the peer's order. Never an empty list. */
export function formatsIn(sdp: string, codecs: readonly Codec[]): RemoteMedia[] | SdpError {
  return usableIn(readSdp(sdp), codecs);
}

export function usableIn(stream: SdpStream | SdpError, codecs: readonly Codec[]): RemoteMedia[] | SdpError {
  if ("error" in stream) return stream;
  const { address, port } = stream;
  const eventType = stream.formats.find(({ codec }) => codec === EVENTS.codec.toUpperCase())?.payloadType;
  const usable = stream.formats.flatMap(({ codec: name, payloadType }) => {
    const codec = codecs.find((candidate) => candidate === name);
    return codec
      ? [{ address, port, codec, payloadType, ...(eventType !== undefined && { eventType }) }]
      : [];
  });
  if (usable.length > 0) return usable;
  const theirs = stream.formats.slice(0, 8).map(({ codec }) => codec.slice(0, 20));
  const why = theirs.some(isCompressing) ? ", since a codec that compresses speech destroys data" : "";
  return { error: `it has ${theirs.join(", ")} where the call needs ${codecs.join(" or ")}${why}` };
}

/** The stream of a description that sets media up, which must say where to send. */
export function firstStreamIn(sdp: string): SdpStream | SdpError {
  if (sdp === "") return { error: "it is missing" };
  const stream = readSdp(sdp);
  return "error" in stream || !isUnspecified(stream.address)
    ? stream
    : { error: "it gives no address to send to" };
}

/** As `formatsIn`, for such a description. */
export function firstFormatsIn(sdp: string, codecs: readonly Codec[]): RemoteMedia[] | SdpError {
  return usableIn(firstStreamIn(sdp), codecs);
}

export interface MediaStyle {
  /** It stands in for our own. */
  readonly publicAddress?: string | undefined;
  /** G.711 carries a modem (V.152). */
  readonly voiceBandData: boolean;
  /** It carries speech instead, with telephone events (RFC 4733) beside it. */
  readonly speech?: boolean | undefined;
}

export class LocalDescription {
  private readonly sessionId = randomInt(1, 2 ** 31);
  private version = 0;
  private last = "";
  private lastOffer: string | undefined;

  constructor(
    private readonly media: Endpoint,
    private readonly style: MediaStyle,
  ) {}

  /** Our socket has one IP version, and a stream on the other would just be silent. */
  objectionTo({ address }: Endpoint): SdpError | undefined {
    return isUnspecified(address) || address.includes(":") === this.media.address.includes(":")
      ? undefined
      : { error: `its address ${address} has another IP version than rtp.address` };
  }

  firstOffer(codecs: readonly Codec[]): string {
    return this.write(
      codecs.map((codec) => ({ codec, payloadType: PAYLOAD_TYPE[codec], eventType: EVENTS.payloadType })),
    );
  }

  /** For a re-INVITE without SDP. It keeps the streams of the last exchange (8), but not a hold. */
  offer(format: Format): string {
    return this.write([format], this.lastOffer?.replace(/^a=(sendonly|recvonly|inactive)/gm, "a=sendrecv"));
  }

  answer(format: Format, offer: string): string {
    this.lastOffer = offer;
    return this.write([format], offer);
  }

  /** The version goes up only when the text changes (8). */
  private write(formats: readonly Format[], offer?: string): string {
    const text = (): string => {
      const { publicAddress: address = this.media.address, voiceBandData, speech } = this.style;
      const payloadType = speech ? formats[0]?.eventType : undefined;
      const session = {
        ...this.media,
        address,
        voiceBandData: voiceBandData && !speech,
        formats: payloadType === undefined ? formats : [...formats, { ...EVENTS, payloadType }],
        sessionId: this.sessionId,
        version: this.version,
      };
      return offer === undefined ? writeSdp(session) : writeSdpAnswer(session, offer);
    };
    if (this.last === "" || text() !== this.last) {
      this.version++;
      this.last = text();
    }
    return this.last;
  }
}
