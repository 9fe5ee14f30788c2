import { seededRandom } from "../support/random.js";

const bytes = (text) => Buffer.from(text, "latin1");
const TEXT = [
  ...[
    "\r\n",
    "\r\n\r\n",
    "\r",
    "\n",
    "\r\n ",
    " ",
    "\t",
    "\0",
    ";",
    ",",
    '"',
    "<",
    ">",
    "%",
    "%00",
    "\\",
    ":",
    "=",
    "@",
    "/",
  ],
  ...[
    "[",
    "[::1]",
    "0.0.0.0",
    "-1",
    "0",
    "65535",
    "65536",
    "4294967296",
    "1e9",
    "9".repeat(30),
    "a".repeat(600),
  ],
  ...["__proto__", "constructor", ";tag=", ";lr", ";transport=tcp", "\xff\xfe"],
].map(bytes);
const BINARY = [
  "\0",
  "\x01",
  "\x7f",
  "\x80",
  "\xff",
  "\0\0\0\0",
  "\xff\xff\xff\xff",
  "\xff\xff\xff\x7f",
  "1".repeat(40),
].map(bytes);

/** Seeded edits. Every result differs from what it was made of. */
export class Mutator {
  constructor(seed) {
    const random = seededRandom(seed + Number(process.env.SEED ?? 0));
    this.below = (limit) => Math.floor(random() * limit);
  }

  pick(list) {
    return list[this.below(list.length)];
  }

  text(original) {
    const lines = original.split("\r\n");
    if (this.below(4) > 0) return this.edit(bytes(original), TEXT, 2).toString("latin1");
    lines.splice(this.below(lines.length), this.below(2), ...(this.below(2) ? [this.pick(lines)] : []));
    const changed = lines.join("\r\n");
    return changed === original ? this.text(original) : changed;
  }

  /** Most edits keep the length, and fall within one of the `fields`: each is a start and a length. */
  octets(original, fields = [[0, original.length]]) {
    return this.edit(original, BINARY, 12, fields);
  }

  private edit(original, pieces, resizeOneIn, fields = [[0, original.length]]) {
    let octets = Buffer.from(original);
    for (let edits = 1 + this.below(3); edits > 0; edits--) {
      const [start, length] = this.pick(fields);
      const at = start + this.below(length);
      const piece = this.below(2) ? this.pick(pieces) : Buffer.of(this.below(this.below(2) ? 256 : 8));
      if (this.below(40) === 0) octets = octets.subarray(0, at);
      else if (this.below(resizeOneIn) === 0)
        octets = Buffer.concat([octets.subarray(0, at), piece, octets.subarray(at + this.below(7))]);
      else if (this.below(3) === 0) octets[at] ^= 1 << this.below(8);
      else if (at < octets.length) piece.copy(octets, at);
    }
    return octets.equals(original) ? this.edit(original, pieces, resizeOneIn, fields) : octets;
  }
}
