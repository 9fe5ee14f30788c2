/** The media of a call, as offer and answer see it: either ours, or another party's passed through. */

import { isUnspecified } from "../../../codecs/sip/address.js";
import { readSdp, type SdpError } from "../../../codecs/sip/sdp.js";
import type { DialMedia, PartyEvent, RemoteMedia } from "../../core/call/party.js";
import {
  firstFormatsIn,
  firstStreamIn,
  formatsIn,
  LocalDescription,
  type MediaStyle,
} from "./offer-answer.js";

type MediaEvent = Extract<PartyEvent, { type: "media" | "sdp" }>;

export interface Exchange {
  /** Our description. */
  readonly sdp: string;
  /** If the peer's has changed. */
  readonly event?: MediaEvent | undefined;
}

export interface SessionMedia {
  /** For a re-INVITE without SDP. */
  offer(): string;
  /** Takes the peer's description, which is an offer or the answer to ours. An error changes nothing. */
  take(sdp: string, isOffer: boolean): Exchange | SdpError;
}

interface SettledMedia extends SessionMedia {
  /** The peer's media as it is now. */
  current(): MediaEvent;
}

/** The codec stays, since a modem cannot follow a change. Only call control can have it changed. */
export class OwnMedia implements SettledMedia {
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
    const { address, port, payloadType, eventType } = this.remote;
    const next = formats.find((format) => format.payloadType === payloadType) ?? formats[0]!;
    const objection = this.local.objectionTo(next);
    if (objection) return objection;
    const ours = isOffer ? this.local.answer(next, sdp) : "";
    const same =
      next.address === address &&
      next.port === port &&
      next.payloadType === payloadType &&
      next.eventType === eventType;
    // An unspecified address is the old way to hold a stream (RFC 3264 8.4), and no place to send to.
    if (same || isUnspecified(next.address)) return { sdp: ours };
    this.remote = next;
    return { sdp: ours, event: { type: "media", remote: next } };
  }

  current(): MediaEvent {
    return { type: "media", remote: this.remote };
  }

  /** Answers an offer with another codec. */
  change(remote: RemoteMedia, offer: string): string {
    this.remote = remote;
    return this.local.answer(remote, offer);
  }
}

export class PassedMedia implements SettledMedia {
  constructor(
    /** The other party's latest description. */
    public local: string,
    private remote: string,
  ) {}

  offer(): string {
    return this.local;
  }

  current(): MediaEvent {
    return { type: "sdp", sdp: this.remote };
  }

  take(sdp: string): Exchange | SdpError {
    const stream = readSdp(sdp);
    if ("error" in stream) return stream;
    if (sdp === this.remote || isUnspecified(stream.address)) return { sdp: this.local };
    this.remote = sdp;
    return { sdp: this.local, event: { type: "sdp", sdp } };
  }
}

export interface Agreed {
  readonly media: SettledMedia;
  readonly event: MediaEvent;
}

/** Our offer, and what becomes of its answer. */
export interface Offer {
  readonly sdp: string;
  answered(answer: string): Agreed | SdpError;
}

export function offerOf(media: DialMedia, style: MediaStyle): Offer {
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
  const local = new LocalDescription(media.local, { ...style, speech: media.speech });
  return {
    sdp: local.firstOffer(media.codecs),
    answered(answer) {
      const formats = firstFormatsIn(answer, media.codecs);
      if ("error" in formats) return formats;
      const remote = formats[0]!;
      return (
        local.objectionTo(remote) ?? { media: new OwnMedia(local, remote), event: { type: "media", remote } }
      );
    },
  };
}

/** The media of an INVITE without SDP: our response has the offer, and the PRACK or ACK the answer (RFC 3261 13.2.1). */
export class LateMedia implements SessionMedia {
  private readonly first: Offer;
  private settled: SessionMedia | undefined;

  constructor(media: DialMedia, style: MediaStyle) {
    this.first = offerOf(media, style);
  }

  get answered(): boolean {
    return this.settled !== undefined;
  }

  offer(): string {
    return this.settled?.offer() ?? this.first.sdp;
  }

  take(sdp: string, isOffer: boolean): Exchange | SdpError {
    if (this.settled) return this.settled.take(sdp, isOffer);
    const agreed = this.first.answered(sdp);
    if ("error" in agreed) return agreed;
    this.settled = agreed.media;
    return { sdp: "", event: agreed.event };
  }
}
