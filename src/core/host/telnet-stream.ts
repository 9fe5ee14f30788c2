/** The client's end of a Telnet connection, made as transparent as the host allows (RFC 854, 856). */

import { OPTION, TELNET } from "../../../codecs/telnet.js";
import { isCharacter, SYMBOL, type CircuitEnd } from "../circuit/circuit.js";
import type { LegReport } from "../legs/leg.js";
import { OctetPort } from "../legs/octet-port.js";
import type { HostParity } from "../routing/route.js";
import { DATA_BACKLOG, type HostLink } from "./protocol.js";
import { TelnetOptions } from "./telnet-options.js";
import { LONGEST_SUBNEGOTIATION, TelnetParser } from "./telnet-parser.js";
import { CR, NUL, TelnetWriter } from "./telnet-writer.js";

/** The host is not read while this much waits for it. Data alone never fills it, so that cannot deadlock. */
export const REPLY_BACKLOG = 2 * DATA_BACKLOG;
/** After this, a host that has not answered WILL BINARY is taken for one that does not negotiate. */
const BINARY_WAIT_MS = 2000;
/** Neither BRK nor NOTIFY-LINESTATE has a length. This is what a POSIX terminal sends. */
const BREAK_MS = 250;
/** The most that one octet from the host can put in the circuit: the two edges of a break. */
const SYMBOLS_PER_OCTET = 2;
const BOTH_WAYS = [OPTION.binary, OPTION.suppressGoAhead];

/** A further option that the client offers. */
export interface TelnetExtension {
  readonly option: number;
  /** The host has said DO or DONT. */
  negotiated(enabled: boolean): void;
  subnegotiation(parameters: readonly number[]): void;
}

export class TelnetStream {
  readonly port: OctetPort;
  readonly writer: TelnetWriter;
  /** Symbols that have entered the circuit, and that have been taken from it. */
  written = 0;
  taken = 0;
  /** The host's data is dropped, so that the commands behind it are still seen. */
  ignoringData = false;

  private readonly parser: TelnetParser;
  private readonly ours: TelnetOptions;
  private readonly theirs: TelnetOptions;
  private openedAt = 0;
  private afterCr = false;
  private failed = false;

  constructor(
    private readonly end: CircuitEnd,
    parity: HostParity,
    private readonly link: HostLink,
    private readonly extension?: TelnetExtension,
  ) {
    this.port = new OctetPort(end, parity);
    this.writer = new TelnetWriter(link);
    const supported = extension ? [...BOTH_WAYS, extension.option] : BOTH_WAYS;
    this.ours = new TelnetOptions(supported, (enable, option) =>
      this.writer.command([TELNET.iac, enable ? TELNET.will : TELNET.wont, option]),
    );
    this.theirs = new TelnetOptions([...supported, OPTION.echo], (enable, option) =>
      this.writer.command([TELNET.iac, enable ? TELNET.do : TELNET.dont, option]),
    );
    this.parser = new TelnetParser({
      data: (octet) => this.data(octet),
      command: (code) => {
        if (code === TELNET.brk) this.deliverBreak();
      },
      negotiation: (verb, option) => this.negotiation(verb, option),
      subnegotiation: (option, parameters) => {
        if (option === extension?.option) extension.subnegotiation(parameters);
      },
      overrun: () =>
        this.fail(
          `sent a Telnet subnegotiation of over ${LONGEST_SUBNEGOTIATION} octets. If it does not speak Telnet, use a tcp: route`,
        ),
    });
  }

  open(now: number): void {
    this.openedAt = now;
    for (const option of BOTH_WAYS) {
      this.ours.request(option);
      this.theirs.request(option);
    }
    if (this.extension) this.ours.request(this.extension.option);
    this.writer.flush();
  }

  receive(octets: Uint8Array): number {
    let count = 0;
    while (count < octets.length && this.canReceive()) this.parser.put(octets[count++]!);
    this.writer.flush();
    return this.failed ? octets.length : count;
  }

  /** Sends the circuit's characters up to the next edge of a break, and gives that edge, taken, or -1. */
  sendCharacters(now: number): number {
    const { toParty } = this.end;
    const binary = this.ours.state(OPTION.binary);
    // Only CR depends on the host's answer, and either guess could add or lose a NUL.
    const undecided = binary === "want-yes" && now - this.openedAt < BINARY_WAIT_MS;
    while (toParty.available > 0 && this.writer.backlog < DATA_BACKLOG) {
      const symbol = toParty.peek();
      if (!isCharacter(symbol)) return this.take();
      const octet = this.port.octetOf(symbol);
      if (octet === CR && undecided) break;
      this.take();
      this.writer.data(octet, binary !== "no", now);
    }
    return -1;
  }

  take(): number {
    const { toParty } = this.end;
    // An expedited symbol has no place in the channel, and is not counted.
    const before = toParty.length;
    const symbol = toParty.read();
    this.taken += before - toParty.length;
    return symbol;
  }

  deliverBreak(): void {
    this.deliver(SYMBOL.breakStart);
    this.deliver(SYMBOL.breakEnd | BREAK_MS);
  }

  fail(complaint: string): void {
    if (!this.failed) this.link.incompatible(complaint);
    this.failed = true;
  }

  report(): LegReport {
    const states = [this.ours.state(OPTION.binary), this.theirs.state(OPTION.binary)];
    return {
      telnetBinary: states.includes("no") ? "refused" : states.includes("want-yes") ? "unanswered" : "agreed",
    };
  }

  private canReceive(): boolean {
    const room = this.ignoringData || this.end.fromParty.free >= SYMBOLS_PER_OCTET;
    return room && !this.failed && this.writer.backlog < REPLY_BACKLOG;
  }

  private data(octet: number): void {
    // Until the host has refused, a NUL is kept: it may be data, and as padding it does no harm.
    const padding = octet === NUL && this.afterCr;
    this.afterCr = octet === CR && this.theirs.state(OPTION.binary) === "no";
    if (!padding) this.deliver(this.port.symbolOf(octet));
  }

  private deliver(symbol: number): void {
    const { fromParty } = this.end;
    if (this.ignoringData) {
      // An XON must still get through.
      fromParty.intercept?.(symbol);
      return;
    }
    // The channel's `intercept` may keep the symbol out.
    const before = fromParty.length;
    fromParty.write(symbol);
    this.written += fromParty.length - before;
  }

  private negotiation(verb: number, option: number): void {
    if (verb === TELNET.will || verb === TELNET.wont) {
      this.theirs.receive(verb === TELNET.will, option);
      if (this.theirs.state(OPTION.binary) === "yes") this.afterCr = false;
      return;
    }
    this.ours.receive(verb === TELNET.do, option);
    if (option === this.extension?.option) this.extension.negotiated(verb === TELNET.do);
  }
}
