/** A simulated OsmoMSC. It listens on a real MNCC socket, and its mobiles place and take calls. */

import type { Socket } from "node:dgram";
import { rmSync } from "node:fs";
import { isData } from "../../codecs/bearer.js";
import { CAUSE } from "../../codecs/cause.js";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import {
  decodeMncc,
  encodeMncc,
  MNCC_HELLO,
  SIGNAL_OCTETS,
  type MnccRtp,
  type MnccSignal,
} from "../../codecs/mncc/index.js";
import { Ticker } from "../media/ticker.js";
import { listenSeqpacket, removeStaleSocket, type SeqpacketSocket } from "../signalling/mncc/seqpacket.js";
import { fitsHalfRate, type ChannelRequest } from "./assignment.js";
import { openMediaSocket } from "./media-socket.js";
import { MscCall, type DialOptions } from "./msc-call.js";

/** A mobile that can be called. */
export interface Handset extends Omit<ChannelRequest, "bearer"> {
  readonly busy?: boolean;
  called(call: MscCall, calling: string | undefined): void;
}

export class SimulatedMsc {
  /** By their numbers. */
  readonly handsets = new Map<string, Handset>();

  private readonly server: { close(): void };
  private readonly calls = new Map<number, MscCall>();
  /** References of calls to mobiles whose RTP socket is being opened. */
  private readonly opening = new Set<number>();
  private readonly ticker = new Ticker();
  private app: SeqpacketSocket | undefined;
  private onAttach: (() => void) | undefined;
  private callref = 0x80000000;

  constructor(
    private readonly path: string,
    private readonly rtpAddress = "127.0.0.1",
  ) {
    removeStaleSocket(path, "mobile.mncc");
    this.server = listenSeqpacket(path, (socket) => this.accept(socket));
  }

  /** Waits for a gateway, and says whether one came. */
  async attached(waitMs: number): Promise<boolean> {
    if (this.app) return true;
    return new Promise((resolve) => {
      const timer = setTimeout(() => resolve(false), waitMs);
      this.onAttach = () => {
        clearTimeout(timer);
        resolve(true);
      };
    });
  }

  async dial(options: DialOptions): Promise<MscCall> {
    return this.add(options, await openMediaSocket(this.rtpAddress), ++this.callref);
  }

  close(): void {
    this.server.close();
    this.detach();
    rmSync(this.path, { force: true });
  }

  private async page({ callref, called = "", calling, bearer }: MnccSignal): Promise<void> {
    this.opening.add(callref);
    const socket = await openMediaSocket(this.rtpAddress);
    const handset = this.handsets.get(called);
    const wanted = this.opening.delete(callref);
    if (wanted && handset && !handset.busy && bearer && isData(bearer)) {
      const halfRate = handset.halfRate === true && fitsHalfRate(bearer);
      // OsmoMSC tells every called mobile 8N1.
      const channel = {
        bearer: { ...bearer, format: FORMAT_8N1 },
        halfRate,
        ...(handset.rlp && { rlp: handset.rlp }),
      };
      handset.called(this.add({ ...channel, called, terminating: true }, socket, callref), calling);
      return;
    }
    socket.close();
    const cause = !handset
      ? CAUSE.noUserResponding
      : handset.busy
        ? CAUSE.userBusy
        : CAUSE.incompatibleDestination;
    if (wanted) this.send({ type: "REL_IND", callref, cause });
  }

  private add(options: DialOptions, socket: Socket, callref: number): MscCall {
    const forget = (): boolean => this.calls.delete(callref);
    const call = new MscCall(options, {
      callref,
      socket,
      ticker: this.ticker,
      send: (message) => this.send(message),
      forget,
    });
    this.calls.set(callref, call);
    if (!this.app) call.end(CAUSE.resourceUnavailable);
    return call;
  }

  private accept(socket: SeqpacketSocket): void {
    if (this.app) {
      socket.close();
      return;
    }
    this.app = socket;
    socket.onClose = () => this.detach();
    socket.onMessage = (datagram) => this.receive(datagram);
    socket.send(encodeMncc(MNCC_HELLO));
    this.onAttach?.();
  }

  private detach(): void {
    this.app?.close();
    this.app = undefined;
    for (const call of [...this.calls.values()]) call.end(CAUSE.temporaryFailure);
  }

  private receive(datagram: Uint8Array): void {
    const message = decodeMncc(datagram);
    if ("error" in message || message.type === "HELLO") return;
    const call = this.calls.get(message.callref);
    if (call) call.receive(message);
    else if (message.type === "SETUP_REQ") void this.page(message);
    else {
      this.opening.delete(message.callref);
      this.send({ type: "REL_IND", callref: message.callref, cause: CAUSE.invalidTransactionIdentifier });
    }
  }

  private send(message: MnccSignal | MnccRtp): void {
    // The MSC pads its RTP messages to the size of the others.
    const datagram = new Uint8Array(SIGNAL_OCTETS);
    datagram.set(encodeMncc(message));
    this.app?.send(datagram);
  }
}
