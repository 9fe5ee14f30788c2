/** NMT's signalling frames, or one direction of its data service, from their audio. */

import { sizeOffered, type DmsFrame } from "../../../codecs/nmt/dms.js";
import { readFrame, type Direction } from "../../../codecs/nmt/frame.js";
import { decodeChannel, type NmtSystem } from "../../../codecs/nmt/values.js";
import type { Dsp } from "../../../dsp/index.js";
import { FfskReceiver, type ReceivedFrame } from "../../core/nmt/ffsk/receiver.js";
import { OCTETS_PER_MS } from "../../core/rtp/block.js";
import type { Track } from "./audio.js";
import { describeDms, writeDmsData } from "./dms.js";
import type { DecodeOptions } from "./options.js";
import { Findings } from "./output.js";
import { chooseSender, decodeAudio, ROLES } from "./senders.js";

/** The silence that brings out a last frame, even a shortened one. */
const LAST_FRAME_SAMPLES = 400;

interface Hearing {
  readonly findings: Findings;
  readonly signalling: ReceivedFrame[];
  readonly dms: { readonly frame: DmsFrame; readonly timeMs: number }[];
}

function listen(dsp: Dsp, track: Track): Hearing {
  const hearing: Hearing = { findings: new Findings(), signalling: [], dms: [] };
  hearing.findings.notes.push(track.name);
  const receiver = new FfskReceiver(dsp, {
    frame: (frame) => hearing.signalling.push(frame),
    dms: (frame, end) => hearing.dms.push({ frame, timeMs: end / OCTETS_PER_MS }),
  });
  track.play(
    {
      audio: (samples) => receiver.receive(samples, samples.length),
      gap: (samples) => receiver.gap(samples),
    },
    hearing.findings,
  );
  receiver.gap(LAST_FRAME_SAMPLES);
  receiver.close();
  return hearing;
}

/** The two directions share their prefixes, so this goes by those that each uses most. */
function directionIn(frames: readonly ReceivedFrame[]): Direction {
  const votes = frames.reduce((sum, { digits }) => {
    // Z(15) is a base station. An F alone is not enough: NMT-900 has it in traffic areas and random numbers too.
    if (/^...[249D]F00/.test(digits)) return sum + 1;
    if (/^......F000/.test(digits)) return sum - 1;
    return sum + Number("178E".includes(digits[3]!)) - Number("3456C".includes(digits[3]!));
  }, 0);
  return votes > 0 ? "to-mtx" : "from-mtx";
}

function signallingOf(system: NmtSystem, hearings: Hearing[], { from }: DecodeOptions): Findings {
  const heard = hearings
    .filter(({ signalling }) => signalling.length > 0)
    .sort((a, b) => b.signalling.length - a.signalling.length);
  const wanted = from && (from === "caller" ? "to-mtx" : "from-mtx");
  const best = heard.find(({ signalling }) => directionIn(signalling) === wanted) ?? heard[0];
  if (!best) {
    const hint = hearings.some(({ dms }) => dms.length > 0) ? ": for the DMS frames use --signal dms" : "";
    throw new Error(`no NMT signalling frame was found${hint}`);
  }
  const { findings, signalling } = best;
  const direction = wanted ?? directionIn(signalling);
  findings.notes.push(
    `NMT-${system}, ${signalling.length} frames ${direction === "to-mtx" ? "to" : "from"} the exchange`,
  );
  if (heard.length > 1)
    findings.notes.push("not decoded (see --from and --port): frames in another channel or stream");
  findings.listing = signalling.map(({ digits, shortened, corrected, start, levelDbm0 }) => {
    const fields = readFrame(digits, direction, shortened);
    const tuned = fields?.channel === undefined ? undefined : decodeChannel(system, fields.channel);
    findings.timeMs = Math.max(0, start) / OCTETS_PER_MS;
    findings.frame({
      digits,
      ...fields,
      ...(tuned && { channelNumber: tuned.number, power: tuned.power }),
      shortened,
      corrected,
      levelDbm0: Number(levelDbm0.toFixed(1)),
    });
    return `${(findings.timeMs / 1000).toFixed(3)} ${digits} ${fields?.type ?? "?"}\n`;
  });
  return findings;
}

function dmsOf(hearings: Hearing[], options: DecodeOptions): Findings {
  const { format } = options;
  if (format && format.dataBits < 7) throw new Error(`DMS has 7 or 8 data bits, not ${format.dataBits}`);
  const count = ({ dms }: Hearing): number => dms.filter(({ frame }) => frame.type === "DT").length;
  const senders = hearings
    .flatMap((hearing) =>
      // The D bit is 0 from the caller.
      ROLES.map((role, d) => ({
        ...hearing,
        role,
        dms: hearing.dms.filter(({ frame }) => frame.d === d),
      })),
    )
    .filter(({ dms }) => dms.length > 0)
    .sort((a, b) => count(b) - count(a) || b.dms.length - a.dms.length);
  const signalled = hearings.some(({ signalling }) => signalling.length > 0);
  const { findings, dms, role } = chooseSender(senders, options, {
    only: "DMS frames are",
    none: `no DMS frame was found${signalled ? ": for the signalling use --signal nmt450 or nmt900" : ""}`,
    part: "frames",
  });
  findings.notes.push(`DMS, ${dms.length} frames from the ${role}`);
  for (const { frame, timeMs } of dms) {
    findings.timeMs = timeMs;
    findings.frame(describeDms(frame));
  }
  // Eight bits need both ends.
  const sevenOffered = senders.some(
    (other) =>
      other.role !== role && other.dms.some(({ frame }) => "words" in frame && sizeOffered(frame) === 7),
  );
  const numbered = dms.flatMap(({ frame, timeMs }) => ("words" in frame ? [{ frame, timeMs }] : []));
  writeDmsData(numbered, format ? (format.dataBits === 7 ? 7 : 8) : sevenOffered ? 7 : undefined, findings);
  return findings;
}

/** Without a `system`, it decodes DMS. */
export function decodeNmt(
  system: NmtSystem | undefined,
  file: string,
  bytes: Uint8Array,
  options: DecodeOptions,
): Promise<Findings> {
  return decodeAudio(file, bytes, options, (dsp, tracks) => {
    const hearings = tracks.map((track) => listen(dsp, track));
    return system ? signallingOf(system, hearings, options) : dmsOf(hearings, options);
  });
}
