/** The audio in a recording, whatever its format. */

import { extname } from "node:path";
import { isCapture } from "../../../codecs/capture/index.js";
import { decodeG711, type G711Law } from "../../../codecs/g711.js";
import { isWav, readWav } from "../../../codecs/wav.js";
import { BLOCK_OCTETS, OCTETS_PER_MS } from "../../core/rtp/block.js";
import type { DecodeOptions } from "./options.js";
import type { Findings } from "./output.js";
import { resampleTo8k } from "./resample.js";
import { describeFlow, playFlow, selectFlows } from "./rtp-flow.js";

const RAW_FILES: Record<string, G711Law> = { ".alaw": "PCMA", ".al": "PCMA", ".ulaw": "PCMU", ".ul": "PCMU" };
/** RFC 3551 6. */
const PAYLOAD_TYPES: Record<number, G711Law> = { 0: "PCMU", 8: "PCMA" };

export interface AudioSink {
  /** A block at most. */
  audio(samples: Int16Array): void;
  gap(samples: number): void;
}

/** A channel of a file, or a stream of a capture. */
export interface Track {
  readonly name: string;
  play(sink: AudioSink, findings: Findings): void;
}

function trackOf(name: string, samples: Int16Array): Track {
  return {
    name,
    play(sink, findings): void {
      for (let at = 0; at < samples.length; at += BLOCK_OCTETS) {
        findings.timeMs = at / OCTETS_PER_MS;
        sink.audio(samples.subarray(at, at + BLOCK_OCTETS));
      }
    },
  };
}

function expand(law: G711Law, octets: Uint8Array): Int16Array {
  const samples = new Int16Array(octets.length);
  decodeG711(law, octets, samples);
  return samples;
}

function rtpTracks(bytes: Uint8Array, options: DecodeOptions, notes: string[]): Track[] {
  const tracks = selectFlows(bytes, options, notes).flatMap((flow): Track[] => {
    const law = PAYLOAD_TYPES[flow.payloadType];
    if (!law) return [];
    const play = (sink: AudioSink, findings: Findings): void => {
      const receive = (octets: Uint8Array, start: number, end: number): void =>
        sink.audio(expand(law, octets.subarray(start, end)));
      playFlow(flow, { receive, gap: (octets) => sink.gap(octets) }, findings);
    };
    return [{ name: describeFlow(flow), play }];
  });
  if (tracks.length === 0)
    throw new Error("the RTP is not G.711; for a mobile's CLEARMODE stream use --signal csd");
  return tracks;
}

export function tracksIn(file: string, bytes: Uint8Array, options: DecodeOptions, notes: string[]): Track[] {
  if (isCapture(bytes)) return rtpTracks(bytes, options, notes);
  if (isWav(bytes)) {
    const wav = readWav(bytes);
    if ("error" in wav) throw new Error(wav.error);
    notes.push(...wav.warnings);
    return wav.channels.map((samples, i) =>
      trackOf(
        `WAV at ${wav.sampleRate} Hz, channel ${i + 1} of ${wav.channels.length}`,
        resampleTo8k(samples, wav.sampleRate),
      ),
    );
  }
  const law = RAW_FILES[extname(file).toLowerCase()];
  if (!law)
    throw new Error(
      "expected WAV, pcap or pcapng, or raw G.711 named .alaw or .ulaw; convert other formats to WAV",
    );
  return [trackOf(`raw G.711 ${law === "PCMA" ? "A-law" : "µ-law"}`, expand(law, bytes))];
}
