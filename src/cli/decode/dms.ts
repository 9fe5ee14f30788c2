/** The user data in one direction of a DMS link, whose acknowledgements we do not hear. */

import {
  CONTROL,
  crcOf,
  labelOf,
  MODULUS,
  sizeOffered,
  unpackCharacters,
  type CharacterBits,
  type DmsFrame,
  type NumberedFrame,
} from "../../../codecs/nmt/dms.js";
import type { Findings } from "./output.js";

const WINDOW = 4;

const hex = (value: number, digits: number): string => value.toString(16).toUpperCase().padStart(digits, "0");

export function describeDms(frame: DmsFrame): object {
  const { type, d, n } = frame;
  const label = hex(labelOf(frame), 2);
  if (!("words" in frame)) return { type, d, n, label };
  const name = type === "CT" ? { [CONTROL.id]: "CT-ID", [CONTROL.rand]: "CT-RAND" }[frame.words[0]!] : type;
  const words = Array.from(frame.words, (word) => hex(word, 2)).join("");
  return { type: name ?? type, d, n, label, words, crc: hex(crcOf(frame), 4) };
}

export interface Heard {
  readonly frame: NumberedFrame;
  readonly timeMs: number;
}

const same = (a: NumberedFrame, b: NumberedFrame): boolean =>
  a.type === b.type && a.words.every((word, i) => word === b.words[i]);

/**
 * Gives each frame its place in the sender's whole count. A repeat is one of the newest four, and has their
 * content. Any other frame is new, whatever was lost before it.
 */
function inOrder(heard: readonly Heard[]): Map<number, Heard> {
  const places = new Map<number, Heard>();
  let newest = heard[0]!.frame.n;
  for (const each of heard) {
    const behind = (newest - each.frame.n) & (MODULUS - 1);
    const known = places.get(newest - behind);
    if (behind < WINDOW && known && same(known.frame, each.frame)) continue;
    const place = newest - behind + (behind < WINDOW && !known ? 0 : MODULUS);
    places.set(place, each);
    newest = Math.max(newest, place);
  }
  return places;
}

/** In 7-bit text, a frame's first word is a character like the others. With 8 bits it gathers top bits. */
function guessSize(heard: readonly Heard[]): CharacterBits {
  const isText = ({ frame }: Heard): boolean =>
    frame.type === "CT" || /[ -~\t\r\n]/.test(String.fromCharCode(frame.words[0]!));
  return heard.every(isText) ? 7 : 8;
}

/** `chosen` is the character size that the user gave, or that the other side has forced. */
export function writeDmsData(
  heard: readonly Heard[],
  chosen: CharacterBits | undefined,
  findings: Findings,
): void {
  if (heard.length === 0) return;
  const offered = heard.map(({ frame }) => sizeOffered(frame)).find((size) => size);
  const size = offered === 7 ? 7 : (chosen ?? offered ?? guessSize(heard));
  const guessed = chosen || offered ? "" : " are assumed, as the recording has no RAND: see --format";
  findings.notes.push(`${size}-bit characters${guessed}`);
  // osmocom-analog answers 8 to an offer of 7, and then uses 7.
  const doubted = !chosen && size === 8 && heard[0]!.frame.d === 1 && guessSize(heard) === 7;
  if (doubted && heard.some(({ frame }) => frame.type === "DT"))
    findings.notes.push("the frames look like 7-bit text: if the caller offered 7 bits, use --format 7N1");

  let last: number | undefined;
  for (const [place, { frame, timeMs }] of [...inOrder(heard)].sort(([a], [b]) => a - b)) {
    findings.timeMs = timeMs;
    const missing = place - (last ?? place - 1) - 1;
    if (last === undefined && frame.type === "DT") findings.event("the start of the link is missing");
    if (missing > 0) {
      const frames = missing === 1 ? "1 frame is" : `${missing} frames are`;
      findings.event(`gap after ${findings.data.length} characters: ${frames} missing, and never repeated`);
    }
    last = place;
    if (frame.type === "DT")
      for (const character of unpackCharacters(frame.words, size)) findings.write(character);
  }
}
