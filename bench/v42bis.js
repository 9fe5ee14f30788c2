// V.42bis beside spandsp's, for speed and size: node bench/v42bis.js [TEXT_FILE], after a build.
import { Buffer } from "node:buffer";
import console from "node:console";
import { createCipheriv } from "node:crypto";
import { readFileSync } from "node:fs";
import { performance } from "node:perf_hooks";
import process from "node:process";
import koffi from "koffi";
import { V42bisDecoder, V42bisEncoder } from "../dist/src/core/v42bis/index.js";

const OCTETS = 1 << 20;
const RUNS = 7;
const PARAMETERS = [
  { codewords: 512, maxString: 6 },
  { codewords: 2048, maxString: 32 },
  { codewords: 4096, maxString: 250 },
];

const text = Buffer.alloc(OCTETS, readFileSync(process.argv[2] ?? "/usr/share/common-licenses/GPL-3"));
// A key stream, so that every run has the same incompressible data.
const random = createCipheriv("aes-128-ctr", Buffer.alloc(16), Buffer.alloc(16)).update(Buffer.alloc(OCTETS));
const mixed = Buffer.from(text.map((octet, at) => (at & 2048 ? random[at] : octet)));

const library = koffi.load("libspandsp.so.2");
const PutMessage = koffi.pointer(koffi.proto("void", ["void *", "void *", "int"]));
const OUTPUT = [PutMessage, "void *", "int"];
const init = library.func("v42bis_init", "void *", ["void *", "int", "int", "int", ...OUTPUT, ...OUTPUT]);
const free = library.func("v42bis_free", "int", ["void *"]);

// spandsp gets all its input in one call, and its output is only counted, so that koffi costs it little.
let spandspOctets = 0;
const count = koffi.register((_, __, length) => void (spandspOctets += length), PutMessage);

function spandsp(name) {
  const write = library.func(name, "int", ["void *", "const uint8_t *", "int"]);
  const flush = library.func(`${name}_flush`, "int", ["void *"]);
  return ({ codewords, maxString }, input) => {
    const state = init(null, 3, codewords, maxString, count, null, 1024, count, null, 1024);
    spandspOctets = 0;
    write(state, input, input.length);
    flush(state);
    free(state);
    return spandspOctets;
  };
}
const spandspEncode = spandsp("v42bis_compress");
const spandspDecode = spandsp("v42bis_decompress");

const sink = {
  octets: new Uint8Array(2 * OCTETS),
  length: 0,
  write(octet) {
    this.octets[this.length++] = octet;
  },
};

function encode(parameters, input) {
  const encoder = new V42bisEncoder(parameters, sink);
  sink.length = 0;
  for (let at = 0; at < input.length; at++) encoder.write(input[at]);
  encoder.flush();
  return sink.length;
}

function decode(parameters, input) {
  const decoder = new V42bisDecoder(parameters, sink);
  sink.length = 0;
  for (let at = 0; at < input.length; at++) decoder.write(input[at]);
  return sink.length;
}

/** Millions of user octets a second: the best run of each, taken in turn so that both see the same load. */
function race(contestants, parameters, input) {
  const best = contestants.map(() => Infinity);
  for (let run = 0; run < RUNS; run++) {
    contestants.forEach((contestant, index) => {
      const start = performance.now();
      contestant(parameters, input);
      best[index] = Math.min(best[index], performance.now() - start);
    });
  }
  const [ours, theirs] = best.map((ms) => OCTETS / ms / 1000);
  return `${ours.toFixed(0)} / ${theirs.toFixed(0)} = ${(ours / theirs).toFixed(2)}`;
}

const rows = {};
for (const parameters of PARAMETERS) {
  for (const [kind, data] of Object.entries({ text, random, mixed })) {
    const stream = sink.octets.slice(0, encode(parameters, data));
    const intact = data.equals(sink.octets.subarray(0, decode(parameters, stream)));
    if (!intact || spandspDecode(parameters, stream) !== OCTETS) throw new Error(`${kind} did not decode`);
    const sizes = [stream.length, spandspEncode(parameters, data)];
    rows[`${parameters.codewords}, ${parameters.maxString}, ${kind}`] = {
      "size, %": sizes.map((size) => ((100 * size) / OCTETS).toFixed(2)).join(" / "),
      "encode, MB/s": race([encode, spandspEncode], parameters, data),
      "decode, MB/s": race([decode, spandspDecode], parameters, stream),
    };
  }
}
console.log("P1, P2 and data; each cell is ours / spandsp's");
console.table(rows);
koffi.unregister(count);
