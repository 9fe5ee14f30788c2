/** A simulated OsmoMSC. It listens on a real MNCC socket, and its mobiles place calls. */

import { createSocket } from "node:dgram";
import { once } from "node:events";
import { existsSync, lstatSync, rmSync } from "node:fs";
import { isIPv6 } from "node:net";
import { dirname } from "node:path";
import { CAUSE } from "../../codecs/cause.js";
import {
  decodeMncc,
  encodeMncc,
  MNCC_HELLO,
  SIGNAL_OCTETS,
  type MnccRtp,
  type MnccSignal,
} from "../../codecs/mncc/index.js";
import { Ticker } from "../media/ticker.js";
import { listenSeqpacket, SeqpacketSocket } from "../signalling/mncc/seqpacket.js";
import { MscCall, type DialOptions } from "./msc-call.js";

/** Removes a socket's file that a dead program left, and nothing else. */
function clearStale(path: string): void {
  if (!existsSync(dirname(path))) {
    throw new Error(
      `The folder of ${path} does not exist. Make it, or set mobile.mncc to a path that you can write.`,
    );
  }
  const entry = lstatSync(path, { throwIfNoEntry: false });
  if (!entry) return;
  if (!entry.isSocket()) throw new Error(`${path} exists, and is not a socket.`);
  try {
    SeqpacketSocket.connect(path).close();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ECONNREFUSED") throw error;
    rmSync(path);
    return;
  }
  throw new Error(`An MSC already listens on ${path}. The simulated one needs a path of its own.`);
}

export class SimulatedMsc {
  private readonly server: { close(): void };
  private readonly calls = new Map<number, MscCall>();
  private readonly ticker = new Ticker();
  private app: SeqpacketSocket | undefined;
  private onAttach: (() => void) | undefined;
  private callref = 0x80000000;

  constructor(
    private readonly path: string,
    private readonly rtpAddress = "127.0.0.1",
  ) {
    clearStale(path);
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
    const socket = createSocket(isIPv6(this.rtpAddress) ? "udp6" : "udp4");
    await once(socket.bind(0, this.rtpAddress), "listening");
    const callref = ++this.callref;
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

  close(): void {
    this.server.close();
    this.detach();
    rmSync(this.path, { force: true });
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
    else this.send({ type: "REL_IND", callref: message.callref, cause: CAUSE.invalidTransactionIdentifier });
  }

  private send(message: MnccSignal | MnccRtp): void {
    // The MSC pads its RTP messages to the size of the others.
    const datagram = new Uint8Array(SIGNAL_OCTETS);
    datagram.set(encodeMncc(message));
    this.app?.send(datagram);
  }
}
