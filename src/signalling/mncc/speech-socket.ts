/**
 * An MNCC socket of our own, for osmo-sip-connector. The MSC takes one client, so we stand in between, and
 * pass every message of a speech call on as it is.
 */

import { rmSync } from "node:fs";
import type { Logger } from "pino";
import { CAUSE } from "../../../codecs/cause.js";
import { encodeMncc, mnccHeader } from "../../../codecs/mncc/index.js";
import type { MnccLink } from "./link.js";
import { listenSeqpacket, removeStaleSocket, type SeqpacketSocket } from "./seqpacket.js";

/** The MSC does not confirm the end of every call, so the oldest references are forgotten. */
const MAX_CALLS = 100_000;
const FINAL_FROM_MSC = ["REL_IND", "REL_CNF", "REJ_IND"];

export class SpeechSocket {
  private readonly server: { close(): void };
  /** For each of the client's calls, whether its mobile has sent DISCONNECT. */
  private readonly callrefs = new Map<number, boolean>();
  private client: SeqpacketSocket | undefined;
  private greeted = false;

  /** `isOurs` tells the references of the gateway's own calls. Throws a sentence. */
  constructor(
    readonly path: string,
    private readonly msc: MnccLink,
    private readonly isOurs: (callref: number) => boolean,
    private readonly log: Logger,
  ) {
    removeStaleSocket(path, "mobile.speech");
    this.server = listenSeqpacket(path, (socket) => this.accept(socket));
  }

  get attached(): boolean {
    return this.greeted;
  }

  has(callref: number): boolean {
    return this.callrefs.has(callref);
  }

  /** The reference is a call of the gateway's from now on. */
  disown(callref: number): void {
    this.callrefs.delete(callref);
  }

  /** Passes on a message from the MSC, and so makes its call the client's. */
  forward(datagram: Uint8Array): void {
    const { type, callref } = mnccHeader(datagram);
    if (FINAL_FROM_MSC.includes(type)) this.callrefs.delete(callref);
    else this.remember(callref, type === "DISC_IND");
    this.client?.send(datagram.slice());
  }

  /** A client that came before the MSC has been waiting for its hello. */
  greet(): void {
    const { hello } = this.msc;
    if (!hello || !this.client || this.greeted) return;
    this.greeted = true;
    this.client.send(hello);
    this.log.info(`Speech calls go to the program that has attached to ${this.path}.`);
  }

  /** The client learns of the MSC's loss as it would without us, and clears its calls. */
  detach(): void {
    this.client?.close();
    this.client = undefined;
    this.greeted = false;
    this.callrefs.clear();
  }

  close(): void {
    this.server.close();
    this.detach();
    rmSync(this.path, { force: true });
  }

  private accept(socket: SeqpacketSocket): void {
    if (this.client) {
      socket.close();
      return;
    }
    this.client = socket;
    socket.onMessage = (datagram) => this.receive(datagram);
    socket.onClose = (why) => {
      if (this.client !== socket) return;
      this.log.warn(`Lost the program on ${this.path}: ${why}. Its ${this.callrefs.size} calls are cleared.`);
      // The MSC drops a DISC_REQ for a call that is waiting for our RELEASE.
      for (const [callref, hungUp] of this.callrefs)
        this.msc.send({ type: hungUp ? "REL_REQ" : "DISC_REQ", callref, cause: CAUSE.temporaryFailure });
      this.detach();
    };
    this.greet();
  }

  private receive(datagram: Uint8Array): void {
    if (!this.greeted) return;
    const { type, callref, bridged } = mnccHeader(datagram);
    if (this.isOurs(callref) || (bridged !== undefined && this.isOurs(bridged))) {
      this.log.warn(
        { callref },
        `The program on ${this.path} sent ${type} for a data call, which was refused.`,
      );
      this.client?.send(encodeMncc({ type: "REL_IND", callref, cause: CAUSE.invalidTransactionIdentifier }));
      return;
    }
    if (type === "REJ_REQ") this.callrefs.delete(callref);
    else this.remember(callref);
    this.msc.sendRaw(datagram.slice());
  }

  private remember(callref: number, hungUp = false): void {
    this.callrefs.set(callref, hungUp || this.callrefs.get(callref) === true);
    if (this.callrefs.size > MAX_CALLS) this.callrefs.delete(this.callrefs.keys().next().value!);
  }
}
