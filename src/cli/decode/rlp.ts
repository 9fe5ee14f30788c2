/** The characters of a non-transparent call: the live RLP and L2R receivers, listening to one direction. */

import { FORMAT_8N1 } from "../../../codecs/character-format.js";
import {
  emptyRlpHeader,
  HEADER_OCTETS,
  infoOctets,
  MODULUS,
  readRlpFrame,
  type RlpHeader,
} from "../../../codecs/rlp/frame.js";
import { readXid, type Xid } from "../../../codecs/rlp/xid.js";
import { L2rReceiver } from "../../core/l2r/receiver.js";
import { compressionOf, DEFAULT_RLP, initialParameters } from "../../core/rlp/parameters.js";
import { RlpReceiver } from "../../core/rlp/receiver.js";
import { Timing } from "../../core/rlp/timing.js";
import type { V42bisParameters } from "../../core/v42bis/index.js";
import type { DecodeOptions } from "./options.js";
import type { Findings } from "./output.js";

export interface HeardFrame {
  readonly timeMs: number;
  /** Absent if the frame is missing from the recording. */
  readonly octets?: Uint8Array;
}

interface Frame extends RlpHeader {
  readonly info: Uint8Array;
}

function parse({ octets }: HeardFrame): Frame | undefined {
  const header = emptyRlpHeader();
  if (!octets || !readRlpFrame(octets, header)) return undefined;
  return { ...header, info: octets.subarray(HEADER_OCTETS, HEADER_OCTETS + infoOctets(octets.length)) };
}

function lastXid(frames: readonly HeardFrame[], command: boolean): Xid | undefined {
  const xids = frames
    .map(parse)
    .flatMap((frame) => (frame?.type === "XID" && frame.command === command ? readXid(frame.info) : []));
  return xids.findLast(({ compression }) => compression);
}

/** The answer decides. A recording of the asking direction alone can only assume that it was a yes. */
function compressionIn(
  frames: readonly HeardFrame[],
  opposite: readonly HeardFrame[],
): V42bisParameters | undefined {
  const answered = lastXid(frames, false)?.compression;
  if (answered) return compressionOf(answered, false).send;
  const asked = (opposite.length > 0 ? lastXid(opposite, false) : lastXid(frames, true))?.compression;
  return asked && compressionOf(asked, true).send;
}

function frameFields(octets: Uint8Array, frame: Frame | undefined): object {
  const hex = Buffer.from(octets).toString("hex");
  if (!frame) return { hex, good: false };
  const { type, command, pollFinal, ns, nr } = frame;
  return {
    hex,
    good: true,
    type,
    command,
    pollFinal,
    ...(ns >= 0 && { ns }),
    ...(nr >= 0 && { nr }),
    ...(type === "XID" && { xid: readXid(frame.info) }),
  };
}

export function decodeRlp(
  frames: readonly HeardFrame[],
  opposite: readonly HeardFrame[],
  options: DecodeOptions,
  findings: Findings,
): void {
  const parameters = initialParameters(DEFAULT_RLP);
  const frameOctets = frames.find(({ octets }) => octets)?.octets?.length;
  if (frameOctets === undefined) throw new Error("there are no RLP frames in this direction");
  const rlp = new RlpReceiver(infoOctets(frameOctets), parameters, new Timing(0, parameters));
  const l2r = new L2rReceiver(
    { free: Infinity, write: (symbol) => findings.write(symbol) },
    options.format ?? FORMAT_8N1,
    () => undefined,
  );
  const compression = compressionIn(frames, opposite);
  l2r.decompress(compression);
  if (compression)
    findings.notes.push(
      `V.42bis, ${compression.codewords} codewords, strings of up to ${compression.maxString}`,
    );

  /** The N(S) of the first frame. A recording may start in the middle of a call. */
  let base: number | undefined;
  let good = 0;
  let settingUp = false;
  const reportGap = (): void => {
    if (rlp.outstanding > 0 && !rlp.ready)
      findings.notes.push(
        `gap: I frame ${rlp.taken} is missing and was not repeated, so the data after it is left out`,
      );
  };
  for (const heard of frames) {
    const frame = parse(heard);
    findings.timeMs = heard.timeMs;
    if (options.frames && heard.octets) findings.frame(frameFields(heard.octets, frame));
    if (frame) good++;
    if (frame && frame.nr < 0 && frame.type !== "NULL") findings.event(frame.type);
    if (frame?.type === "SABM" || frame?.type === "UA") settingUp = true;
    if (!frame || frame.ns < 0) {
      rlp.missed();
      continue;
    }
    // A UA may also answer a repeated SABM, after which the numbering goes on.
    if (settingUp && (base === undefined || frame.ns === 0 || rlp.taken >= MODULUS)) {
      reportGap();
      rlp.reset();
      l2r.restart();
      base = 0;
    }
    settingUp = false;
    base ??= frame.ns;
    rlp.information((frame.ns + MODULUS - base) % MODULUS, frame.info);
    l2r.pull(rlp);
  }
  reportGap();
  if (l2r.error !== undefined) findings.notes.push(`stopped at I frame ${rlp.taken - 1}: ${l2r.error}`);
  findings.notes.push(`${frames.length} RLP frames, ${frames.length - good} of them bad or missing`);
}
