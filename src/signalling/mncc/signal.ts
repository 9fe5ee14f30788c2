/** An MNCC message in a call's trace. */

import { mnccHeader } from "../../../codecs/mncc/index.js";
import type { Signal, Trace } from "../../core/call/trace.js";
import { wallClock } from "../now.js";

/** A message is some 1900 octets, nearly all zeros. A run of them is kept as a zero and its length. */
const LONGEST_RUN = 255;

/** What the user says in `struct gsm_mncc`: `useruser.info` and `keypad`. */
const USER_FIELDS = [
  [384, 513],
  [800, 804],
] as const;

let scratch = Buffer.alloc(0);

function squeeze(datagram: Uint8Array): string {
  if (scratch.length < 2 * datagram.length) scratch = Buffer.alloc(2 * datagram.length);
  let length = 0;
  for (let at = 0; at < datagram.length;) {
    const start = at;
    if ((scratch[length++] = datagram[at++]!) !== 0) continue;
    const end = Math.min(datagram.length, start + LONGEST_RUN);
    while (at < end && datagram[at] === 0) at++;
    scratch[length++] = at - start;
  }
  return scratch.toString("latin1", 0, length);
}

class MnccSignal implements Signal {
  readonly at = wallClock();
  readonly protocol = "mncc";
  readonly #squeezed: string;

  constructor(
    readonly direction: Signal["direction"],
    readonly label: string,
    squeezed: string,
  ) {
    this.#squeezed = squeezed;
  }

  octets(): Uint8Array {
    const text = this.#squeezed.replace(/\0([^])/g, (_, run: string) => "\0".repeat(run.charCodeAt(0)));
    const octets = Buffer.from(text, "latin1");
    if (/_(IND|REQ|RSP|CNF|REJ)$/.test(this.label))
      for (const [start, end] of USER_FIELDS) octets.subarray(start, end).fill(0);
    return octets;
  }
}

export function traceMncc(
  trace: Trace | undefined,
  direction: Signal["direction"],
  datagram: Uint8Array,
): void {
  if (!trace) return;
  const squeezed = squeeze(datagram);
  trace.add(new MnccSignal(direction, mnccHeader(datagram).type, squeezed), squeezed.length);
}
