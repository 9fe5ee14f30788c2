/** A fixed leg through a modem, on G.711 (09.07 9.2.1.2). */

import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { decodeG711, encodeG711, type G711Law } from "../../../codecs/g711.js";
import type { BitSink, BitSource, Dsp, Modem, ModemPhase } from "../../../dsp/modem.js";
import type { Codec } from "../call/party.js";
import type { CircuitEnd } from "../circuit/circuit.js";
import { LAST_BITS_SAMPLES, LINE_DELAY_MS, type DataPath } from "../modem/data-path.js";
import { noCarrier, phaseText } from "../modem/handshake.js";
import { LineQuality } from "../modem/line-quality.js";
import { PlainPath } from "../modem/plain-path.js";
import { optionsOf, type ModemPlan } from "../modem/plan.js";
import { SynchronousPath } from "../modem/synchronous-path.js";
import { V42Path } from "../modem/v42-path.js";
import { BLOCK_MS, BLOCK_OCTETS } from "../rtp/block.js";
import type { LegEvent, LegListener, LegReport, StreamLeg } from "./leg.js";

export type { ModemPlan };

const CARRIER_WAIT_MS = 60_000;
/** A mobile normally clears by itself when circuit 109 goes OFF. This frees the trunk if it does not. */
const CARRIER_LOSS_MS = 10_000;
/** With error control a short loss costs no data, so the mobile is not told, or it would clear. */
const CARRIER_BRIDGED_MS = 2000;
const RETRAIN_MS = 60_000;
/** The other leg takes a character from the circuit before it sends it, which lasts up to 40 ms. */
const LAST_CHARACTER_MS = 80;

export class ModemLeg implements StreamLeg {
  private law: G711Law = "PCMA";
  private readonly modem: Modem;
  private readonly quality: LineQuality;
  /** Which path fits is known only once the modems have agreed on a modulation. */
  private path: DataPath | undefined;
  private readonly bits: BitSink & BitSource = {
    putBits: (bits, count) => (this.path ?? this.openPath()).putBits(bits, count),
    getBits: (count) => (this.leftMs < 0 ? (this.path ?? this.openPath()).getBits(count) : (1 << count) - 1),
  };
  private readonly samples = new Int16Array(BLOCK_OCTETS);
  private started = false;
  private ended = false;
  private phase: ModemPhase | undefined;
  private noCarrierMs = 0;
  private retrainMs = 0;
  /** Since the circuit last held data from the far modem. */
  private emptyMs = Infinity;
  /** Since the party left, or -1. */
  private leftMs = -1;

  constructor(
    private readonly plan: ModemPlan,
    dsp: Dsp,
    private readonly end: CircuitEnd,
    private readonly listener: LegListener,
  ) {
    this.modem = dsp.createModem(optionsOf(plan, end));
    this.quality = new LineQuality(this.modem);
    // Its elastic store has to keep the circuit within bounds while the modems train.
    if (end.synchronous) this.path = new SynchronousPath(plan.userRate, end);
  }

  get stopped(): boolean {
    return this.offLine && !this.path?.backlog;
  }

  get flushed(): boolean {
    const { path } = this;
    // Without error control, nothing is gained by waiting for a carrier to come back.
    return !path || path.flushed || (!path.reliable && this.noCarrierMs > 0);
  }

  get unconfirmed(): number {
    return this.path?.unconfirmed ?? 0;
  }

  private get offLine(): boolean {
    return this.ended || this.leftMs >= LINE_DELAY_MS;
  }

  /** 9.2.3.4: the modem goes on line when circuit 108 comes ON. */
  private get onLine(): boolean {
    return this.started && this.end.toParty.established && !this.offLine;
  }

  useCodec(codec: Codec): void {
    // A literal compares faster than a string from another thread.
    if (codec !== "CLEARMODE") this.law = codec === "PCMA" ? "PCMA" : "PCMU";
  }

  start(): void {
    this.started = true;
  }

  stop(): void {
    this.leftMs = this.onLine ? 0 : LINE_DELAY_MS;
  }

  finish(): void {
    this.path?.finish?.();
  }

  receive(octets: Uint8Array, start: number, end: number): void {
    if (!this.onLine) return;
    decodeG711(this.law, octets, this.samples, end - start, start);
    this.modem.receive(this.samples, end - start, this.bits);
  }

  gap(octets: number): void {
    if (this.onLine) this.modem.gap(octets, this.bits);
  }

  transmit(block: Uint8Array): void {
    const { modem, path } = this;
    if (this.onLine) {
      modem.overspeed = path?.overspeed ?? false;
      modem.clockPpm = path?.clockPpm ?? 0;
      modem.transmit(this.samples, this.bits);
      if (this.leftMs < 0) this.supervise();
      else this.windDown();
    } else this.samples.fill(0);
    if (this.ended || this.leftMs >= 0) this.deliverLastData();
    encodeG711(this.law, this.samples, block);
  }

  report(): LegReport {
    const { plan, phase = "off-line", quality, path } = this;
    return { modem: plan.modulation, phase, ...quality.report(), ...path?.report?.() };
  }

  close(): void {
    this.ended = true;
    this.modem.close();
  }

  private openPath(): DataPath {
    const { plan, modem, end } = this;
    const settings = { srej: true, fcs32: true, compression: plan.compression === true };
    this.path =
      plan.errorControl && modem.synchronous
        ? new V42Path(modem, plan.role, settings, end, (event) => this.pass(event))
        : new PlainPath(modem, plan.role, end);
    return this.path;
  }

  private pass(event: LegEvent): void {
    if (event.type === "ended") {
      this.ended = true;
      this.path?.lineEnded();
    }
    this.listener(event);
  }

  private progress(text: string): void {
    this.pass({ type: "progress", text: `${this.modem.modulation} ${text}` });
  }

  private giveUp(cause: Cause): void {
    this.pass({ type: "ended", by: "gateway", cause });
  }

  private windDown(): void {
    this.leftMs += BLOCK_MS;
    if (!this.offLine) return;
    // The audio may end with the last stop bit, and the receiver holds a character until more follows.
    this.modem.gap(LAST_BITS_SAMPLES, this.bits);
    this.path?.lineEnded();
  }

  private deliverLastData(): void {
    this.path?.deliver?.();
    // No line of a party that has left goes OFF, so that its last data is still accepted.
    const lines = this.end.fromParty;
    if (lines.length > 0) lines.sb = lines.x = true;
  }

  private supervise(): void {
    const { modem, plan } = this;
    const { phase, carrier } = modem;
    const lines = this.end.fromParty;
    const up = carrier && modem.readyForSending;
    if (lines.established && carrier !== (this.noCarrierMs === 0)) {
      this.progress(`carrier ${carrier ? "regained" : "lost"}`);
      if (!carrier) this.path?.carrierLost?.();
    }
    if (lines.established || phase === "data") this.quality.step(up);
    // After the handshake, only a retrain is news: the other phases come with a loss of carrier.
    const retrain = phase === "retraining" || (this.phase === "retraining" && phase === "data");
    if (phase !== this.phase && (!lines.established || retrain)) {
      this.phase = phase;
      this.progress(phase === "data" ? `connected at ${this.quality.describe()}` : phaseText(plan, phase));
    }
    lines.established ||= phase === "data";
    this.noCarrierMs = carrier && lines.established ? 0 : this.noCarrierMs + BLOCK_MS;
    this.retrainMs = up || !lines.established ? 0 : this.retrainMs + BLOCK_MS;
    this.path?.step?.(up);
    if (this.ended) return;
    this.showStatus();
    this.checkTimers();
  }

  private showStatus(): void {
    const { modem, path } = this;
    const lines = this.end.fromParty;
    // V.42 7.2: a call is not through until it is known whether it has error control.
    const ready = path ? path.ready : !(this.plan.errorControl && modem.synchronous);
    const bridged = path?.reliable === true && this.noCarrierMs < CARRIER_BRIDGED_MS;
    // Circuit 109 keeps its place behind the data: a terminal ignores what follows its going OFF.
    this.emptyMs = lines.length > 0 || path?.backlog ? 0 : this.emptyMs + BLOCK_MS;
    const delivering = this.emptyMs < LAST_CHARACTER_MS;
    lines.sa = true;
    lines.sb = (ready && modem.carrier) || bridged || delivering;
    // A V.110 adapter takes no data before X is ON too, and the far modem may be ready before ours.
    const early = lines.x && modem.carrier && modem.phase !== "retraining";
    lines.x = !path?.held && ((ready && modem.readyForSending) || delivering || early);
  }

  private checkTimers(): void {
    const { plan, noCarrierMs } = this;
    const value = CAUSE.normalUnspecified;
    if (!this.end.fromParty.established) {
      const waitMs = plan.carrierWaitMs ?? CARRIER_WAIT_MS;
      if (noCarrierMs >= waitMs) this.giveUp(noCarrier(plan, this.modem.phase, waitMs));
    } else if (noCarrierMs >= CARRIER_LOSS_MS)
      this.giveUp({ value, reason: `The far modem's carrier was lost for ${CARRIER_LOSS_MS / 1000} s.` });
    else if (this.retrainMs >= RETRAIN_MS)
      this.giveUp({ value, reason: `The modems did not finish a retrain within ${RETRAIN_MS / 1000} s.` });
  }
}
