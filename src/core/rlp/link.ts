/** An RLP entity (GSM 04.22 5.3): its modes, the unnumbered procedures, and the choice of each frame to send. */

import {
  emptyRlpHeader,
  HEADER_OCTETS,
  infoOctets,
  readRlpFrame,
  sealRlpFrame,
  type Unnumbered,
} from "../../../codecs/rlp/frame.js";
import { readXid, writeXid, type Xid } from "../../../codecs/rlp/xid.js";
import type { RadioChannel, RlpFrameSink, RlpFrameSource } from "../radio/channel.js";
import {
  adopt,
  answerTo,
  compressionOf,
  initialParameters,
  offerOf,
  sameCompression,
  type RlpParameters,
  type RlpRole,
  type RlpSettings,
} from "./parameters.js";
import { RlpReceiver } from "./receiver.js";
import { RlpSender, type InfoSource } from "./sender.js";
import { Timing } from "./timing.js";

/** A second SABM that follows a successful one resets the peer's link, so it waits longer than any round trip. */
const SABM_REPEAT_MS = 1500;
/** While the peer is not heard, its link may be up behind an outage, so the repeat waits longer than most. */
const BLIND_SABM_REPEAT_MS = 4000;
const HEARD_LATELY_MS = 100;
/** The call is cleared next in any case. */
const DISC_ATTEMPTS = 2;

export type RlpEvent =
  | "connected"
  | "negotiated"
  /** The peer starts the numbering anew. The frames in the window are still there to be looked at. */
  | "reset"
  /** Our repeated SABM has reset the peer's link. */
  | "restarted"
  /** By the peer's DISC. */
  | "disconnected"
  /** The peer says DM, though the link was up. */
  | "disowned"
  /** N2 attempts brought no answer. */
  | "failed";

export interface RlpUser extends InfoSource {
  /** User data has passed, so there is no point in it at which compression could change. */
  readonly dataHasPassed: boolean;
  event(event: RlpEvent): void;
}

export type RlpMode = "disconnected" | "connecting" | "connected" | "disconnecting" | "released";

export class RlpLink implements RlpFrameSink, RlpFrameSource {
  mode: RlpMode = "disconnected";
  goodFrames = 0;
  badFrames = 0;
  readonly parameters: RlpParameters;
  readonly timing: Timing;
  readonly sender: RlpSender;
  readonly receiver: RlpReceiver;

  private readonly heard = emptyRlpHeader();
  private readonly header = emptyRlpHeader();
  private readonly infoIn: Uint8Array;
  private readonly infoOut: Uint8Array;
  /** Our XID command, until it is answered. */
  private offer: Xid | undefined;
  /** Of our XID, SABM or DISC. */
  private attempts = 0;
  private attemptAt = -Infinity;
  private sabms = 0;
  private heardAt = -Infinity;
  /** The peer has sent an S or I+S frame, so it knows that the link is up. */
  private confirmed = false;
  // One response of each kind can wait, which is all that a peer may have outstanding.
  private xidResponse: Xid | undefined;
  private testResponse: { readonly info: Uint8Array; readonly final: boolean } | undefined;
  private modeResponse: "UA" | "DM" | undefined;
  private modeFinal = false;
  private finalDue = false;

  constructor(
    private readonly role: RlpRole,
    private readonly settings: RlpSettings,
    channel: Pick<RadioChannel, "frameOctets" | "frameMs">,
    private readonly user: RlpUser,
  ) {
    const octets = infoOctets(channel.frameOctets);
    this.infoIn = new Uint8Array(octets);
    this.infoOut = new Uint8Array(octets);
    this.parameters = initialParameters(settings);
    this.timing = new Timing(channel.frameMs, this.parameters);
    this.sender = new RlpSender(octets, this.parameters, this.timing);
    this.receiver = new RlpReceiver(octets, this.parameters, this.timing);
  }

  /**
   * Tries until the link is up, so the caller bounds the wait. The mobile sends an XID first, since only it
   * knows whether its user wants compression.
   */
  connect(): void {
    if (this.role === "mobile") this.offer = offerOf(this.settings);
    if (this.mode === "disconnected") this.enter("connecting");
  }

  disconnect(): void {
    this.offer = undefined;
    this.enter(this.mode === "connected" ? "disconnecting" : "released");
  }

  frame(octets: Uint8Array): void {
    const { heard, infoIn } = this;
    if (!readRlpFrame(octets, heard)) {
      this.erasure();
      return;
    }
    this.goodFrames++;
    this.heardAt = this.timing.now;
    for (let i = infoIn.length - 1; i >= 0; i--) infoIn[i] = octets[HEADER_OCTETS + i]!;
    if (heard.ns < 0) this.receiver.missed();
    if (heard.nr >= 0) this.numbered();
    else if (heard.command) this.command();
    else this.response();
  }

  erasure(): void {
    this.badFrames++;
    this.receiver.missed();
  }

  nextFrame(octets: Uint8Array): void {
    this.timing.now += this.timing.frameMs;
    this.infoOut.fill(0);
    if (!this.chooseResponse() && !this.chooseCommand()) {
      if (this.mode === "connected") this.chooseNumbered();
      else this.choose("NULL", false, false);
    }
    octets.set(this.infoOut, HEADER_OCTETS);
    sealRlpFrame(octets, this.header);
  }

  private numbered(): void {
    const { heard } = this;
    const poll = heard.command && heard.pollFinal;
    // The peer's UA was lost. Another SABM would reset its link, and it would drop what it has sent.
    if (this.mode === "connecting" && this.sabms > 0) this.up();
    if (this.mode !== "connected") {
      if (poll && (this.mode === "disconnected" || this.mode === "released")) this.respond("DM");
      return;
    }
    this.confirmed = true;
    this.finalDue ||= poll;
    this.sender.supervise(heard);
    // Until our XID is answered we cannot know whether the information is compressed. It will come again.
    if (heard.ns >= 0 && !this.offer) this.receiver.information(heard.ns, this.infoIn);
  }

  // UI carries nothing that a relay could use, and REMAP belongs to a change of channel coding.
  private command(): void {
    switch (this.heard.type) {
      case "SABM":
        this.setMode();
        break;
      case "DISC": {
        const up = this.mode === "connected";
        this.respond(up || this.mode === "disconnecting" || this.mode === "released" ? "UA" : "DM");
        if (up || this.mode === "disconnecting") this.enter("released");
        if (up) this.user.event("disconnected");
        break;
      }
      case "XID":
        this.negotiate(readXid(this.infoIn));
        break;
      case "TEST":
        this.testResponse = { info: this.infoIn.slice(), final: this.heard.pollFinal };
        break;
      default:
    }
  }

  private setMode(): void {
    if (this.mode === "disconnecting" || this.mode === "released") {
      this.respond("DM");
      return;
    }
    this.respond("UA");
    if (this.mode !== "connected") this.up();
    // Before the peer's first numbered frame, a SABM is a repeat. What we have sent keeps its numbers, and is recovered.
    else if (this.confirmed) {
      this.user.event("reset");
      this.confirmed = this.finalDue = false;
      // Unless the user has given the link up, and wants what it still holds.
      if ((this.mode as RlpMode) !== "connected") return;
      this.sender.reset();
      this.receiver.reset();
    }
  }

  private response(): void {
    const { type } = this.heard;
    if (type === "XID" && this.offer) {
      this.offer = undefined;
      this.attempts = 0;
      this.attemptAt = -Infinity;
      adopt(this.parameters, readXid(this.infoIn), this.role, true);
      this.user.event("negotiated");
    } else if (type === "UA" && this.mode === "connecting") this.up();
    // A numbered frame has come before this UA, so our repeated SABM found the peer's link up, and reset it.
    else if (type === "UA" && this.mode === "connected" && this.confirmed && this.sabms > 1)
      this.crossedSabm();
    else if ((type === "UA" || type === "DM") && this.mode === "disconnecting") this.enter("released");
    // Before that, it may be the answer to a SABM that came too early for the peer.
    else if (type === "DM" && this.mode === "connected" && this.confirmed) this.release("disowned");
  }

  // All our numbered frames followed that SABM, so only the peer's numbering starts anew.
  private crossedSabm(): void {
    this.sabms--;
    this.user.event("restarted");
    if (this.mode === "connected") this.receiver.reset();
  }

  private negotiate(offer: Xid): void {
    // A phone keeps its UA until its XID is answered, so our SABM is not overdue.
    if (this.mode === "connecting" && this.sabms > 0 && !this.offer) this.attemptAt = this.timing.now;
    const answer = answerTo(offer, this.settings);
    const current = this.parameters.compression;
    if (
      answer.compression &&
      this.user.dataHasPassed &&
      !sameCompression(compressionOf(answer.compression, false), current)
    ) {
      const inUse = current.send ?? current.receive;
      answer.compression = {
        ...answer.compression,
        ...inUse,
        directions: (current.receive ? 1 : 0) | (current.send ? 2 : 0),
      };
    }
    this.xidResponse = answer;
    adopt(this.parameters, answer, this.role, false);
    this.user.event("negotiated");
  }

  private chooseResponse(): boolean {
    if (this.xidResponse) {
      writeXid(this.infoOut, this.xidResponse);
      this.xidResponse = undefined;
      this.choose("XID", false, true);
    } else if (this.modeResponse) {
      this.choose(this.modeResponse, false, this.modeFinal);
      this.modeResponse = undefined;
    } else if (this.testResponse) {
      this.infoOut.set(this.testResponse.info);
      this.choose("TEST", false, this.testResponse.final);
      this.testResponse = undefined;
    } else return false;
    return true;
  }

  private chooseCommand(): boolean {
    const { now, t1Ms } = this.timing;
    const type = this.offer
      ? "XID"
      : this.mode === "connecting"
        ? "SABM"
        : this.mode === "disconnecting"
          ? "DISC"
          : undefined;
    const sabmMs = now - this.heardAt <= HEARD_LATELY_MS ? SABM_REPEAT_MS : BLIND_SABM_REPEAT_MS;
    if (!type || now - this.attemptAt < (type === "SABM" ? Math.max(t1Ms, sabmMs) : t1Ms)) return false;
    if (type === "DISC" && this.attempts === DISC_ATTEMPTS) this.enter("released");
    if (type === "XID" && this.mode === "connected" && this.attempts > this.parameters.n2)
      this.release("failed");
    if (this.mode === "released") return false;
    this.attempts++;
    if (type === "SABM") this.sabms++;
    this.attemptAt = now;
    if (this.offer) writeXid(this.infoOut, this.offer);
    this.choose(type, true, true);
    return true;
  }

  private chooseNumbered(): void {
    const { header, sender } = this;
    const poll = !this.finalDue && sender.pollDue;
    if (poll && sender.exhausted) {
      this.release("failed");
      this.choose("DISC", true, false);
      return;
    }
    header.command = !this.finalDue;
    header.pollFinal = this.finalDue || poll;
    this.finalDue = false;
    this.receiver.supervise(header, header.pollFinal);
    if (poll) sender.polled();
    // A poll is an S frame: peers that follow annex A ignore an I+S frame with the P bit.
    header.ns = poll || this.offer ? -1 : sender.take(this.user, this.infoOut);
  }

  private choose(type: Unnumbered, command: boolean, pollFinal: boolean): void {
    const { header } = this;
    header.type = type;
    header.command = command;
    header.pollFinal = pollFinal;
    header.ns = header.nr = -1;
  }

  private respond(type: "UA" | "DM"): void {
    this.modeResponse = type;
    this.modeFinal = this.heard.pollFinal;
  }

  private up(): void {
    this.mode = "connected";
    this.user.event("connected");
  }

  private release(event: RlpEvent): void {
    this.enter("released");
    this.user.event(event);
  }

  private enter(mode: RlpMode): void {
    this.mode = mode;
    this.attempts = 0;
    this.attemptAt = -Infinity;
  }
}
