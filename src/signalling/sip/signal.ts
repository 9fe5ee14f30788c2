/** A SIP message in a call's trace. */

import { redact } from "../../../codecs/sip/redact.js";
import type { Signal, Trace } from "../../core/call/trace.js";
import { wallClock } from "../now.js";
import type { Link } from "./link.js";

const LONGEST_LABEL = 60;

class SipSignal implements Signal {
  readonly at = wallClock();
  readonly protocol = "sip";
  readonly label: string;
  readonly path: NonNullable<Signal["path"]>;
  /** Private to the language, so that no dump of a trace can show its credentials. */
  readonly #text: string;

  constructor(
    readonly direction: Signal["direction"],
    text: string,
    { transport, near, peer }: Link,
  ) {
    this.#text = text;
    this.path = { transport, local: near, remote: { address: peer.address, port: peer.port } };
    const [, status, method] = /^\s*(?:SIP\/2\.0 +(.*)|(\S*))/i.exec(text)!;
    this.label = (status ?? method!).slice(0, LONGEST_LABEL);
  }

  octets(): Uint8Array {
    return Buffer.from(redact(this.#text), "latin1");
  }
}

export function traceSip(
  trace: Trace | undefined,
  direction: Signal["direction"],
  text: string,
  link: Link,
): void {
  trace?.add(new SipSignal(direction, text, link), text.length);
}
