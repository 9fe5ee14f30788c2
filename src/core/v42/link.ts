/** A LAPM link: negotiation, establishment and release (V.42 8.3, 8.4.9, 8.5.5, 8.7 to 8.10). */

import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { appendFcs, hasFcs, type FcsSize } from "../../../codecs/hdlc.js";
import { emptyLapmFrame, readLapm, REJECTION, type LapmType } from "../../../codecs/lapm/frame.js";
import { readLapmXid, writeLapmXid, type LapmXid } from "../../../codecs/lapm/xid.js";
import type { CircuitEnd } from "../circuit/circuit.js";
import { FrameWriter } from "./frame-writer.js";
import type { FrameSink } from "./hdlc-receiver.js";
import type { FrameSource } from "./hdlc-transmitter.js";
import {
  agree,
  answerOf,
  describeParameters,
  dictionaryOf,
  isEmptyPromise,
  N401,
  offerOf,
  type LapmParameters,
  type LapmSettings,
} from "./parameters.js";
import { N400, Retry, type Timing } from "./timing.js";
import { Transfer } from "./transfer.js";

/** The data is safe by then, and many modems hang up without answering. */
const DISC_REPEATS = 2;

const REJECTED: Record<number, string> = {
  [REJECTION.control]: "an undefined control field",
  [REJECTION.length]: "an information field where none belongs",
  [REJECTION.tooLong]: `more than N401 = ${N401} octets in a frame`,
  [REJECTION.nr]: "an acknowledgement of a frame that was never sent",
};

/** "refused" is a link that never came up, because the peer answered DM. */
export type LapmState =
  "disconnected" | "negotiating" | "establishing" | "connected" | "releasing" | "released" | "refused";

export interface LapmListener {
  progress(text: string): void;
  /** The link is over, and not at our request. What it has received can still be pulled. */
  ended(cause: Cause, by: "party" | "gateway"): void;
}

export class Lapm implements FrameSink, FrameSource {
  state: LapmState = "disconnected";
  parameters: LapmParameters;
  transfer: Transfer | undefined;
  goodFrames = 0;
  badFrames = 0;
  readonly octets: Uint8Array;

  private fcs: FcsSize = 2;
  private readonly received = emptyLapmFrame();
  private readonly writer: FrameWriter;
  /** The XID, SABME or DISC that we wait to have answered. */
  private readonly request: Retry;
  /** The unnumbered frame that is owed. A newer one replaces it, since the peer repeats its command. */
  private reply: { type: LapmType; final: boolean; info?: Uint8Array } | undefined;
  private xidAnsweredAt = NaN;

  constructor(
    private readonly originator: boolean,
    private settings: LapmSettings,
    private readonly timing: Timing,
    private readonly end: CircuitEnd,
    private readonly listener: LapmListener,
  ) {
    this.parameters = agree(settings, {}, originator);
    this.writer = new FrameWriter(originator);
    this.octets = this.writer.octets;
    this.request = new Retry(timing);
  }

  /** For the originator (7.2.2). */
  connect(): void {
    if (this.state === "disconnected") this.ask("negotiating");
  }

  /** Whatever has not been acknowledged is given up (8.7). */
  release(): void {
    if (this.state === "connected") this.ask("releasing");
  }

  step(): void {
    const { transfer, state } = this;
    if (this.request.exhausted(state === "releasing" ? DISC_REPEATS : N400)) {
      const command = state === "negotiating" ? "XID" : "SABME";
      this.fail(CAUSE.recoveryOnTimerExpiry, `the far modem answered none of ${N400 + 1} ${command} frames`);
    }
    if (!transfer || state !== "connected") return;
    transfer.step();
    const { error } = transfer.unpacker;
    if (error !== undefined) this.fail(CAUSE.protocolError, `its V.42bis data cannot be read (${error})`);
    else if (transfer.failure !== undefined) this.fail(CAUSE.recoveryOnTimerExpiry, transfer.failure);
  }

  nextFrame(): number {
    const { writer, reply, request } = this;
    if (reply) {
      this.reply = undefined;
      if (reply.type === "DISC") writer.command("DISC", true);
      else writer.response(reply.type, reply.final);
      if (reply.info) writer.append(reply.info);
      if (reply.type === "XID") this.xidAnsweredAt = this.timing.endOf(writer.length);
    } else if (request.due) {
      if (this.state === "negotiating") {
        writer.command("XID", false);
        writer.append(writeLapmXid(offerOf(this.settings), true));
      } else writer.command(this.state === "establishing" ? "SABME" : "DISC", true);
      request.sent(
        writer.length,
        this.state === "negotiating" ? this.timing.xidMs(writer.length) : undefined,
      );
    } else if (this.state !== "connected" || !this.transfer?.send(writer)) return 0;
    return appendFcs(writer.octets, writer.length, this.fcs);
  }

  damaged(): void {
    if (!this.transfer) return;
    this.badFrames++;
    this.transfer.receiver.damaged();
  }

  frame(octets: Uint8Array, length: number): void {
    const frame = this.received;
    // 8.10.2: between its XID and the SABME, the answerer takes either FCS.
    const either = this.state === "disconnected" && this.parameters.fcs === 4;
    const fcs = either && hasFcs(octets, length, 4) ? 4 : this.fcs;
    if (!hasFcs(octets, length, fcs) || !readLapm(octets, length - fcs, frame)) {
      this.damaged();
      return;
    }
    this.goodFrames++;
    if (this.state === "released" && frame.type !== "DISC") return;
    const command = frame.cr !== this.originator;
    // 8.3.2.1: the UA was lost.
    if (this.state === "establishing" && frame.numbered) this.establish();
    const rejection = this.rejection();
    if (rejection !== 0) this.reject(rejection, octets, command);
    else if (frame.numbered || frame.type === "UI") {
      if (this.state !== "connected") return;
      if (frame.numbered) this.transfer?.receive(frame, command, octets);
      else this.transfer?.breaks.receive(octets, frame.start, frame.end, frame.pollFinal);
    } else if (frame.type === "XID") {
      const xid = readLapmXid(octets.subarray(frame.start, frame.end));
      if (command) this.answerXid(xid);
      else if (this.state === "negotiating") this.takeXid(xid);
    } else if (frame.type === "SABME") this.takeSabme(fcs);
    else if (frame.type === "DISC") this.takeDisc();
    else this.takeResponse();
  }

  /** 8.2.4.12. */
  private rejection(): number {
    const { type, numbered, nr, start, end } = this.received;
    if (type === "undefined") return REJECTION.control;
    const hasInfo = type === "I" || type === "UI" || type === "XID" || type === "TEST" || type === "FRMR";
    if (!hasInfo && end > start) return REJECTION.length;
    if (type === "I" && end - start > N401) return REJECTION.tooLong;
    return numbered && this.transfer?.sender.isValid(nr) === false ? REJECTION.nr : 0;
  }

  /** 8.5.5, Figure 10. */
  private reject(rejection: number, octets: Uint8Array, command: boolean): void {
    if (!this.transfer || this.state !== "connected") return;
    const { sender, receiver } = this.transfer;
    const control = [octets[1]!, this.received.numbered ? octets[2]! : 0];
    const info = Uint8Array.of(
      ...control,
      sender.top << 1,
      (receiver.vr << 1) | (command ? 0 : 1),
      rejection,
    );
    this.fail(CAUSE.protocolError, `the far modem sent ${REJECTED[rejection]!}`);
    this.reply = { type: "FRMR", final: command && this.received.pollFinal, info };
  }

  /** Once the link is up its parameters stay, and the answer says so. */
  private answerXid(xid: LapmXid): void {
    if (this.state === "disconnected") this.parameters = agree(this.settings, xid, false);
    const info = writeLapmXid(answerOf(this.parameters, xid), false);
    this.reply = { type: "XID", final: this.received.pollFinal, info };
  }

  private takeXid(xid: LapmXid): void {
    this.request.answered();
    if (this.settings.compression && isEmptyPromise(xid)) {
      // A peer that did mean it has to be told.
      this.settings = { ...this.settings, compression: false };
      this.ask("negotiating");
    } else if (this.settings.compression && xid.directions && !dictionaryOf(xid)) {
      this.fail(CAUSE.protocolError, "the far modem chose a dictionary that V.42bis does not allow");
    } else {
      this.parameters = agree(this.settings, xid, true);
      this.fcs = this.parameters.fcs;
      this.ask("establishing");
    }
  }

  private takeSabme(fcs: FcsSize): void {
    const { state, transfer } = this;
    if (state === "connected" && transfer?.confirmed) {
      this.fail(CAUSE.temporaryFailure, "the far modem reset it, and data may have been lost");
      return;
    }
    this.reply = { type: state === "releasing" ? "DM" : "UA", final: this.received.pollFinal };
    // 8.4.9.1: our UA was lost, and with it whatever we have sent since.
    if (state === "connected") transfer?.sender.rewind(false);
    else if (state !== "releasing") {
      if (!Number.isNaN(this.xidAnsweredAt)) this.timing.answered(this.xidAnsweredAt);
      this.fcs = fcs;
      this.parameters = { ...this.parameters, fcs };
      this.request.stop();
      this.establish();
    }
  }

  private takeDisc(): void {
    const { state } = this;
    const up = state === "connected" || state === "releasing";
    this.reply = { type: up ? "UA" : "DM", final: this.received.pollFinal };
    if (up) this.finish();
    if (state === "connected")
      this.listener.ended(
        { value: CAUSE.normalClearing, reason: "The far modem ended the V.42 link." },
        "party",
      );
  }

  /** Table 9. */
  private takeResponse(): void {
    const { type, pollFinal } = this.received;
    if (this.state === "connected") {
      if (type === "FRMR") this.fail(CAUSE.protocolError, "the far modem rejected a frame with FRMR");
      else if (type === "DM" && (!pollFinal || this.transfer?.poll.active))
        this.fail(CAUSE.temporaryFailure, "the far modem has dropped it, and answers DM");
    } else if (pollFinal && (type === "UA" || type === "DM")) {
      if (this.state === "releasing") this.finish();
      else if (this.state === "establishing" && type === "UA") this.establish();
      else if (this.state === "establishing") this.finish("refused");
    }
  }

  private ask(state: LapmState): void {
    this.state = state;
    this.request.start();
  }

  private establish(): void {
    this.request.answered();
    this.state = "connected";
    this.transfer = new Transfer(this.parameters, !this.originator, this.timing, this.end, (text) =>
      this.listener.progress(text),
    );
    this.listener.progress(`V.42 link established: ${describeParameters(this.parameters)}`);
  }

  private finish(state: LapmState = "released"): void {
    this.state = state;
    this.request.stop();
  }

  private fail(value: number, why: string): void {
    const asked = this.state === "releasing";
    this.finish();
    if (asked) return;
    this.reply = { type: "DISC", final: true };
    this.listener.ended({ value, reason: `The V.42 link failed: ${why}.` }, "gateway");
  }
}
