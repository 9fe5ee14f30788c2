// spandsp's V.42bis as an outside peer, through Debian's libspandsp2. Loading this file fails if that is missing.
import koffi from "koffi";

const library = koffi.load("libspandsp.so.2");

const POINTER = "void *";
const PutMessage = koffi.pointer(koffi.proto("void", [POINTER, POINTER, "int"]));
const OUTPUT = [PutMessage, POINTER, "int"];
const DATA = [POINTER, "const uint8_t *", "int"];

const init = library.func("v42bis_init", POINTER, [POINTER, "int", "int", "int", ...OUTPUT, ...OUTPUT]);
const control = library.func("v42bis_compression_control", "void", [POINTER, "int"]);
const compress = library.func("v42bis_compress", "int", DATA);
const compressFlush = library.func("v42bis_compress_flush", "int", [POINTER]);
const decompress = library.func("v42bis_decompress", "int", DATA);
const decompressFlush = library.func("v42bis_decompress_flush", "int", [POINTER]);
const free = library.func("v42bis_free", "int", [POINTER]);

const BOTH_DIRECTIONS = 3;
const MAX_OUTPUT = 1024;
export const MODE = { dynamic: 0, always: 1, never: 2 };

function run({ codewords, maxString }, body) {
  const output = [];
  const put = koffi.register((_, octets, length) => {
    output.push(koffi.decode(octets, "uint8_t", length));
  }, PutMessage);
  const state = init(
    null,
    BOTH_DIRECTIONS,
    codewords,
    maxString,
    put,
    null,
    MAX_OUTPUT,
    put,
    null,
    MAX_OUTPUT,
  );
  try {
    if (!state) throw new Error(`spandsp refuses P1 = ${codewords}, P2 = ${maxString}`);
    body(state);
  } finally {
    if (state) free(state);
    koffi.unregister(put);
  }
  return Buffer.concat(output);
}

/** Compresses `pieces`, with a flush after each. */
export function spandspEncode(parameters, pieces: Uint8Array[], mode = MODE.dynamic): Buffer {
  return run(parameters, (state) => {
    control(state, mode);
    for (const piece of pieces) {
      compress(state, piece, piece.length);
      compressFlush(state);
    }
  });
}

export function spandspDecode(parameters, stream: Uint8Array): Buffer {
  return run(parameters, (state) => {
    if (decompress(state, stream, stream.length) !== 0) throw new Error("spandsp reports C-ERROR");
    decompressFlush(state);
  });
}
