/** The connection to the MSC's MNCC socket: it checks the hello, and comes back by itself. */

import type { Logger } from "pino";
import {
  decodeMncc,
  encodeMncc,
  MNCC_HELLO,
  mnccHeader,
  OLD_SIGNAL_OCTETS,
  SIGNAL_OCTETS,
  type MnccHello,
  type MnccRtp,
  type MnccSignal,
} from "../../../codecs/mncc/index.js";
import type { Trace } from "../../core/call/trace.js";
import { Health } from "../health.js";
import { SeqpacketSocket } from "./seqpacket.js";
import { traceMncc } from "./signal.js";

const RETRY_MS = 500;
const HELLO_WAIT_MS = 5000;
/** A later MSC may add fields at the end, but not without limit. */
const LARGEST_SIGNAL_OCTETS = 4096;

const ADVICE: Record<string, string> = {
  ENOENT: "Is OsmoMSC running, with `mncc external` set to this path?",
  ECONNREFUSED: "The socket's file is there, but nothing listens on it. Is OsmoMSC running?",
  EACCES: "The gateway's user needs write access to the socket.",
};

export interface LinkListener {
  attached(): void;
  /** The array is reused. */
  datagram(datagram: Uint8Array): void;
  /** The identifier of the call with this reference, if there is one yet. */
  callOf(callref: number): string | undefined;
  /** The MSC has cleared every call by itself. */
  lost(): void;
}

function objectionTo(hello: MnccHello): string | undefined {
  if (hello.version !== MNCC_HELLO.version) {
    const verdict =
      hello.version < MNCC_HELLO.version ? "is too old for data calls" : "is newer than this gateway";
    return `The MSC ${verdict}: it speaks MNCC version ${hello.version}. The gateway needs version 8, from OsmoMSC 1.12 or later.`;
  }
  const known = hello.offsets.every((offset, i) => offset === MNCC_HELLO.offsets[i]);
  if (known && hello.signalOctets >= OLD_SIGNAL_OCTETS && hello.signalOctets <= LARGEST_SIGNAL_OCTETS)
    return undefined;
  return `The MSC's MNCC hello shows an unknown layout (size ${hello.signalOctets}, offsets ${hello.offsets.join(", ")}). The gateway needs OsmoMSC 1.12 or later, on a 64-bit host.`;
}

export class MnccLink {
  /** Why no calls can come, or undefined while the MSC is attached. */
  problem: string | undefined = "The MSC has not been reached yet.";
  /** The MSC's own, while it is attached. */
  hello: Uint8Array | undefined;
  readonly health = new Health();

  private socket: SeqpacketSocket | undefined;
  private timer: NodeJS.Timeout | undefined;
  private signalOctets = SIGNAL_OCTETS;
  private closed = false;

  constructor(
    readonly path: string,
    private readonly log: Logger,
    private readonly listener: LinkListener,
  ) {}

  /** The MSC is from before OsmoMSC 1.12. */
  get old(): boolean {
    return this.signalOctets < SIGNAL_OCTETS;
  }

  send(message: MnccSignal | MnccRtp, trace?: Trace): void {
    this.log.debug({ call: trace?.call, callref: message.callref }, `MNCC sent ${message.type}`);
    if (!this.socket) return;
    const datagram = encodeMncc(message, this.signalOctets);
    traceMncc(trace, "out", datagram);
    this.socket.send(datagram);
  }

  sendRaw(datagram: Uint8Array): void {
    this.socket?.send(datagram);
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
    this.socket?.close();
  }

  connect(): void {
    try {
      this.socket = SeqpacketSocket.connect(this.path);
    } catch (error) {
      const { code = "" } = error as NodeJS.ErrnoException;
      this.retry(`Cannot reach the MSC at ${this.path} (${code}). ${ADVICE[code] ?? ""}`.trim());
      return;
    }
    this.timer = setTimeout(
      () => this.retry(`The MSC sent no MNCC hello within ${HELLO_WAIT_MS / 1000} s.`),
      HELLO_WAIT_MS,
    );
    this.socket.onMessage = (datagram) => this.receive(datagram);
    this.socket.onClose = (why) => {
      this.retry(
        this.problem === undefined
          ? `Lost the MSC: ${why}.`
          : "The MSC closed the MNCC socket at once. It takes one client: is another, such as osmo-sip-connector, attached?",
      );
    };
  }

  private receive(datagram: Uint8Array): void {
    if (this.problem !== undefined) {
      const message = decodeMncc(datagram);
      if ("type" in message && message.type === "HELLO") this.greet(message, datagram);
      else this.retry(`The program at ${this.path} did not start with an MNCC hello.`);
      return;
    }
    const { type, callref } = mnccHeader(datagram);
    const call = this.listener.callOf(callref);
    this.log.debug({ call, callref }, `MNCC received ${type}`);
    try {
      this.listener.datagram(datagram);
    } catch (error) {
      this.log.error({ call, err: error, callref }, `Could not handle MNCC ${type}.`);
    }
  }

  private greet(hello: MnccHello, datagram: Uint8Array): void {
    const objection = objectionTo(hello);
    if (objection !== undefined) {
      this.retry(objection);
      return;
    }
    clearTimeout(this.timer);
    this.problem = undefined;
    this.health.set("up", "The gateway is attached to its MNCC socket.");
    this.signalOctets = hello.signalOctets;
    this.hello = datagram.slice();
    this.log.info(`Attached to the MSC at ${this.path}.`);
    if (this.old) {
      this.log.warn(
        "The MSC is older than OsmoMSC 1.12. Version 1.11 has only unrestricted digital calls, and earlier ones are too old for data calls.",
      );
    }
    this.listener.attached();
  }

  private retry(problem: string): void {
    if (this.closed) return;
    const attached = this.problem === undefined;
    // Once for each new problem, not twice a second.
    if (problem !== this.problem) this.log.error(`${problem} The gateway keeps trying.`);
    this.problem = problem;
    this.health.set("down", problem);
    this.hello = undefined;
    this.socket?.close();
    this.socket = undefined;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.connect(), RETRY_MS);
    if (attached) this.listener.lost();
  }
}
