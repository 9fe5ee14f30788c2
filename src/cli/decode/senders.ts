/** What the decoders of audio share: each tries every track, and keeps one sender's findings. */

import { compileDsp, createDsp, type Dsp, type ModemRole } from "../../../dsp/index.js";
import { tracksIn, type Track } from "./audio.js";
import type { DecodeOptions } from "./options.js";
import type { Findings } from "./output.js";

export const ROLES: readonly ModemRole[] = ["caller", "answerer"];

/** Puts the notes on the file ahead of those that `find` makes on its tracks. */
export async function decodeAudio(
  file: string,
  bytes: Uint8Array,
  options: DecodeOptions,
  find: (dsp: Dsp, tracks: Track[]) => Findings,
): Promise<Findings> {
  const notes: string[] = [];
  const tracks = tracksIn(file, bytes, options, notes);
  const findings = find(createDsp(await compileDsp()), tracks);
  findings.notes.unshift(...notes);
  return findings;
}

export interface SenderWords {
  /** The subject of "... from the caller", with its verb. */
  readonly only: string;
  /** What is said when there is no sender at all. */
  readonly none: string;
  /** Follows "the caller's". */
  readonly part: string;
}

/** The first of `senders` that `--from` allows. Without the option, its notes name a side that is left out. */
export function chooseSender<Sender extends { readonly role: ModemRole; readonly findings: Findings }>(
  senders: readonly Sender[],
  { from }: DecodeOptions,
  { only, none, part }: SenderWords,
): Sender {
  const best = senders.find(({ role }) => role === (from ?? role));
  const other = senders.find(({ role }) => role !== best?.role);
  if (!best) throw new Error(other ? `the only ${only} from the ${other.role}: see --from` : none);
  if (other && !from) best.findings.notes.unshift(`not decoded (see --from): the ${other.role}'s ${part}`);
  return best;
}
