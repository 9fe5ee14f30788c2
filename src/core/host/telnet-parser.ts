/** Splits a Telnet stream into data and commands (RFC 854, 855). */

import { TELNET } from "../../../codecs/telnet.js";

/** Far more than any option that we agree to needs. */
export const LONGEST_SUBNEGOTIATION = 1024;

export interface TelnetEvents {
  data(octet: number): void;
  command(code: number): void;
  /** `verb` is WILL, WONT, DO or DONT. */
  negotiation(verb: number, option: number): void;
  subnegotiation(option: number, parameters: readonly number[]): void;
  /** A subnegotiation has outgrown its bound, so it is no longer known what is data. */
  overrun(): void;
}

type State = "data" | "command" | "option" | "parameters" | "parameters-iac";

export class TelnetParser {
  private state: State = "data";
  private verb = 0;
  private collected: number[] = [];

  constructor(private readonly events: TelnetEvents) {}

  put(octet: number): void {
    switch (this.state) {
      case "data":
        if (octet === TELNET.iac) this.state = "command";
        else this.events.data(octet);
        break;
      case "command":
        this.command(octet);
        break;
      case "option":
        this.state = "data";
        this.events.negotiation(this.verb, octet);
        break;
      case "parameters":
        if (octet === TELNET.iac) this.state = "parameters-iac";
        else this.collect(octet);
        break;
      case "parameters-iac":
        if (octet === TELNET.iac) this.collect(octet);
        else if (octet === TELNET.se) this.endSubnegotiation();
        // Any other command shows that the host left out IAC SE.
        else this.command(octet);
    }
  }

  private command(code: number): void {
    this.state = "data";
    if (code === TELNET.iac) {
      this.events.data(code);
    } else if (code >= TELNET.will) {
      this.state = "option";
      this.verb = code;
    } else if (code === TELNET.sb) {
      this.state = "parameters";
      this.collected = [];
    } else {
      this.events.command(code);
    }
  }

  private collect(octet: number): void {
    this.state = "parameters";
    if (this.collected.length < LONGEST_SUBNEGOTIATION) this.collected.push(octet);
    else this.events.overrun();
  }

  private endSubnegotiation(): void {
    this.state = "data";
    const [option, ...parameters] = this.collected;
    if (option !== undefined) this.events.subnegotiation(option, parameters);
  }
}
