/** The mobile leg of a non-transparent call (09.07 9.2.4): a radio channel, RLP and the layer 2 relay. */

import { CAUSE } from "../../../codecs/cause.js";
import type { CircuitEnd } from "../circuit/circuit.js";
import { Relay, type RelayOptions } from "../l2r/relay.js";
import type { RadioChannel, RadioRate, RadioReceiver } from "../radio/channel.js";
import { RADIO_CHANNELS } from "../radio/index.js";
import { BLOCK_MS, type OctetSource } from "../rtp/block.js";
import { ChannelCheck } from "../v110/channel-check.js";
import type { LegEvent, LegListener, LegReport, StreamLeg } from "./leg.js";

const LINK_WAIT_MS = 20_000;
/** When the link ends, our UA or DISC has to leave before the call is cleared. */
const LAST_REPLY_MS = 100;
/** Frames that were sent before the DISCONNECT may still be on their way. */
const LAST_FRAMES_MS = 200;
/** A mobile may drop what its terminal has not read when the link ends. This is the time that it gets. */
const TERMINAL_DELAY_MS = 500;
/** The same, for a mobile that says that its terminal is not reading. */
const STOPPED_TERMINAL_DELAY_MS = 10_000;

export interface NonTransparentPlan extends RelayOptions {
  /** The channel that the bearer leads us to expect. */
  readonly radioRate: RadioRate;
}

interface Candidate {
  readonly channel: RadioChannel;
  readonly receiver: RadioReceiver;
}

export class NonTransparentLeg implements StreamLeg {
  /** MNCC never says which channel was assigned, so all are looked for until one is found. */
  private candidates: Candidate[];
  private radio!: Candidate;
  private relay!: Relay;
  private transmitter!: OctetSource;
  private heard = false;
  /** From the start until the first good frame. */
  private check: ChannelCheck | undefined;
  private ending: LegEvent | undefined;
  // Each is the time since the step that it names, once that has been taken.
  private startedMs = -Infinity;
  private endingMs = -Infinity;
  private leftMs = -Infinity;
  private allSentMs = -Infinity;

  constructor(
    private readonly plan: NonTransparentPlan,
    private readonly end: CircuitEnd,
    private readonly listener: LegListener,
  ) {
    this.candidates = RADIO_CHANNELS.map((channel) => ({ channel, receiver: this.receiverFor(channel) }));
    this.use(this.candidates.find(({ channel }) => channel.rate === plan.radioRate)!);
  }

  get stopped(): boolean {
    return this.leftMs >= LAST_FRAMES_MS && this.relay.allReceived;
  }

  get flushed(): boolean {
    // A failure is reported first, or it would pass for delivery.
    return this.relay.link.mode === "released" && !this.ending;
  }

  get unconfirmed(): number {
    return this.relay.unconfirmed;
  }

  start(): void {
    this.startedMs = 0;
    this.check = new ChannelCheck("non-transparent", (found) => found.nonTransparent);
    this.relay.link.connect();
  }

  stop(): void {
    this.leftMs = 0;
  }

  finish(): void {
    if (this.relay.link.mode === "connected") this.allSentMs = Math.max(this.allSentMs, 0);
    else if (this.relay.link.mode !== "disconnecting") this.relay.link.disconnect();
  }

  receive(octets: Uint8Array, start: number, end: number): void {
    this.heard = true;
    this.check?.receive(octets, start, end);
    for (const { receiver } of this.candidates) receiver.receive(octets, start, end);
  }

  gap(octets: number): void {
    this.check?.gap(octets);
    for (const { receiver } of this.candidates) receiver.gap(octets);
  }

  transmit(block: Uint8Array): void {
    this.startedMs += BLOCK_MS;
    this.leftMs += BLOCK_MS;
    if (this.candidates.length > 1) this.recogniseChannel();
    this.relay.step();
    // Once the party has left, the link's timers must not run out on it, nor more data be taken for it.
    if (this.leftMs >= 0) {
      block.fill(0xff);
      return;
    }
    this.supervise();
    this.transmitter.transmit(block);
  }

  report(): LegReport {
    const { link, resets } = this.relay;
    const { version, compression } = link.parameters;
    return {
      radioRate: this.radio.channel.rate,
      syncLosses: this.radio.receiver.losses,
      alignmentErrors: this.radio.receiver.alignmentErrors,
      rlpVersion: version,
      compression: (compression.send ?? compression.receive) ? "V.42bis" : "none",
      goodFrames: link.goodFrames,
      badFrames: link.badFrames,
      retransmissions: link.sender.retransmissions,
      checkpoints: link.sender.checkpoints,
      rejects: link.receiver.rejects,
      resets,
      strandedFrames: link.receiver.outstanding,
      ...(link.timing.measured && { roundTripMs: Math.round(link.timing.roundTripMs) }),
    };
  }

  close(): void {
    this.candidates = [];
  }

  private receiverFor(channel: RadioChannel): RadioReceiver {
    return channel.receiver({
      frame: (octets) => {
        if (channel !== this.radio.channel) return;
        this.relay.link.frame(octets);
        this.relay.step();
      },
      erasure: () => {
        if (channel === this.radio.channel) this.relay.link.erasure();
      },
    });
  }

  private use(radio: Candidate): void {
    this.radio = radio;
    this.relay = new Relay(this.plan, radio.channel, this.end, {
      progress: (text) => this.listener({ type: "progress", text }),
      ended: (cause, by) => {
        this.ending = { type: "ended", cause, by };
        this.endingMs = 0;
      },
    });
    this.transmitter = radio.channel.transmitter(this.relay.link);
    if (this.startedMs >= 0) this.relay.link.connect();
  }

  private recogniseChannel(): void {
    const found =
      this.relay.link.goodFrames > 0
        ? this.radio
        : this.candidates.find(({ receiver }) => receiver.synchronised);
    if (!found) return;
    this.candidates = [found];
    if (found === this.radio) return;
    this.listener({
      type: "progress",
      text: `the radio channel has ${found.channel.rate} kbit/s, not ${this.plan.radioRate}`,
    });
    this.use(found);
  }

  private supervise(): void {
    const { relay } = this;
    this.endingMs += BLOCK_MS;
    if (this.ending && this.endingMs >= LAST_REPLY_MS) {
      this.listener(this.ending);
      this.ending = undefined;
    }
    if (relay.link.goodFrames > 0) this.check = undefined;
    if (relay.link.mode === "connecting") this.awaitLink();
    if (this.allSentMs < 0 || relay.link.mode !== "connected") return;
    this.allSentMs = relay.allSent ? this.allSentMs + BLOCK_MS : 0;
    if (this.allSentMs >= (relay.stoppedByPeer ? STOPPED_TERMINAL_DELAY_MS : TERMINAL_DELAY_MS))
      relay.link.disconnect();
  }

  private awaitLink(): void {
    const overdue = this.startedMs >= LINK_WAIT_MS;
    const cause = overdue
      ? { value: CAUSE.recoveryOnTimerExpiry, reason: this.whyNoLink() }
      : this.check?.step();
    if (!cause) return;
    this.check = undefined;
    this.relay.link.disconnect();
    this.listener({ type: "ended", by: "gateway", cause });
  }

  private whyNoLink(): string {
    const within = `within ${LINK_WAIT_MS / 1000} s`;
    const { goodFrames, badFrames } = this.relay.link;
    if (!this.heard) return `No RTP came from the mobile's media gateway ${within}.`;
    if (goodFrames > 0) return `The mobile sends RLP frames, but did not set up the link ${within}.`;
    if (this.candidates.length === 1)
      return `No RLP link came up ${within}: all ${badFrames} frames from the mobile failed their FCS.`;
    return `No RLP link came up ${within}: the E bits do not show a non-transparent channel.`;
  }
}
