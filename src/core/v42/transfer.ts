/** The connected state of LAPM: acknowledgement, flow control and timer recovery (V.42 8.4, 8.12). */

import { BREAK, type LapmFrame, type LapmType } from "../../../codecs/lapm/frame.js";
import type { CircuitEnd } from "../circuit/circuit.js";
import { Breaks, type BreakListener } from "./breaks.js";
import type { FrameWriter } from "./frame-writer.js";
import { Packer } from "./packer.js";
import type { LapmParameters } from "./parameters.js";
import { Receiver } from "./receiver.js";
import { Sender } from "./sender.js";
import { N400, Retry, type Timing } from "./timing.js";
import { Unpacker } from "./unpacker.js";

const T403_MS = 20_000;
/** Polls are short, and may pass on a line where no I frame does. N400 alone would never end that. */
const MOST_REPEATS = 50;

export class Transfer implements BreakListener {
  peerBusy = false;
  /** A numbered frame has come, so the peer knows that the link is up. */
  confirmed = false;
  /** Why the link cannot go on. */
  failure: string | undefined;

  readonly sender: Sender;
  readonly receiver: Receiver;
  readonly unpacker: Unpacker;
  readonly breaks: Breaks;
  /** While it is active, the link is in the timer-recovery condition. */
  readonly poll: Retry;

  private readonly packer: Packer;
  private busy = false;
  private saidBusy = false;
  private acknowledgementDue = false;
  private finalDue = false;
  private t401 = Infinity;
  private heardAt: number;
  /** Characters that a destructive break has taken before they were acknowledged. */
  private destroyed = 0;

  constructor(
    parameters: LapmParameters,
    private readonly answerer: boolean,
    private readonly timing: Timing,
    private readonly end: CircuitEnd,
    private readonly progress: (text: string) => void,
  ) {
    this.packer = new Packer(end.toParty, end.format, parameters.compress);
    this.sender = new Sender(parameters, timing, this.packer);
    this.receiver = new Receiver(parameters.srej, timing);
    this.unpacker = new Unpacker(this.receiver, end.fromParty, end.format, parameters.decompress);
    this.breaks = new Breaks(end.toParty, this.packer, timing, this);
    this.poll = new Retry(timing);
    this.heardAt = timing.now;
    end.fromParty.pausable = true;
  }

  /** Characters taken from the circuit that the peer has not acknowledged. */
  get unconfirmed(): number {
    return this.packer.characters + this.sender.characters + this.destroyed;
  }

  /** The peer has all that was taken from the circuit. */
  get allSent(): boolean {
    return this.acknowledged && !this.packer.atBreak;
  }

  private get acknowledged(): boolean {
    return this.packer.empty && this.sender.outstanding === 0;
  }

  step(): void {
    const { poll, timing } = this;
    this.checkRoom();
    this.breaks.step(this.acknowledged);
    this.receiver.step();
    // 8.3.2.1: a poll stands in for a UA that was lost.
    const idleMs = this.answerer && !this.confirmed ? timing.retryMs : T403_MS;
    if (!poll.active && (timing.now >= this.t401 || timing.now - this.heardAt >= idleMs)) poll.start();
    if (poll.exhausted()) this.failure = `the far modem answered none of ${N400 + 1} polls`;
    if (this.sender.repeats > MOST_REPEATS)
      this.failure = `one frame was lost ${MOST_REPEATS} times in a row`;
  }

  /** An I or S frame whose N(R) is valid. */
  receive(frame: LapmFrame, command: boolean, octets: Uint8Array): void {
    const { sender, poll } = this;
    this.confirmed = true;
    this.heardAt = this.timing.now;
    this.finalDue ||= command && frame.pollFinal;
    // spandsp sets F in every RR, so one that we have not asked for still counts as an acknowledgement.
    const answer = !command && frame.pollFinal && poll.attempts > 0;
    const wasBusy = this.peerBusy;
    let restart = frame.type !== "SREJ" && sender.acknowledge(frame.nr);
    if (frame.type === "I") {
      this.receiver.accept(frame.ns, octets, frame.start, frame.end);
      this.acknowledgementDue = true;
      this.unpacker.pull();
      this.checkRoom();
    } else {
      this.peerBusy = frame.type === "RNR";
      if (this.peerBusy) sender.repeats = 0;
      if (answer) poll.answered();
      if (answer || (frame.type === "REJ" && !poll.active)) sender.rewind(!wasBusy && !this.peerBusy);
      else if (frame.type === "SREJ") sender.select(frame.nr);
      restart ||= answer || frame.type !== "RR" || wasBusy;
    }
    if (restart) this.restartT401();
  }

  /** Writes the most urgent frame, if there is one. */
  send(writer: FrameWriter): boolean {
    const { receiver, poll } = this;
    if (this.breaks.send(writer)) return true;
    if (this.finalDue || this.busy !== this.saidBusy || (receiver.rejectDue && !this.busy)) {
      writer.response(this.status(), this.finalDue, receiver.vr);
      this.finalDue = false;
      return true;
    }
    // An SREJ would tell the peer that we are no longer busy.
    const wanted = this.busy ? -1 : receiver.nextWanted();
    if (wanted >= 0) writer.response("SREJ", false, wanted);
    else if (poll.due) {
      poll.sent();
      writer.command(this.status(), true, receiver.vr);
    } else if (this.busy && this.acknowledgementDue) writer.response(this.status(), false, receiver.vr);
    else if (!poll.active && !this.peerBusy && this.sender.send(writer, receiver.vr)) {
      this.acknowledgementDue = false;
      if (this.t401 === Infinity) this.restartT401();
    } else if (this.acknowledgementDue) writer.response(this.status(), false, receiver.vr);
    else return false;
    return true;
  }

  /** Table 5. What has reached the circuit is past recall. */
  breakReceived(ms: number, option: number): void {
    if (option & BREAK.destructive) {
      this.destroyed = this.unconfirmed;
      for (const part of [this.packer, this.sender, this.receiver, this.unpacker]) part.reset();
      this.poll.stop();
      this.peerBusy = this.saidBusy = this.acknowledgementDue = this.finalDue = false;
      this.t401 = Infinity;
      this.progress("V.42: a destructive break from the far modem discarded the data in transit");
    }
    this.unpacker.addBreak(ms, (option & BREAK.expedited) !== 0);
  }

  breakUnanswered(): void {
    this.progress("V.42: the far modem did not acknowledge a break");
  }

  /** The supervisory frame that fits (8.4.6, note 2). It is taken as sent. */
  private status(): LapmType {
    this.acknowledgementDue = false;
    this.saidBusy = this.busy;
    if (this.busy) return "RNR";
    const { rejectDue } = this.receiver;
    if (rejectDue || this.finalDue) this.receiver.rewinding();
    return rejectDue ? "REJ" : "RR";
  }

  /** 09.07 9.2.4.5.1: the buffer is half full, or the mobile says stop. */
  private checkRoom(): void {
    const { fromParty, toParty } = this.end;
    this.busy = !fromParty.abandoned && (fromParty.congested(this.busy) || !toParty.x);
  }

  private restartT401(): void {
    const waiting = this.peerBusy || this.sender.outstanding > 0;
    this.t401 = waiting ? this.timing.now + this.timing.t401Ms : Infinity;
  }
}
