/** An ISDN terminal adapter that works bit by bit, after clauses 5 and 7 of V.110. It shares nothing with the gateway. */

import { character } from "../v110/bits.js";

const ALL = "d".repeat(48);
const N3600 = "ddddddddddFFddFFddFFdddd".repeat(2);
const N12000 = "ddddddddddFFddFFddFFdFFF".repeat(2);
/** Bits in each octet of the B channel, E1 to E3, the use of the D bits, and the copies of each element. */
const RATES = {
  300: [1, "100", ALL, 16],
  600: [1, "100", ALL, 8],
  1200: [1, "010", ALL, 4],
  2400: [1, "110", ALL, 2],
  4800: [1, "011", ALL, 1],
  7200: [2, "101", N3600, 1],
  9600: [2, "011", ALL, 1],
  12000: [4, "001", N12000, 1],
  14400: [4, "101", N3600, 1],
  19200: [4, "011", ALL, 1],
};
const FRAME = /^0{8}(1.{7}){9}$/;

export const bitsOf = (octets) => Array.from(octets, (octet) => character(octet, "8N1").slice(1, 9)).join("");

export class Adapter {
  state = "idle";
  /** Why it went back to idle. */
  cleared;
  /** Circuit 133: its terminal can take data. */
  ready = true;
  /** The far end's status bits. */
  far = { s: false, x: false };
  /** Every element that has reached circuit 104. */
  heard = "";
  /** Blocks that did not start with a frame, and frames with the wrong E bits or fill. */
  faults = 0;
  e4to7 = "1111";

  private sending = "";
  private out;
  private in = "";
  private copies = "";
  private synchronised = false;
  private bad = 0;
  private stateMs = 0;

  /** `offset` is the number of bits before its first frame. A `terse` one names no rate before it is connected. */
  constructor(
    readonly rate,
    readonly options: { offset?: number; flowControl?: boolean; terse?: boolean } = {},
  ) {
    this.out = "1".repeat(options.offset ?? 0);
  }

  /** The characters in `heard`, as 8N1. A missing stop bit gives -1. */
  get received() {
    return Array.from(this.heard.matchAll(/0(.{8})(.)/g), ([, data, stop]) =>
      stop === "1" ? parseInt([...data].reverse().join(""), 2) : -1,
    );
  }

  get flushed() {
    return this.sending === "";
  }

  /** The call is connected. */
  start() {
    this.enter("connecting");
  }

  /** Circuit 108 goes OFF. */
  hangUp() {
    this.enter("disconnecting");
  }

  write(octets) {
    this.writeElements(Array.from(octets, (octet) => character(octet, "8N1")).join(""));
  }

  writeElements(elements) {
    this.sending += elements.replace(/./g, (element) => element.repeat(RATES[this.rate][3]));
  }

  /** The network adds bits to the stream. */
  slip(bits) {
    this.out += "1".repeat(bits);
  }

  transmit() {
    const [perOctet] = RATES[this.rate];
    this.stateMs += 20;
    const limit = { connecting: 10_000, resynchronising: 3000, disconnecting: 5000 }[this.state];
    if (this.stateMs > limit) this.enter("idle", `timeout while ${this.state}`);
    if (this.state === "idle") return new Uint8Array(160).fill(0xff);
    while (this.out.length < 160 * perOctet) this.out += this.frame();
    const block = Uint8Array.from({ length: 160 }, (_, i) =>
      parseInt(this.out.slice(i * perOctet, (i + 1) * perOctet).padEnd(8, "1"), 2),
    );
    this.out = this.out.slice(160 * perOctet);
    return block;
  }

  receive(block) {
    if (this.state === "idle") return;
    const [perOctet] = RATES[this.rate];
    const bits = Array.from(block, (octet) => (octet + 256).toString(2).slice(1, 1 + perOctet)).join("");
    if (bits.includes("0") && !FRAME.test(bits.slice(0, 80))) this.faults++;
    for (this.in += bits; this.in.length >= (this.synchronised ? 80 : 160);) {
      const frame = this.in.slice(0, 80);
      if (!this.synchronised && FRAME.test(frame) && FRAME.test(this.in.slice(80, 160))) {
        this.synchronised = true;
        if (this.state === "resynchronising") this.enter("data");
      }
      this.in = this.in.slice(this.synchronised ? 80 : 1);
      if (this.synchronised) this.take(frame);
    }
  }

  private frame() {
    const [, e, layout] = RATES[this.rate];
    const { state, options } = this;
    const count = layout.replaceAll("F", "").length;
    const s = state !== "disconnecting" && (state !== "connecting" || this.synchronised);
    const x = this.synchronised && this.ready;
    let user = (state === "disconnecting" ? "0" : "1").repeat(count);
    if (state === "data") {
      // Under flow control the terminal finishes its character, and what is left is whole ones.
      const length =
        options.flowControl && !this.far.x ? this.sending.length % (10 * RATES[this.rate][3]) : count;
      user = this.sending.slice(0, Math.min(length, count));
      this.sending = this.sending.slice(user.length);
    }
    let next = 0;
    const d = layout.replace(/./g, (use) =>
      use === "F" && state !== "disconnecting" ? "1" : (user[next++ % count] ?? "1"),
    );
    const groups = d.match(/.{6}/g).map((six, i) => `1${six}${(i % 4 === 1 ? x : s) ? 0 : 1}`);
    const named = options.terse && state !== "data" ? "111" : e;
    return ["00000000", ...groups.slice(0, 4), `1${named}${this.e4to7}`, ...groups.slice(4)].join("");
  }

  private take(frame) {
    const [, e, layout, copies] = RATES[this.rate];
    this.bad = FRAME.test(frame) ? 0 : this.bad + 1;
    if (this.bad === 3) {
      [this.synchronised, this.bad] = [false, 0];
      if (this.state === "data") this.enter("resynchronising");
    }
    if (!FRAME.test(frame)) return;
    const groups = frame.match(/.{8}/g).filter((_, i) => i % 5 !== 0);
    const d = groups.map((group) => group.slice(1, 7)).join("");
    const status = groups.map((group) => group[7]).join("");
    this.far = { s: /^0.000.00$/.test(status), x: /^.0...0..$/.test(status) };
    if (frame.slice(41, 44) !== e || [...layout].some((use, i) => use === "F" && d[i] === "0" && this.far.s))
      this.faults++;

    if (this.state === "connecting" && this.far.s && this.far.x) this.enter("data");
    else if (this.state === "disconnecting" && !this.far.s) this.enter("idle", "acknowledged");
    else if (this.state === "data" && !this.far.s && !d.includes("1")) this.enter("idle", "requested");
    else if (this.state === "data") {
      this.copies += [...d].filter((_, i) => layout[i] === "d").join("");
      for (; this.copies.length >= copies; this.copies = this.copies.slice(copies))
        this.heard += this.copies[0];
    }
  }

  private enter(state, cleared?) {
    [this.state, this.stateMs, this.cleared] = [state, 0, cleared];
  }
}
