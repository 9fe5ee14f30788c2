/** One TCP or TLS connection, cut into SIP messages (RFC 3261 18.3). */

import type { Socket } from "node:net";
import { framedLength } from "../../../codecs/sip/message.js";
import { LIMITS } from "./limits.js";
import { errorText } from "./link.js";

const TCP_KEEP_ALIVE_MS = 60_000;
/** RFC 5626 3.5.1 */
export const PING = "\r\n\r\n";
const PONG = "\r\n";

function failureOf(error: Error): string {
  const code = errorText(error);
  if (code === "ECONNREFUSED") return "it refuses the connection (ECONNREFUSED)";
  if (/ALERT_.*(CERTIFICATE|UNKNOWN_CA)/.test(code))
    return `it does not accept our TLS certificate (${code})`;
  const ofCertificate = /CERT|SIGNATURE/.test(code) && !code.includes("ALERT");
  return ofCertificate ? `its TLS certificate is not accepted (${error.message.trim()})` : code;
}

export class Connection {
  /** Resolves once the connection is up, or with the reason why it never was. */
  readonly ready: Promise<string | undefined>;
  /** A clause, for when it is no longer open. */
  failure = "the connection was closed";
  onMessage: (text: string) => void = () => undefined;

  private pending = "";
  private unfinishedTimer: NodeJS.Timeout | undefined;

  /** `upAt` is the event that ends the set-up of a connection that we open. */
  constructor(
    readonly socket: Socket,
    upAt?: "connect" | "secureConnect",
  ) {
    socket.setNoDelay(true).setKeepAlive(true, TCP_KEEP_ALIVE_MS).setEncoding("latin1");
    socket.on("error", (error) => (this.failure = failureOf(error)));
    socket.on("data", (text: string) => this.take(text));
    socket.on("close", () => clearTimeout(this.unfinishedTimer));
    this.ready = upAt ? this.awaitSetUp(upAt) : Promise.resolve(undefined);
  }

  get open(): boolean {
    return !this.socket.destroyed && !this.socket.readableEnded && !this.socket.writableEnded;
  }

  async send(text: string): Promise<string | undefined> {
    await this.ready;
    if (this.socket.writableLength > LIMITS.unsentBytes) this.drop("it does not read what we send");
    if (!this.open) return this.failure;
    this.socket.write(text, "latin1");
    return undefined;
  }

  drop(why: string): void {
    this.socket.destroy(new Error(why));
  }

  private awaitSetUp(upAt: string): Promise<string | undefined> {
    const late = `it took no connection in ${LIMITS.connectMs / 1000} s`;
    const timer = setTimeout(() => this.drop(late), LIMITS.connectMs);
    return new Promise<string | undefined>((resolve) => {
      this.socket.once(upAt, () => resolve(undefined)).once("close", () => resolve(this.failure));
    }).finally(() => clearTimeout(timer));
  }

  private take(text: string): void {
    this.pending += text;
    for (let message = this.next(); message !== undefined; message = this.next()) {
      clearTimeout(this.unfinishedTimer);
      this.unfinishedTimer = undefined;
      this.onMessage(message);
    }
    if (this.pending.trim() !== "")
      this.unfinishedTimer ??= setTimeout(
        () => this.drop("a message stayed unfinished"),
        LIMITS.unfinishedMs,
      );
  }

  private next(): string | undefined {
    const blank = /^[\r\n]*/.exec(this.pending)![0];
    if (blank.includes(PING)) void this.send(PONG);
    // Half a ping may be all that has come so far.
    if (blank.length === this.pending.length && blank.length < PING.length) return undefined;
    this.pending = this.pending.slice(blank.length);

    const length = framedLength(this.pending);
    if (length === undefined || length > LIMITS.messageBytes) {
      if (this.pending.length <= LIMITS.messageBytes && length === undefined) return undefined;
      return this.giveUp(length);
    }
    if (this.pending.length < length) return undefined;
    const message = this.pending.slice(0, length);
    this.pending = this.pending.slice(length);
    return message;
  }

  /** The stream cannot be followed past a message that is too large. Its head still gets an answer. */
  private giveUp(length: number | undefined): string | undefined {
    const head = length === undefined ? undefined : this.pending.padEnd(LIMITS.messageBytes + 1);
    this.pending = "";
    this.socket.removeAllListeners("data");
    setImmediate(() => this.socket.destroySoon());
    return head;
  }
}
