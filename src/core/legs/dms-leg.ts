/** A leg that carries NMT's data service, DMS, on a speech path in G.711. The path may be cut for a while. */

import { decodeG711, encodeG711, type G711Law } from "../../../codecs/g711.js";
import { dmsBits } from "../../../codecs/nmt/dms.js";
import type { Dsp } from "../../../dsp/modem.js";
import type { Codec } from "../call/party.js";
import type { CircuitEnd } from "../circuit/circuit.js";
import { FlowController } from "../l2r/flow-control.js";
import { DmsLink, type LinkPlan } from "../nmt/dms/link.js";
import { FfskReceiver } from "../nmt/ffsk/receiver.js";
import { FfskTransmitter } from "../nmt/ffsk/transmitter.js";
import type { FlowControl } from "../routing/route.js";
import { BLOCK_MS, BLOCK_OCTETS } from "../rtp/block.js";
import type { LegListener, LegReport, StreamLeg } from "./leg.js";

export interface DmsPlan extends LinkPlan {
  /** Towards the other leg's party, as in a non-transparent call. Out of band by default. */
  readonly flowControl?: FlowControl;
}

/** That of the exchange's signalling (NMT Doc 450-1, 4.6.3). */
const LEVEL_DBM0 = -17;
/** Frames that were sent before the party left may still be on their way. */
const LAST_FRAMES_MS = 200;

export class DmsLeg implements StreamLeg {
  private law: G711Law = "PCMA";
  private readonly link: DmsLink;
  private readonly flow: FlowController;
  private readonly receiver: FfskReceiver;
  private readonly transmitter: FfskTransmitter;
  private readonly samples = new Int16Array(BLOCK_OCTETS);
  private readonly octets = new Uint8Array(BLOCK_OCTETS);
  private started = false;
  private ended = false;
  private congested = false;
  /** Since the party left, once it has. */
  private leftMs = -Infinity;

  constructor(
    plan: DmsPlan,
    dsp: Dsp,
    private readonly end: CircuitEnd,
    private readonly listener: LegListener,
  ) {
    const link = (this.link = new DmsLink(plan, end));
    this.flow = new FlowController(plan.flowControl ?? "outband", end);
    this.receiver = new FfskReceiver(dsp, { dms: (frame) => link.receive(frame) });
    const next = (): Uint8Array | undefined => {
      const frame = link.next();
      return frame && dmsBits(frame);
    };
    this.transmitter = new FfskTransmitter(dsp, next, LEVEL_DBM0);
    end.fromParty.pausable = true;
  }

  get stopped(): boolean {
    return this.ended || this.leftMs >= LAST_FRAMES_MS;
  }

  get flushed(): boolean {
    return this.unconfirmed === 0;
  }

  get unconfirmed(): number {
    return this.link.unconfirmed;
  }

  /** Until the call is through we acknowledge nothing, so an early peer keeps its data and repeats it. */
  private get onLine(): boolean {
    return this.started && !this.stopped;
  }

  useCodec(codec: Codec): void {
    if (codec !== "CLEARMODE") this.law = codec;
  }

  start(): void {
    this.started = true;
  }

  stop(): void {
    this.leftMs = this.onLine ? Math.max(0, this.leftMs) : LAST_FRAMES_MS;
  }

  receive(octets: Uint8Array, start: number, end: number): void {
    if (!this.onLine) return;
    for (let i = start; i < end; i++) this.octets[i - start] = octets[i]!;
    decodeG711(this.law, this.octets, this.samples, end - start);
    this.receiver.receive(this.samples, end - start);
  }

  gap(octets: number): void {
    if (this.onLine) this.receiver.gap(octets);
  }

  transmit(block: Uint8Array): void {
    this.samples.fill(0);
    if (this.onLine && this.leftMs < 0) {
      this.transmitter.transmit(this.samples);
      this.supervise();
    } else if (this.onLine) this.windDown();
    encodeG711(this.law, this.samples, block);
  }

  report(): LegReport {
    const { size, leading, goodFrames, outOfSequence, pausesSent, pausesReceived, sender, packer } =
      this.link;
    return {
      link: size ? "DMS" : "none",
      ...(size && { role: leading ? "initiator" : "responder", characterBits: size }),
      goodFrames,
      outOfSequence,
      retransmissions: sender.retransmissions,
      pausesSent,
      pausesReceived,
      breaks: packer.breaks,
      truncated: packer.truncated,
    };
  }

  close(): void {
    this.ended = true;
    this.receiver.close();
    this.transmitter.close();
  }

  private windDown(): void {
    this.leftMs += BLOCK_MS;
    // The audio may end with the last bit, and the receiver holds a frame until more follows.
    if (this.stopped) this.receiver.gap(BLOCK_OCTETS);
    // No line of a party that has left goes OFF, so that its last data is still accepted.
    this.showStatus(true);
  }

  private supervise(): void {
    const { link, end } = this;
    const cause = link.step(BLOCK_MS);
    // Only its XON and XOFF matter here: the link holds the mobile back by itself, when the circuit fills.
    this.flow.step(link.sender.paused);
    const opened = link.size && !end.fromParty.established;
    this.congested = end.toParty.congested(this.congested);
    this.showStatus(cause !== undefined || !this.congested);
    if (opened) {
      const text = `DMS link open with ${link.size}-bit characters, as the ${link.leading ? "initiator" : "responder"}`;
      this.listener({ type: "progress", text });
    }
    if (!cause) return;
    this.ended = true;
    this.listener({ type: "ended", by: "gateway", cause });
  }

  /** DMS carries no status, and a fade costs no data. So the lines are ON for as long as the link is open. */
  private showStatus(ready: boolean): void {
    if (!this.link.size) return;
    const lines = this.end.fromParty;
    lines.established = lines.sa = lines.sb = true;
    lines.x = ready;
  }
}
