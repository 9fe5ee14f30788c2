/** The layer 2 relay (09.07 9.2.4.4): it joins an RLP link to the circuit. */

import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { L2R_STATUS } from "../../../codecs/l2rcop.js";
import type { CircuitEnd } from "../circuit/circuit.js";
import type { RadioChannel } from "../radio/channel.js";
import { RlpLink, type RlpEvent, type RlpUser } from "../rlp/link.js";
import { sameCompression, type Compression, type RlpRole, type RlpSettings } from "../rlp/parameters.js";
import type { FlowControl } from "../routing/route.js";
import { FlowController } from "./flow-control.js";
import { L2rReceiver } from "./receiver.js";
import { L2rTransmitter } from "./transmitter.js";

export interface RelayOptions {
  readonly role: RlpRole;
  readonly rlp: RlpSettings;
  readonly flowControl: FlowControl;
}

export interface RelayListener {
  progress(text: string): void;
  /** The link is over. What it had received can still be pulled. */
  ended(cause: Cause, by: "party" | "gateway"): void;
}

export class Relay implements RlpUser {
  resets = 0;
  readonly link: RlpLink;

  private readonly transmitter: L2rTransmitter;
  private readonly receiver: L2rReceiver;
  private readonly flow: FlowController;
  private compression: Compression = { send: undefined, receive: undefined };
  private negotiated = false;
  private upAt = Infinity;
  private over = false;

  constructor(
    private readonly options: RelayOptions,
    channel: RadioChannel,
    private readonly end: CircuitEnd,
    private readonly listener: RelayListener,
  ) {
    this.link = new RlpLink(options.role, options.rlp, channel, this);
    this.transmitter = new L2rTransmitter(end.toParty, end.format);
    this.receiver = new L2rReceiver(end.fromParty, end.format, () => this.transmitter.acknowledgementsDue++);
    this.flow = new FlowController(options.flowControl, end);
    // RNR stops the peer even without flow control.
    end.fromParty.pausable = true;
  }

  get dataHasPassed(): boolean {
    return this.transmitter.used || this.receiver.used;
  }

  /** All that was taken from the circuit has been acknowledged. */
  get allSent(): boolean {
    return this.transmitter.empty && this.link.sender.idle;
  }

  /** All that has arrived in order is in the circuit. */
  get allReceived(): boolean {
    return this.receiver.error !== undefined || (this.receiver.empty && !this.link.receiver.ready);
  }

  /** Characters taken from the circuit that the peer has not acknowledged. */
  get unconfirmed(): number {
    return this.transmitter.characters + this.link.sender.unacknowledgedCharacters;
  }

  get stoppedByPeer(): boolean {
    return this.flow.stoppedByPeer;
  }

  /** Moves what has arrived to the circuit, and brings flow control and status up to date. */
  step(): void {
    const { receiver, transmitter, flow, link } = this;
    const { fromParty, toParty } = this.end;
    receiver.pull(link.receiver);
    if (receiver.error !== undefined)
      this.giveUp(CAUSE.protocolError, `The mobile's data cannot be read: ${receiver.error}.`);

    if (link.receiver.overrun) {
      this.giveUp(
        CAUSE.protocolError,
        `The mobile went on past its RLP window without repeating I frame ${link.receiver.taken}.`,
      );
    }

    flow.step((receiver.status & L2R_STATUS.x) !== 0);
    // 9.2.4.8: status is only passed on. A line's going OFF keeps its place behind the data.
    fromParty.sa = (receiver.status & L2R_STATUS.sa) === 0 || (fromParty.sa && fromParty.length > 0);
    fromParty.sb = (receiver.status & L2R_STATUS.sb) === 0 || (fromParty.sb && fromParty.length > 0);
    fromParty.x = fromParty.established && !flow.stoppedByPeer;
    transmitter.status =
      (toParty.sa ? 0 : L2R_STATUS.sa) |
      (toParty.sb ? 0 : L2R_STATUS.sb) |
      (flow.stopPeer ? L2R_STATUS.x : 0);

    // An XID may still follow the UA, and our first character would rule compression out.
    const mayNegotiate = this.options.rlp.compression && !this.negotiated && !this.dataHasPassed;
    transmitter.stopped = flow.stoppedByPeer;
    transmitter.held = flow.stoppedByPeer || (mayNegotiate && link.timing.now - this.upAt < link.timing.t1Ms);
  }

  fill(info: Uint8Array): number {
    return this.transmitter.fill(info);
  }

  event(event: RlpEvent): void {
    switch (event) {
      case "connected":
        this.upAt = this.link.timing.now;
        this.end.fromParty.established = true;
        this.listener.progress("RLP link established");
        break;
      case "negotiated":
        this.useParameters();
        break;
      case "reset":
        this.reset();
        break;
      case "restarted":
        this.resets++;
        if (this.receiver.used || this.link.receiver.outstanding > 0) {
          this.giveUp(
            CAUSE.temporaryFailure,
            "A repeated SABM reset the mobile's RLP link, and data from it may have been lost.",
          );
        } else this.listener.progress("a repeated SABM reset the mobile's RLP link");
        break;
      case "disconnected":
        this.over = true;
        this.listener.ended(
          { value: CAUSE.normalClearing, reason: "The mobile ended the RLP link." },
          "party",
        );
        break;
      case "disowned":
        this.giveUp(CAUSE.temporaryFailure, "The mobile has dropped the RLP link: it answers DM.");
        break;
      case "failed":
        this.giveUp(
          CAUSE.recoveryOnTimerExpiry,
          `The RLP link failed: the mobile took no data in more than N2 = ${this.link.parameters.n2} attempts.`,
        );
    }
  }

  private useParameters(): void {
    const { version, sendWindow, receiveWindow, t1Ms, n2, compression } = this.link.parameters;
    const changed = !sameCompression(compression, this.compression);
    if (changed) {
      this.compression = compression;
      this.transmitter.compress(compression.send);
      this.receiver.decompress(compression.receive);
    }
    if (changed || !this.negotiated) {
      const v42bis = (compression.send ?? compression.receive) ? "V.42bis" : "no compression";
      this.listener.progress(
        `RLP version ${version}, windows ${sendWindow} and ${receiveWindow}, T1 ${t1Ms} ms, N2 ${n2}, ${v42bis}`,
      );
    }
    this.negotiated = true;
  }

  // Nobody can tell whether a frame that was not acknowledged had arrived: sending it again and dropping it may both be wrong.
  private reset(): void {
    const { transmitter, receiver, link, compression } = this;
    this.resets++;
    const toMobile =
      link.sender.unacknowledgedCharacters > 0 || (compression.send !== undefined && !transmitter.empty);
    const fromMobile =
      link.receiver.outstanding > 0 || (compression.receive !== undefined && !receiver.empty);
    if (toMobile || fromMobile) {
      this.giveUp(
        CAUSE.temporaryFailure,
        `The mobile reset the RLP link, and data ${toMobile ? "to" : "from"} it may have been lost.`,
      );
      return;
    }
    transmitter.restart();
    receiver.restart();
    this.listener.progress(
      "RLP link reset by the mobile: none of our data is lost, but any that it had not got through may be",
    );
  }

  private giveUp(value: number, reason: string): void {
    if (this.over) return;
    this.over = true;
    this.link.disconnect();
    this.listener.ended({ value, reason }, "gateway");
  }
}
