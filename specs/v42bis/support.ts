// Seeded test data, and whole-buffer forms of the encoder and decoder.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { V42bisDecoder, V42bisEncoder } from "../../src/core/v42bis/index.js";

/** Gives whole numbers below a bound, from a 32-bit xorshift. */
export function generator(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  return (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * bound);
  };
}

const WORDS = readFileSync(new URL("../../LICENSE", import.meta.url), "latin1").split(/\s+/);

function joined(length, nextPart) {
  const data = Buffer.alloc(length);
  for (let at = 0; at < length;) at += nextPart().copy(data, at);
  return data;
}

function filled(length, nextOctet) {
  const data = Buffer.alloc(length);
  for (let at = 0; at < length; at++) data[at] = nextOctet();
  return data;
}

export const DATA = {
  text: (length, below) => joined(length, () => Buffer.from(`${WORDS[below(WORDS.length)]} `, "latin1")),
  random: (length, below) => filled(length, () => below(256)),
  runs: (length, below) => joined(length, () => Buffer.alloc(1 + below(600), below(8) * 51)),
  /** One octet in three is the escape character of that moment. */
  escapes(length, below) {
    let escape = 0;
    return filled(length, () => {
      const octet = below(3) === 0 ? escape : below(256);
      if (octet === escape) escape = (escape + 51) % 256;
      return octet;
    });
  },
  mixed: (length, below) =>
    joined(length, () => [DATA.text, DATA.random, DATA.runs, DATA.escapes][below(4)](1 + below(1500), below)),
};

/** Cuts `data` into pieces of 1 to `longest` octets. */
export function cut(data, longest, below) {
  const pieces = [];
  for (let at = 0; at < data.length; at += pieces.at(-1).length) {
    pieces.push(data.subarray(at, at + 1 + below(longest)));
  }
  return pieces;
}

export function collector() {
  const octets = [];
  return { octets, write: (octet) => void octets.push(octet) };
}

/** Compresses `pieces`, with a flush after each. */
export function encode(parameters, pieces) {
  const sink = collector();
  const encoder = new V42bisEncoder(parameters, sink);
  for (const piece of pieces) {
    for (const octet of piece) encoder.write(octet);
    encoder.flush();
  }
  return Buffer.from(sink.octets);
}

export function decode(parameters, stream) {
  const sink = collector();
  const decoder = new V42bisDecoder(parameters, sink);
  for (const octet of stream) decoder.write(octet);
  return { data: Buffer.from(sink.octets), error: decoder.error };
}

/** The index of the first difference, or -1. A failing toEqual on long buffers is slow and unreadable. */
export function firstDifference(a, b) {
  if (a.equals(b)) return -1;
  let at = 0;
  while (a[at] === b[at]) at++;
  return at;
}

/** Mostly small dictionaries, which short data recycles. */
export const anyParameters = fc.record({
  codewords: fc.oneof(...[600, 2100, 65535].map((max) => fc.integer({ min: 512, max }))),
  maxString: fc.oneof(...[8, 250].map((max) => fc.integer({ min: 6, max }))),
});

/** The codeword of a single character (6.2). */
export const code = (character) => character.charCodeAt(0) + 3;

/** Packs [codeword, size] pairs as in Figure 3, with zeros to fill the last octet. */
export function packed(codewords) {
  const bits = codewords.flatMap(([value, size]) =>
    Array.from({ length: size }, (_, at) => (value >> at) & 1),
  );
  const octets = new Array(Math.ceil(bits.length / 8)).fill(0);
  bits.forEach((bit, at) => (octets[at >> 3] |= bit << (at & 7)));
  return octets;
}
