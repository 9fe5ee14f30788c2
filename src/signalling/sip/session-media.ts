/** The media of a call, as offer and answer see it: either ours, or another party's passed through. */

import { isUnspecified } from "../../../codecs/sip/address.js";
import { readSdp, type SdpError } from "../../../codecs/sip/sdp.js";
import type { DialMedia, PartyEvent, RemoteMedia } from "../../core/call/party.js";
import { firstFormatsIn, firstStreamIn, formatsIn, LocalDescription } from "./offer-answer.js";

export interface Exchange {
  /** Our description. */
  readonly sdp: string;
  /** If the peer's has changed. */
  readonly event?: Extract<PartyEvent, { type: "media" | "sdp" }> | undefined;
}

export interface SessionMedia {
  /** For a re-INVITE without SDP. */
  offer(): string;
  /** Takes the peer's description, which is an offer or the answer to ours. An error changes nothing. */
  take(sdp: string, isOffer: boolean): Exchange | SdpError;
}

/** The codec stays, since a modem cannot follow a change. Only call control can have it changed. */
export class OwnMedia implements SessionMedia {
  constructor(
    private readonly local: LocalDescription,
    private remote: RemoteMedia,
  ) {}

  offer(): string {
    return this.local.offer(this.remote);
  }

  take(sdp: string, isOffer: boolean): Exchange | SdpError {
    const formats = formatsIn(sdp, [this.remote.codec]);
    if ("error" in formats) return formats;
    const { address, port, payloadType } = this.remote;
    const next = formats.find((format) => format.payloadType === payloadType) ?? formats[0]!;
    const ours = isOffer ? this.local.answer(next, sdp) : "";
    const same = next.address === address && next.port === port && next.payloadType === payloadType;
    // An unspecified address is the old way to hold a stream (RFC 3264 8.4), and no place to send to.
    if (same || isUnspecified(next.address)) return { sdp: ours };
    this.remote = next;
    return { sdp: ours, event: { type: "media", remote: next } };
  }

  /** Answers an offer with another codec. */
  change(remote: RemoteMedia, offer: string): string {
    this.remote = remote;
    return this.local.answer(remote, offer);
  }
}

export class PassedMedia implements SessionMedia {
  constructor(
    /** The other party's latest description. */
    public local: string,
    private remote: string,
  ) {}

  offer(): string {
    return this.local;
  }

  take(sdp: string): Exchange | SdpError {
    const stream = readSdp(sdp);
    if ("error" in stream) return stream;
    if (sdp === this.remote || isUnspecified(stream.address)) return { sdp: this.local };
    this.remote = sdp;
    return { sdp: this.local, event: { type: "sdp", sdp } };
  }
}

/** Our offer, and what becomes of its answer. */
export interface Offer {
  readonly sdp: string;
  answered(
    answer: string,
  ): { media: SessionMedia; event: Extract<PartyEvent, { type: "media" | "sdp" }> } | SdpError;
}

export function offerOf(media: DialMedia): Offer {
  if ("sdp" in media) {
    const { sdp } = media;
    return {
      sdp,
      answered(answer) {
        const stream = firstStreamIn(answer);
        return "error" in stream
          ? stream
          : { media: new PassedMedia(sdp, answer), event: { type: "sdp", sdp: answer } };
      },
    };
  }
  const local = new LocalDescription(media.local);
  return {
    sdp: local.firstOffer(media.codecs),
    answered(answer) {
      const formats = firstFormatsIn(answer, media.codecs);
      if ("error" in formats) return formats;
      const remote = formats[0]!;
      return { media: new OwnMedia(local, remote), event: { type: "media", remote } };
    },
  };
}
