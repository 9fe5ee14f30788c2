import fc from "fast-check";
import { expect, test } from "vitest";
import { isWav, readWav } from "../../codecs/wav.js";
import { damaged } from "./mutate.js";

const bytesOf = (array) => Buffer.from(array.buffer);
const u16 = (...values) => bytesOf(Uint16Array.from(values));
const u32 = (...values) => bytesOf(Uint32Array.from(values));
const chunk = (tag, body, length = body.length) =>
  Buffer.concat([Buffer.from(tag), u32(length), Buffer.from(body), Buffer.alloc(body.length % 2)]);
const wav = (...chunks) => chunk("RIFF", Buffer.concat([Buffer.from("WAVE"), ...chunks]));

function format(code, bits, { channels = 1, rate = 8000, extensible = false } = {}) {
  const frame = Math.ceil(bits / 8) * channels;
  const fields = [u16(extensible ? 0xfffe : code, channels), u32(rate, rate * frame), u16(frame, bits)];
  const extension = [u16(22, bits), u32(0, code), Buffer.from("00001000800000aa00389b71", "hex")];
  return chunk("fmt ", Buffer.concat(extensible ? [...fields, ...extension] : fields));
}

const PCM16 = format(1, 16);
const mono = (...samples) => ({ sampleRate: 8000, channels: [Int16Array.from(samples)], warnings: [] });

const ENCODINGS = [
  ["8-bit PCM", 1, 8, [0, 128, 255], [-32768, 0, 32512]],
  ["16-bit PCM", 1, 16, u16(-32768, 1, 32767), [-32768, 1, 32767]],
  ["24-bit PCM", 1, 24, [0, 0, 0x80, 0xc0, 1, 0, 0xff, 0xff, 0x7f], [-32768, 2, 32767]],
  ["32-bit PCM", 1, 32, u32(-(2 ** 31), 3 << 16, 2 ** 31 - 1), [-32768, 3, 32767]],
  ["32-bit float", 3, 32, bytesOf(Float32Array.of(-2, 0.5, 1, NaN)), [-32768, 16384, 32767, 0]],
  ["64-bit float", 3, 64, bytesOf(Float64Array.of(-0.25, Infinity)), [-8192, 32767]],
  ["A-law", 6, 8, [0xd5, 0x2a], [8, -32256]],
  ["µ-law", 7, 8, [0xff, 0x80], [0, 32124]],
];

test.each(ENCODINGS)("%s, with a plain and an extensible header", (_, code, bits, data, samples) => {
  for (const extensible of [false, true]) {
    expect(readWav(wav(format(code, bits, { extensible }), chunk("data", data)))).toEqual(mono(...samples));
  }
});

test("channels are separated, and half a frame is dropped", () => {
  expect(
    readWav(wav(format(1, 16, { channels: 2, rate: 44100 }), chunk("data", u16(1, 2, 3, 4, 5)))),
  ).toEqual({
    sampleRate: 44100,
    channels: [Int16Array.of(1, 3), Int16Array.of(2, 4)],
    warnings: [],
  });
});

test("other chunks, of odd length too, are not audio", () => {
  const extra = chunk("LIST", [1, 2, 3]);
  expect(readWav(wav(extra, PCM16, extra, chunk("data", u16(7, 8)), extra))).toEqual(mono(7, 8));
  expect(readWav(wav(chunk("data", u16(7, 8)), PCM16))).toEqual(mono(7, 8));
  expect(readWav(wav(PCM16, chunk("data", []), extra))).toEqual(mono());
});

test.each([0, 2, 100, 0x7ffff000, 0xffffffff])("a data length of %d gives the audio present", (length) => {
  expect(readWav(wav(PCM16, chunk("data", u16(1, 2, 3, 4, 5, 6), length)))).toEqual({
    ...mono(1, 2, 3, 4, 5, 6),
    warnings: [`the WAV header gives ${length} bytes of audio, but 12 follow; reading those`],
  });
});

test.each([
  ["GSM 06.10", format(0x31, 0)],
  ["4-bit IMA ADPCM", format(0x11, 4)],
  ["format 0x1234", format(0x1234, 16, { extensible: true })],
  ["64-bit PCM", format(1, 64)],
  ["0 channels", format(1, 16, { channels: 0 })],
  ["0 samples a second", format(1, 16, { rate: 0 })],
  ["incomplete", chunk("fmt ", u16(1, 1))],
  ["no format chunk", chunk("JUNK", [])],
])("an error says %j", (words, header) => {
  expect(readWav(wav(header, chunk("data", u16(0))))).toEqual({ error: expect.stringContaining(words) });
});

test("other files are not taken for WAV", () => {
  expect([wav(), chunk("RIFF", "AVI "), new Uint8Array(0)].map(isWav)).toEqual([true, false, false]);
});

test("a damaged file gives samples or an error, and no exception", () => {
  const files = ENCODINGS.map(([, code, bits, data], i) =>
    wav(format(code, bits, { extensible: i % 2 === 0 }), chunk("data", data), chunk("LIST", [1])),
  );
  fc.assert(
    fc.property(damaged(...files), (bytes) => {
      const result = readWav(bytes);
      return "error" in result || result.channels.length * result.channels[0].length <= bytes.length;
    }),
    { numRuns: 5000 },
  );
});
