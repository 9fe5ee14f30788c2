/** The mobile leg of a transparent asynchronous call (09.07 9.2.3). */

import { CAUSE } from "../../../codecs/cause.js";
import type { CircuitEnd } from "../circuit/circuit.js";
import { BLOCK_MS } from "../rtp/block.js";
import { FrameSync } from "../v110/frame-sync.js";
import { transparentRate, userRateOf } from "../v110/transparent-line.js";
import { TransparentReceiver } from "../v110/transparent-receiver.js";
import { TransparentTransmitter } from "../v110/transparent-transmitter.js";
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
  private readonly sync: FrameSync;
  private readonly receiver: TransparentReceiver;
  private readonly transmitter: TransparentTransmitter;

  constructor(
    private readonly userRate: number,
    private readonly end: CircuitEnd,
    private readonly listener: LegListener,
  ) {
    const { format } = end;
    this.receiver = new TransparentReceiver(
      { userRate, format, lookAheadMs: BLOCK_MS, guardMs: CONNECT_NOISE_MS },
      end.fromParty,
    );
    this.sync = new FrameSync(transparentRate(userRate).intermediate, this.receiver);
    this.transmitter = new TransparentTransmitter(userRate, format, end.toParty);
  }

  get stopped(): boolean {
    return this.state === "stopped";
  }

  get flushed(): boolean {
    return this.transmitter.framer.idleMs >= RADIO_DELAY_MS;
  }

  private get listening(): boolean {
    return this.state !== "idle" && this.state !== "stopped";
  }

  start(): void {
    if (this.state === "idle") this.enter("synchronising");
  }

  stop(): void {
    this.receiver.gate.sealed = true;
    this.transmitter.framer.enabled = false;
    this.enter(this.listening ? "stopping" : "stopped");
  }

  receive(octets: Uint8Array, start: number, end: number): void {
    this.heard = true;
    this.silentMs = 0;
    if (this.listening) this.sync.receive(octets, start, end);
  }

  gap(octets: number): void {
    if (this.listening) this.sync.gap(octets);
  }

  transmit(block: Uint8Array): void {
    this.stateMs += BLOCK_MS;
    this.silentMs += BLOCK_MS;
    if (this.silentMs > STREAM_PAUSE_MS) this.receiver.pause(BLOCK_MS);
    this.step();
    this.transmitter.transmit(block);
  }

  report(): LegReport {
    return {
      syncLosses: this.sync.losses,
      noiseCharacters: this.receiver.gate.dropped,
    };
  }

  close(): void {
    this.enter("stopped");
  }

  private step(): void {
    switch (this.state) {
      case "synchronising":
        if (this.receiver.steady) {
          this.end.fromParty.established = this.wasSynchronised = true;
          this.enter("timer-t");
          this.listener({ type: "progress", text: `V.110 synchronised at ${this.userRate} bit/s` });
        } else if (this.stateMs >= SYNC_WAIT_MS) {
          this.enter("stopped");
          this.listener({
            type: "ended",
            by: "gateway",
            cause: { value: CAUSE.recoveryOnTimerExpiry, reason: this.whyNoSync() },
          });
        }
        break;
      case "timer-t":
        if (this.stateMs >= T_MS) this.enter("data");
        break;
      case "data":
        this.mapStatus();
        if (!this.transmitter.framer.enabled) this.awaitStatus();
        this.watchSync();
        break;
      case "stopping":
        if (this.stateMs < CLEARING_NOISE_MS) break;
        this.receiver.finish();
        this.enter("stopped");
        break;
      default:
    }
  }

  private mapStatus(): void {
    const { fromParty, toParty } = this.end;
    fromParty.sa = this.receiver.sa.on;
    fromParty.sb = this.receiver.sb.on;
    fromParty.x = this.receiver.x.on;
    this.transmitter.setStatus(toParty.sa, toParty.sb, toParty.x);
  }

  /** A terminal adapter drops what comes before its terminal is there, and before our SB and X are ON. */
  private awaitStatus(): void {
    const { receiver, transmitter, end } = this;
    if (end.toParty.sb || this.carrierMs > 0) this.carrierMs += BLOCK_MS;
    if ((end.toParty.sb && end.toParty.x) || this.readyMs > 0) this.readyMs += BLOCK_MS;
    const overdue = this.carrierMs > STATUS_WAIT_MS;
    if (overdue && !receiver.on) {
      receiver.regardless = true;
      this.listener({
        type: "progress",
        text: "the mobile's status stays OFF, so data now passes regardless",
      });
    }
    transmitter.framer.enabled = overdue || (receiver.on && this.readyMs > STATUS_LEAD_MS);
  }

  // 11.3 allows no action beyond the search, so this only tells the operator.
  private watchSync(): void {
    if (this.sync.synchronised === this.wasSynchronised) return;
    this.wasSynchronised = this.sync.synchronised;
    this.listener({
      type: "progress",
      text: `V.110 frame synchronisation ${this.wasSynchronised ? "regained" : "lost"}`,
    });
  }

  private whyNoSync(): string {
    const { intermediate } = transparentRate(this.userRate);
    const within = `within ${SYNC_WAIT_MS / 1000} s`;
    if (!this.heard) return `No RTP came from the mobile's media gateway ${within}.`;
    if (this.receiver.lastEBits < 0)
      return `No V.110 frames at ${intermediate} kbit/s came from the mobile ${within}.`;
    const found = userRateOf(intermediate, this.receiver.lastEBits);
    if (found === this.userRate) return `The mobile's V.110 status did not settle ${within}.`;
    return `The bearer says ${this.userRate} bit/s, but the E bits of the channel say ${found ?? "another rate"}.`;
  }

  private enter(state: State): void {
    this.state = state;
    this.stateMs = 0;
  }
}
