/** The control function of V.42 (clause 7): detection, then LAPM, or else plain characters (09.07 9.2.4.9). */

import { CAUSE } from "../../../codecs/cause.js";
import { HEADER_OCTETS } from "../../../codecs/lapm/frame.js";
import type { ModemRole } from "../../../dsp/modem.js";
import { Channel, CHANNEL_CAPACITY, type CircuitEnd } from "../circuit/circuit.js";
import type { LegEvent, LegListener, LegReport } from "../legs/leg.js";
import { BLOCK_MS } from "../rtp/block.js";
import { CONTINUOUS_FLAGS, HdlcReceiver } from "../v42/hdlc-receiver.js";
import { HdlcTransmitter } from "../v42/hdlc-transmitter.js";
import { Lapm } from "../v42/link.js";
import { N401, type LapmSettings } from "../v42/parameters.js";
import { PatternSender } from "../v42/patterns.js";
import { LONGEST_ROUND_TRIP_MS, Timing } from "../v42/timing.js";
import { LINE_DELAY_MS, type DataPath, type ModemLine } from "./data-path.js";
import { PlainPath } from "./plain-path.js";

/** 9.1.1. The ODP lasts no longer, since a modem without V.42 hands it to its terminal. */
const T400_MS = 750;
const DETECTION_MS = T400_MS + LONGEST_ROUND_TRIP_MS;
/** After its ADP, an answerer may idle on ones until one of our XIDs has got through. */
const QUIET_ANSWERER_MS = 10_000;
/** For a peer that sends flags, or the ODP, and never gets further. Smart Link's repeats its XID after up to 48 s. */
const ESTABLISHMENT_MS = 60_000;
/** 7.2.1.3. */
const FEWEST_ADPS = 10;
/** 8.10.2. An answerer that is still sending its ten ADPs does not listen, so those take more. */
const OPENING_FLAGS = { afterFlags: 16, afterAdp: 64 } as const;
/** 8.5.5. */
const LONGEST_FRAME = 2 * (HEADER_OCTETS + N401 + 4) + 2;

export class V42Path implements DataPath {
  readonly link: Lapm;

  /** In "protocol" the far modem has shown V.42, but may still fall back until the link is up. */
  private mode: "detection" | "protocol" | "plain" = "detection";
  private readonly timing: Timing;
  private readonly plain: PlainPath;
  private readonly patterns: PatternSender;
  private readonly receiver: HdlcReceiver;
  private readonly transmitter: HdlcTransmitter;
  /** What the far end has sent since the last sign of V.42, read as plain characters (I.3 b). */
  private kept: Channel | undefined = new Channel();
  private fallBackAt = DETECTION_MS;
  private odpHeard = false;
  private up = false;
  private finishing = false;
  private ending: LegEvent | undefined;
  private endingMs = 0;

  constructor(
    modem: ModemLine,
    private readonly role: ModemRole,
    settings: LapmSettings,
    private readonly end: CircuitEnd,
    private readonly listener: LegListener,
  ) {
    this.timing = new Timing(modem);
    this.plain = new PlainPath(modem, role, end, {
      write: (symbol) => (this.kept ?? end.fromParty).write(symbol),
    });
    this.link = new Lapm(role === "caller", settings, this.timing, end, {
      progress: (text) => listener({ type: "progress", text }),
      ended: (cause, by) => (this.ending = { type: "ended", cause, by }),
    });
    this.receiver = new HdlcReceiver(LONGEST_FRAME, this.link);
    this.transmitter = new HdlcTransmitter(this.link);
    this.patterns = new PatternSender(role === "caller" ? "ODP" : "ADP");
    this.patterns.enabled = role === "caller";
  }

  get ready(): boolean {
    return this.mode === "plain" || this.reliable;
  }

  get reliable(): boolean {
    return this.link.transfer !== undefined;
  }

  get held(): boolean {
    return this.link.transfer?.peerBusy === true;
  }

  get overspeed(): boolean {
    return this.mode === "plain" && this.plain.overspeed;
  }

  get backlog(): boolean {
    return this.link.transfer?.unpacker.empty === false;
  }

  get flushed(): boolean {
    const { transfer, state } = this.link;
    if (!transfer) return this.plain.flushed;
    // A failure is reported first, or it would pass for delivery.
    return !this.ending && (state === "released" || (transfer.allSent && !this.up));
  }

  get unconfirmed(): number {
    return this.link.transfer?.unconfirmed ?? 0;
  }

  finish(): void {
    this.finishing = true;
  }

  putBits(bits: number, count: number): void {
    let at = 0;
    // Bit by bit, so that the change of mode falls in the right place.
    for (; at < count && !this.ready; at++) this.detect((bits >> at) & 1);
    if (at < count) (this.mode === "plain" ? this.plain : this.receiver).putBits(bits >> at, count - at);
  }

  getBits(count: number): number {
    if (this.mode === "detection" || !this.patterns.idle) return this.patterns.getBits(count);
    return (this.mode === "plain" ? this.plain : this.transmitter).getBits(count);
  }

  step(up: boolean): void {
    const { link } = this;
    this.up = up;
    if (up) this.timing.now += BLOCK_MS;
    if (!link.transfer) this.plain.step(up);
    if (this.mode === "plain") return;
    this.deliver();
    link.step();
    this.stepPatterns();
    if (this.finishing && link.transfer?.allSent) link.release();
    if (!link.transfer && !this.ending) this.superviseStart();
    // Our last frame has to leave before the call is cleared.
    if (!this.ending || (this.endingMs += BLOCK_MS) < 2 * LINE_DELAY_MS) return;
    this.listener(this.ending);
    this.ending = undefined;
  }

  deliver(): void {
    this.link.transfer?.unpacker.pull();
  }

  carrierLost(): void {
    if (!this.reliable) this.plain.carrierLost();
  }

  lineEnded(): void {
    if (this.reliable) return;
    this.plain.lineEnded();
    if (this.mode === "detection") this.fallBack("the call ended during detection");
  }

  report(): LegReport {
    const { transfer, parameters, badFrames } = this.link;
    if (!transfer) return {};
    return {
      errorControl: "V.42",
      compression: (parameters.compress ?? parameters.decompress) ? "V.42bis" : "none",
      retransmissions: transfer.sender.retransmissions,
      badFrames,
      ...(this.timing.measured && { roundTripMs: Math.round(this.timing.roundTripMs) }),
    };
  }

  private detect(bit: number): void {
    const { link, receiver, plain } = this;
    const { flags } = receiver;
    const { goodFrames } = link;
    receiver.putBits(bit, 1);
    plain.putBits(bit, 1);
    const { pattern } = plain;
    if (link.goodFrames > goodFrames || (receiver.flags > flags && receiver.flags >= CONTINUOUS_FLAGS)) {
      plain.carrierLost();
      this.startProtocol(OPENING_FLAGS.afterFlags);
    } else if (pattern === "ADP") {
      // It answers the ODP that began at time 0, so the round trip is no longer than this.
      if (!this.timing.measured) this.timing.answered(0);
      this.startProtocol(OPENING_FLAGS.afterAdp);
    } else if (pattern === "ODP" && this.role === "answerer") {
      this.odpHeard = true;
      this.expectProtocol(DETECTION_MS);
    } else if (pattern === "refusal") this.fallBack("the far modem wants none");
  }

  private startProtocol(flags: number): void {
    this.expectProtocol(this.role === "caller" ? QUIET_ANSWERER_MS : DETECTION_MS);
    if (this.mode === "protocol") return;
    this.mode = "protocol";
    this.transmitter.flagsDue = flags;
    this.stepPatterns();
    if (this.role === "caller") this.link.connect();
  }

  /** What came before a sign of V.42 was not user data. */
  private expectProtocol(withinMs: number): void {
    this.fallBackAt = this.timing.now + withinMs;
    while (this.kept && this.kept.length > 0) this.kept.read();
  }

  /** The ADP goes on for as long as the caller shows that it has not heard it (III.1). */
  private stepPatterns(): void {
    const { patterns } = this;
    const detecting = this.mode === "detection";
    patterns.enabled =
      this.role === "caller"
        ? detecting && this.timing.now < T400_MS
        : this.odpHeard && (patterns.sent < FEWEST_ADPS || (detecting && this.plain.pattern === "ODP"));
  }

  private superviseStart(): void {
    const { now } = this.timing;
    if (this.link.state === "released") return;
    if (this.link.state === "refused") this.fallBack("the far modem refused the link");
    else if (now >= this.fallBackAt || (this.kept?.length ?? 0) > (3 * CHANNEL_CAPACITY) / 4) {
      const began = this.mode === "protocol" || this.odpHeard;
      this.fallBack(began ? "the far modem gave up V.42" : "the far modem does not show V.42");
    } else if (now >= ESTABLISHMENT_MS) {
      const reason = `The far modem shows V.42, but no link came up within ${ESTABLISHMENT_MS / 1000} s.`;
      this.ending = { type: "ended", by: "gateway", cause: { value: CAUSE.recoveryOnTimerExpiry, reason } };
    }
  }

  private fallBack(why: string): void {
    const { kept } = this;
    this.mode = "plain";
    this.kept = undefined;
    this.patterns.enabled = false;
    while (kept && kept.length > 0) this.end.fromParty.write(kept.read());
    this.listener({ type: "progress", text: `no error control: ${why}` });
  }
}
