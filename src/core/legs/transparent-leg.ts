/** The mobile leg of a transparent call (09.07 9.2.3). */

import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { characterBits } from "../../../codecs/character-format.js";
import { CHANNEL_CAPACITY, type CircuitEnd } from "../circuit/circuit.js";
import { BLOCK_MS } from "../rtp/block.js";
import { PauseMeter } from "../synchronous/pause-meter.js";
import { ChannelCheck } from "../v110/channel-check.js";
import type { RecognisedChannel } from "../v110/recogniser.js";
import { nextStatus, setLines } from "../v110/status-map.js";
import { TrafficChannel } from "../v110/traffic-channel.js";
import {
  ATRAU_RATE,
  directionsOf,
  transparentRate,
  type TransparentUserRate,
} from "../v110/transparent-line.js";
import type { LegListener, LegReport, StreamLeg } from "./leg.js";

/** Timer T of 9.2.3.4. */
const T_MS = 500;
/** The noise of CONNECT ACKNOWLEDGE outlasts that message by up to 160 ms, on a half-rate channel. */
const CONNECT_NOISE_MS = 200;
/** The same at clearing, where it is the noise that tells false characters from the last true ones. */
const CLEARING_NOISE_MS = 240;
const SYNC_WAIT_MS = 15_000;
/** The mobile filters our status bits too, and drops characters that come before it believes them. */
const STATUS_LEAD_MS = 300;
/** On TCH/F14.4 they come only a few times in each multiframe of 620 ms. */
const ATRAU_STATUS_LEAD_MS = 1000;
/** The time for X to cross the radio link and the mobile's filter, and for the data under way to arrive. */
const STOPPING_DISTANCE_S = 2;
/** How long data waits for status that stays OFF. 9.2.3.4 does not require it to turn ON. */
const STATUS_WAIT_MS = 10_000;
/** The time for a character to cross BTS buffer and interleaver, where DISCONNECT would overtake it. */
const RADIO_DELAY_MS = 500;
/** Longer than the pauses of jitter and half-rate pairs. */
const STREAM_PAUSE_MS = 100;

type State = "idle" | "synchronising" | "timer-t" | "data" | "stopping" | "stopped";

export class TransparentLeg implements StreamLeg {
  private state: State = "idle";
  private stateMs = 0;
  private silentMs = 0;
  /** Since we first sent SB ON, and since we first sent X ON with it. */
  private carrierMs = 0;
  private readyMs = 0;
  private heard = false;
  private wasSynchronised = false;
  private congested = false;
  /** The mobile's status never turned ON, and the other leg must not wait for it either. */
  private assumedOn = false;
  private check: ChannelCheck | undefined;
  private readonly channel: TrafficChannel;
  private readonly atrau: boolean;
  private readonly congestion: number;
  private readonly pauses = new PauseMeter();

  constructor(
    private readonly userRate: TransparentUserRate,
    private readonly end: CircuitEnd,
    private readonly listener: LegListener,
    nic = false,
  ) {
    const { uplink, downlink } = directionsOf(userRate);
    this.channel = new TrafficChannel(
      { sendRate: downlink, receiveRate: uplink, nic, lookAheadMs: BLOCK_MS, guardMs: CONNECT_NOISE_MS },
      end,
    );
    this.atrau = this.channel.receiver.rate === ATRAU_RATE;
    this.check = new ChannelCheck(`transparent at ${userRate} bit/s`, (found) => this.fits(found));
    end.fromParty.writerRate = uplink;
    const underWay = (STOPPING_DISTANCE_S * uplink) / characterBits(end.format);
    this.congestion = Math.min(CHANNEL_CAPACITY / 2, CHANNEL_CAPACITY - underWay);
  }

  get stopped(): boolean {
    return this.state === "stopped";
  }

  get flushed(): boolean {
    return this.channel.source.idleMs >= RADIO_DELAY_MS;
  }

  private get listening(): boolean {
    return this.state !== "idle" && this.state !== "stopped";
  }

  start(): void {
    if (this.state === "idle") this.enter("synchronising");
  }

  stop(): void {
    this.channel.receiver.seal();
    this.channel.source.enabled = false;
    this.enter(this.listening ? "stopping" : "stopped");
  }

  receive(octets: Uint8Array, start: number, end: number): void {
    this.heard = true;
    this.silentMs = 0;
    if (!this.listening) return;
    this.channel.sync.receive(octets, start, end);
    this.check?.receive(octets, start, end);
    this.pauses.advance(end - start);
  }

  gap(octets: number): void {
    if (!this.listening) return;
    this.channel.sync.gap(octets);
    this.check?.gap(octets);
    this.pauses.advance(octets);
  }

  transmit(block: Uint8Array): void {
    this.stateMs += BLOCK_MS;
    this.silentMs += BLOCK_MS;
    if (this.silentMs > STREAM_PAUSE_MS) this.channel.receiver.pause(BLOCK_MS);
    this.step();
    this.channel.transmitter.transmit(block);
  }

  report(): LegReport {
    return { ...this.channel.report(), ...(this.end.synchronous && { uplinkPauses: this.pauses.pauses }) };
  }

  close(): void {
    this.enter("stopped");
  }

  private step(): void {
    switch (this.state) {
      case "synchronising":
        this.synchronise();
        break;
      case "timer-t":
        if (this.stateMs >= T_MS) this.enter("data");
        break;
      case "data":
        this.mapStatus();
        if (!this.channel.source.enabled) this.awaitStatus();
        this.watchSync();
        this.pauses.tick();
        break;
      case "stopping":
        if (this.stateMs < CLEARING_NOISE_MS) break;
        this.channel.receiver.finish();
        this.enter("stopped");
        break;
      default:
    }
  }

  private synchronise(): void {
    const { receiver } = this.channel;
    if (receiver.steady) {
      this.check = undefined;
      this.end.fromParty.established = this.wasSynchronised = true;
      // The status of TCH/F14.4 is too slow to say where the data starts.
      receiver.regardless = this.atrau;
      this.enter("timer-t");
      this.listener({ type: "progress", text: `V.110 synchronised at ${this.userRate} bit/s` });
      return;
    }
    const cause = this.stateMs >= SYNC_WAIT_MS ? this.whyNoSync() : this.check?.step();
    if (!cause) return;
    this.enter("stopped");
    this.listener({ type: "ended", by: "gateway", cause });
  }

  /** M1 alone tells the two services of TCH/F14.4 apart, and its sequence is unverified, so either will do. */
  private fits({ userRate, nonTransparent }: RecognisedChannel): boolean {
    const shown = transparentRate(userRate);
    if (shown === ATRAU_RATE || this.atrau) return shown === this.channel.receiver.rate;
    return (
      !nonTransparent &&
      this.channel.receiver.rates.some(
        ({ intermediate, eBits }) => intermediate === shown.intermediate && eBits === shown.eBits,
      )
    );
  }

  private mapStatus(): void {
    const { end, assumedOn } = this;
    const { receiver, source, transmitter } = this.channel;
    setLines(end, receiver.sa.on || assumedOn, receiver.sb.on || assumedOn, receiver.x.on || assumedOn);
    // The service has no flow control, but a terminal that heeds circuit 106 can be kept from overrunning a slower party.
    this.congested = !end.synchronous && end.fromParty.congested(this.congested, this.congestion);
    transmitter.status = nextStatus(end, source, transmitter.status, this.congested);
  }

  /** A terminal adapter drops what comes before its terminal is there, and before our SB and X are ON. */
  private awaitStatus(): void {
    const { end } = this;
    const { receiver, source } = this.channel;
    const on = receiver.sa.on || receiver.sb.on;
    if (end.toParty.sb || this.carrierMs > 0) this.carrierMs += BLOCK_MS;
    if ((end.toParty.sb && end.toParty.x) || this.readyMs > 0) this.readyMs += BLOCK_MS;
    const overdue = this.carrierMs > STATUS_WAIT_MS;
    if (overdue && !on) {
      receiver.regardless = this.assumedOn = true;
      this.listener({
        type: "progress",
        text: "the mobile's status stays OFF, so data now passes regardless",
      });
    }
    source.enabled = overdue || (on && this.readyMs > (this.atrau ? ATRAU_STATUS_LEAD_MS : STATUS_LEAD_MS));
  }

  // 11.3 allows no action beyond the search, so this only tells the operator.
  private watchSync(): void {
    if (this.channel.sync.synchronised === this.wasSynchronised) return;
    this.wasSynchronised = this.channel.sync.synchronised;
    this.listener({
      type: "progress",
      text: `V.110 frame synchronisation ${this.wasSynchronised ? "regained" : "lost"}`,
    });
  }

  private whyNoSync(): Cause {
    const { rate, rates, lastEBits } = this.channel.receiver;
    const frames = this.atrau ? "A-TRAU frames" : `V.110 frames at ${rate.intermediate} kbit/s`;
    const what = !this.heard
      ? "No RTP came from the mobile's media gateway"
      : lastEBits < 0
        ? `No ${frames} came from the mobile`
        : rates.some(({ eBits }) => eBits === lastEBits)
          ? "The mobile's V.110 status did not settle"
          : `The E bits of the channel did not show ${this.userRate} bit/s`;
    return { value: CAUSE.recoveryOnTimerExpiry, reason: `${what} within ${SYNC_WAIT_MS / 1000} s.` };
  }

  private enter(state: State): void {
    this.state = state;
    this.stateMs = 0;
  }
}
