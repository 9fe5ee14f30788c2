/** Gathers data and commands into a Telnet stream (RFC 854). */

import { TELNET } from "../../../codecs/telnet.js";
import type { HostLink } from "./protocol.js";

export const NUL = 0x00;
export const CR = 0x0d;
const LF = 0x0a;
/** How long a CR waits to see whether LF follows: over two characters at 300 bit/s. */
const LINE_FEED_WAIT_MS = 100;

export class TelnetWriter {
  private octets: number[] = [];
  private characters = 0;
  /** When the CR that was sent last gets its NUL, unless something follows it sooner. */
  private nulDueAt: number | undefined;

  constructor(private readonly link: HostLink) {}

  get backlog(): number {
    return this.link.backlog + this.octets.length;
  }

  get flushed(): boolean {
    return this.nulDueAt === undefined;
  }

  data(octet: number, binary: boolean, now: number): void {
    if (octet === LF) this.nulDueAt = undefined;
    this.completeCr();
    this.octets.push(octet);
    this.characters++;
    if (octet === TELNET.iac) this.octets.push(octet);
    if (octet === CR && !binary) this.nulDueAt = now + LINE_FEED_WAIT_MS;
  }

  command(octets: readonly number[]): void {
    this.completeCr();
    this.octets.push(...octets);
  }

  step(now: number): void {
    if (now >= (this.nulDueAt ?? Infinity)) this.completeCr();
    this.flush();
  }

  flush(): void {
    if (this.octets.length === 0) return;
    this.link.send(Uint8Array.from(this.octets), this.characters);
    this.octets = [];
    this.characters = 0;
  }

  private completeCr(): void {
    if (this.nulDueAt !== undefined) this.octets.push(NUL);
    this.nulDueAt = undefined;
  }
}
