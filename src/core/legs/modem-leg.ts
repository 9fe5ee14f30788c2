/** A fixed leg through a modem, on G.711 (09.07 9.2.1.2). */

import { CAUSE } from "../../../codecs/cause.js";
import { payloadBits } from "../../../codecs/character-format.js";
import { decodeG711, encodeG711, type G711Law } from "../../../codecs/g711.js";
import type { Dsp, Modem, ModemPhase, ModemRole, Modulation } from "../../../dsp/modem.js";
import type { Codec } from "../call/party.js";
import type { CircuitEnd } from "../circuit/circuit.js";
import { BLOCK_MS, BLOCK_OCTETS } from "../rtp/block.js";
import { Deframer } from "../start-stop/deframer.js";
import { Framer } from "../start-stop/framer.js";
import type { LegListener, LegReport, StreamLeg } from "./leg.js";

const CARRIER_WAIT_MS = 60_000;
/** A mobile normally clears by itself when circuit 109 goes OFF. This frees the trunk if it does not. */
const CARRIER_LOSS_MS = 10_000;
/** Time for the last audio to cross the network and the jitter buffers on its way. */
const LINE_DELAY_MS = 300;
/** The other leg takes a character from the circuit before it sends it, which lasts up to 40 ms. */
const LAST_CHARACTER_MS = 80;

const PHASES: Record<ModemPhase, string> = {
  "calling-tone": "sending the calling tone",
  "answer-delay": "silent before the answer tone",
  "answer-tone": "in the answer tone",
  "carrier-wait": "waiting for the far modem's carrier",
  ranging: "measuring the round trip",
  "rate-exchange": "waiting for the far modem's rate",
  "rate-refused": "offered no rate that the call allows",
  training: "training",
  "final-training": "training at the agreed rate",
  data: "connected",
  retraining: "retraining",
};

export interface ModemPlan {
  readonly modulation: Modulation;
  readonly role: ModemRole;
  /** The highest line rate allowed. */
  readonly userRate: number;
  /** Settles on whichever modulation the far modem has, up to `modulation`. */
  readonly autobaud?: boolean;
  /** Holds the modem to exactly this modulation and rate, as a transparent call needs (9.2.1.2). */
  readonly fixedRate?: boolean;
  /** Tries V.42 on a synchronous modem. */
  readonly errorControl?: boolean;
  /** Offers V.42bis over V.42. */
  readonly compression?: boolean;
  /** Leaves out the V.25 tones. */
  readonly manual?: boolean;
  /** In Hz, for V.22 and V.22bis. */
  readonly guardTone?: 0 | 550 | 1800;
  readonly carrierWaitMs?: number;
}

export class ModemLeg implements StreamLeg {
  private law: G711Law = "PCMA";
  private readonly modem: Modem;
  private readonly framer: Framer;
  private readonly deframer: Deframer;
  private readonly samples = new Int16Array(BLOCK_OCTETS);
  private readonly octets = new Uint8Array(BLOCK_OCTETS);
  private started = false;
  private ended = false;
  private phase: ModemPhase | undefined;
  private noCarrierMs = 0;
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
    const line = {
      format: end.format,
      userRate: plan.userRate,
      bitsPerElement: 1,
      synchronous: false,
    } as const;
    this.framer = new Framer(line, end.toParty);
    this.deframer = new Deframer(line, end.fromParty);
    this.modem = dsp.createModem({ ...plan, payloadBits: payloadBits(end.format) });
  }

  get stopped(): boolean {
    return this.ended || this.leftMs >= LINE_DELAY_MS;
  }

  get flushed(): boolean {
    return !this.modem.readyForSending || this.framer.idleMs >= LINE_DELAY_MS;
  }

  /** 9.2.3.4: the modem goes on line when circuit 108 comes ON. */
  private get onLine(): boolean {
    return this.started && this.end.toParty.established && !this.stopped;
  }

  useCodec(codec: Codec): void {
    if (codec !== "CLEARMODE") this.law = codec;
  }

  start(): void {
    this.started = true;
  }

  stop(): void {
    this.leftMs = this.onLine ? 0 : LINE_DELAY_MS;
  }

  receive(octets: Uint8Array, start: number, end: number): void {
    if (!this.onLine) return;
    for (let i = start; i < end; i++) this.octets[i - start] = octets[i]!;
    decodeG711(this.law, this.octets, this.samples, end - start);
    this.modem.receive(this.samples, end - start, this.deframer);
  }

  gap(octets: number): void {
    if (this.onLine) this.modem.gap(octets, this.deframer);
  }

  transmit(block: Uint8Array): void {
    if (this.onLine) {
      this.framer.enabled = this.leftMs < 0;
      this.modem.overspeed = this.framer.overspeed;
      this.modem.transmit(this.samples, this.framer);
      if (this.leftMs < 0) this.supervise();
      else this.windDown();
    } else this.samples.fill(0);
    encodeG711(this.law, this.samples, block);
  }

  report(): LegReport {
    return {
      modem: this.plan.modulation,
      phase: this.phase ?? "off-line",
    };
  }

  close(): void {
    this.ended = true;
    this.modem.close();
  }

  private windDown(): void {
    this.leftMs += BLOCK_MS;
    // The audio may end with the last stop bit, and the receiver holds a character until more follows.
    if (this.stopped) this.modem.gap(BLOCK_OCTETS, this.deframer);
    // No line of a party that has left goes OFF, so that its last data is still accepted.
    const lines = this.end.fromParty;
    if (lines.length > 0) lines.sb = lines.x = true;
  }

  private supervise(): void {
    const { modem, plan } = this;
    const lines = this.end.fromParty;
    if (modem.phase !== this.phase && !lines.established) {
      this.phase = modem.phase;
      this.listener({ type: "progress", text: `${plan.modulation} ${PHASES[modem.phase]}` });
    }
    if (lines.established && modem.carrier !== (this.noCarrierMs === 0)) {
      this.listener({
        type: "progress",
        text: `${plan.modulation} carrier ${modem.carrier ? "regained" : "lost"}`,
      });
      if (!modem.carrier) this.deframer.reset();
    }
    lines.established ||= modem.phase === "data";
    lines.sa = true;
    // Circuit 109 keeps its place behind the data: a terminal ignores what follows its going OFF.
    this.emptyMs = lines.length > 0 ? 0 : this.emptyMs + BLOCK_MS;
    const delivering = this.emptyMs < LAST_CHARACTER_MS;
    lines.sb = modem.carrier || delivering;
    // A V.110 adapter takes no data before X is ON too, and the far modem may be ready before ours.
    lines.x = modem.readyForSending || delivering || (lines.x && modem.carrier);

    const waitMs = plan.carrierWaitMs ?? CARRIER_WAIT_MS;
    this.noCarrierMs = modem.carrier && lines.established ? 0 : this.noCarrierMs + BLOCK_MS;
    if (this.noCarrierMs < (lines.established ? CARRIER_LOSS_MS : waitMs)) return;
    this.ended = true;
    const cause = lines.established
      ? {
          value: CAUSE.normalUnspecified,
          reason: `The far modem's carrier was lost for ${CARRIER_LOSS_MS / 1000} s.`,
        }
      : {
          value: CAUSE.incompatibleDestination,
          reason: `No ${plan.modulation} modem answered within ${waitMs / 1000} s: ours was still ${PHASES[modem.phase]}.`,
        };
    this.listener({ type: "ended", by: "gateway", cause });
  }
}
