/** WAV files, read into 16-bit samples. */

import { decodeG711, type G711Law } from "./g711.js";

interface Failure {
  error: string;
}

type SampleReader = (view: DataView, at: number) => number;

interface Format {
  readonly sampleRate: number;
  readonly channelCount: number;
  readonly sampleBytes: number;
  readonly read: SampleReader;
}

const RIFF_HEADER = 12;
const CHUNK_HEADER = 8;
const EXTENSIBLE = 0xfffe;
/** Beyond these a header is taken to be damaged, since readers size their buffers by it. */
const MOST_CHANNELS = 64;
const SAMPLE_RATES = { least: 1000, most: 768_000 };

const ENCODING_NAMES = new Map([
  [0x01, "PCM"],
  [0x02, "Microsoft ADPCM"],
  [0x03, "floating point"],
  [0x06, "A-law"],
  [0x07, "µ-law"],
  [0x11, "IMA ADPCM"],
  [0x31, "GSM 06.10"],
  [0x40, "G.721 ADPCM"],
  [0x45, "G.726 ADPCM"],
  [0x50, "MPEG audio"],
  [0x55, "MP3"],
  [0x64, "G.726 ADPCM"],
  [0x28f, "G.722"],
]);

function companded(law: G711Law): SampleReader {
  const table = new Int16Array(256);
  decodeG711(law, Uint8Array.from(table.keys()), table);
  return (view, at) => table[view.getUint8(at)]!;
}

/** By encoding and bytes per sample. Each gives a value on the 16-bit scale. */
const READERS = new Map<string, SampleReader>([
  ["PCM/1", (view, at) => (view.getUint8(at) - 128) * 256],
  ["PCM/2", (view, at) => view.getInt16(at, true)],
  ["PCM/3", (view, at) => view.getInt16(at + 1, true) + view.getUint8(at) / 256],
  ["PCM/4", (view, at) => view.getInt32(at, true) / 65536],
  ["floating point/4", (view, at) => view.getFloat32(at, true) * 32768],
  ["floating point/8", (view, at) => view.getFloat64(at, true) * 32768],
  ["A-law/1", companded("PCMA")],
  ["µ-law/1", companded("PCMU")],
]);

const tagAt = (bytes: Uint8Array, at: number): string => String.fromCharCode(...bytes.subarray(at, at + 4));
const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

export function isWav(bytes: Uint8Array): boolean {
  return ["RIFF", "RF64", "RIFX"].includes(tagAt(bytes, 0)) && tagAt(bytes, 8) === "WAVE";
}

function readFormat(chunk: Uint8Array): Format | Failure {
  const view = viewOf(chunk);
  const isExtensible = chunk.length >= 2 && view.getUint16(0, true) === EXTENSIBLE;
  if (chunk.length < (isExtensible ? 40 : 16)) return { error: "the WAV file's format chunk is incomplete" };
  // The sub-format of an extensible header is a GUID that starts with the ordinary code.
  const code = view.getUint16(isExtensible ? 24 : 0, true);
  const channelCount = view.getUint16(2, true);
  const sampleRate = view.getUint32(4, true);
  const bits = view.getUint16(14, true);
  // Samples fill their bytes from the top, so 12 bits are read as 16.
  const sampleBytes = Math.ceil(bits / 8);
  const name = ENCODING_NAMES.get(code) ?? `format 0x${code.toString(16).padStart(4, "0")}`;
  const read = READERS.get(`${name}/${sampleBytes}`);
  if (!read) {
    const encoding = bits > 0 ? `${bits}-bit ${name}` : name;
    return { error: `the WAV file holds ${encoding}; convert it to 16-bit PCM, A-law or µ-law` };
  }
  if (channelCount < 1 || channelCount > MOST_CHANNELS) {
    return { error: `the WAV file claims ${channelCount} channels; 1 to ${MOST_CHANNELS} can be read` };
  }
  const { least, most } = SAMPLE_RATES;
  if (sampleRate < least || sampleRate > most) {
    return { error: `the WAV file claims ${sampleRate} samples a second; ${least} to ${most} can be read` };
  }
  const frameBytes = view.getUint16(12, true);
  if (frameBytes > channelCount * sampleBytes && frameBytes % channelCount === 0) {
    // Writers disagree on which end of such a slot holds the sample.
    const slot = (8 * frameBytes) / channelCount;
    return { error: `the WAV file holds ${bits}-bit ${name} in ${slot}-bit slots; convert it to 16-bit PCM` };
  }
  return { sampleRate, channelCount, sampleBytes, read };
}

/** Whether what follows the audio is more chunks, rather than audio that the header left out. */
function endsInChunks(bytes: Uint8Array, end: number): boolean {
  // Not every writer pads an odd chunk.
  return [end + (end % 2), end].some((at) => {
    // A tagger may append an ID3 tag with no chunk around it.
    if (at >= bytes.length || /^(ID3|TAG)/.test(tagAt(bytes, at))) return true;
    if (at + CHUNK_HEADER > bytes.length || !/^\w[\w ]{3}$/.test(tagAt(bytes, at))) return false;
    return at + CHUNK_HEADER + viewOf(bytes).getUint32(at + 4, true) <= bytes.length;
  });
}

function findChunks(bytes: Uint8Array): { format?: Uint8Array; data?: Uint8Array; warnings: string[] } {
  const view = viewOf(bytes);
  const found: ReturnType<typeof findChunks> = { warnings: [] };
  for (let at = RIFF_HEADER; at + CHUNK_HEADER <= bytes.length && !(found.format && found.data);) {
    const tag = tagAt(bytes, at);
    const start = at + CHUNK_HEADER;
    let length = view.getUint32(at + 4, true);
    if (tag === "fmt ") found.format = bytes.subarray(start, start + length);
    if (tag === "data") {
      // A writer to a pipe, or one that was killed, could not go back to fill in the length.
      const present = bytes.length - start;
      if (length > present || !endsInChunks(bytes, start + length)) {
        found.warnings.push(
          `the WAV header gives ${length} bytes of audio, but ${present} follow; reading those`,
        );
        length = present;
      }
      found.data = bytes.subarray(start, start + length);
    }
    at = start + length + (length % 2);
  }
  return found;
}

export function readWav(
  bytes: Uint8Array,
): { sampleRate: number; channels: Int16Array[]; warnings: string[] } | Failure {
  if (!isWav(bytes)) return { error: "not a WAV file" };
  if (tagAt(bytes, 0) === "RIFX")
    return { error: "the WAV file is big-endian (RIFX); convert it to ordinary WAV" };
  const { format: formatChunk, data, warnings } = findChunks(bytes);
  if (!formatChunk) return { error: "the WAV file has no format chunk" };
  const format = readFormat(formatChunk);
  if ("error" in format) return format;
  if (!data) return { error: "the WAV file has no data chunk" };

  const { sampleRate, channelCount, sampleBytes, read } = format;
  const view = viewOf(data);
  const stride = channelCount * sampleBytes;
  const channels = Array.from({ length: channelCount }, (_, channel) => {
    const samples = new Int16Array(Math.floor(data.length / stride));
    for (let i = 0, at = channel * sampleBytes; i < samples.length; i++, at += stride) {
      samples[i] = Math.max(-32768, Math.min(32767, Math.round(read(view, at))));
    }
    return samples;
  });
  return { sampleRate, channels, warnings };
}
