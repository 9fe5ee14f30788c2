/** The names of the language: parameters (Doc 900-5, 2.1.1.2), and actions and responses (2.1.1.3). */

import { FRAME_BITS } from "../../../../../codecs/nmt/code.js";
import { FRAME_MS } from "../../../../../codecs/nmt/frame.js";

const numbered = (letter: string, values: readonly number[]): Record<string, number> =>
  Object.fromEntries(values.map((value, index) => [`${letter}${index + 1}`, value]));

/** Digits of frames. The prefix P is PREFIX here, since P in a procedure is a number of frames. */
const DIGITS: Readonly<Record<string, number>> = {
  ...{ J: 0, L: 1, A: 0, PREFIX: 8, S: 10, lL: 4, lH: 4, Z: 4 },
  ...numbered("V", [10, 15, 1, 4, 5, 6]),
  ...numbered("Q", [3, 3]),
  ...numbered("r", [2, 2]),
  ...numbered("Y", [4, 5]),
  ...numbered("X", [8, 8, 8, 8, 8, 8]),
  // The password 049. Its nought is sent as ten (Doc 450-1, 4.3.3.1).
  ...numbered("K", [10, 4, 9]),
  ...numbered("B", [1, 2, 3]),
  ...numbered("H", [0, 0, 0, 0, 0, 0, 0, 0, 0, 0]),
};

export const DEFAULTS: Readonly<Record<string, number>> = {
  ...DIGITS,
  ...{ AR: 0, fø: 0, X: 1, P1: 3, P2: 3, T1: 11, T2: 12, TC: 2 },
};

/** These follow from other parameters until they are set. So do the document's defaults: 6 0 B, and 0 0 C. */
export const CHANNEL_DIGITS = ["N1", "N2", "N3"];
export const TC_DIGITS = ["Na", "Nb", "Nc"];
const AREA_BITS = ["t1", "t2", "t3", "t4"];

export const isDigit = (name: string): boolean =>
  Object.hasOwn(DIGITS, name) || CHANNEL_DIGITS.includes(name) || TC_DIGITS.includes(name);

const each = (names: string[], least: number, most: number): [string, readonly [number, number]][] =>
  names.map((name) => [name, [least, most]]);

export const RANGES: ReadonlyMap<string, readonly [number, number]> = new Map([
  ...each([...Object.keys(DIGITS), ...CHANNEL_DIGITS, ...TC_DIGITS], 0, 15),
  ...each(AREA_BITS, 0, 1),
  ...each(["AR", "fø"], 0, 4),
  ...each(["X", "TC"], 1, 2),
  ...each(["P1", "P2"], 0, 3),
  ...each(["T1", "T2", "R1", "R2"], 1, 2023),
]);

const SPELLINGS = new Map(Object.entries({ fo: "fø", fØ: "fø", IL: "lL", IH: "lH" }));

export function parameterName(word: string): string | undefined {
  const name = SPELLINGS.get(word) ?? word;
  return RANGES.has(name) ? name : undefined;
}

/** Each is followed by 1 for on or 0 for off. */
export const ACTIONS: Readonly<Record<string, string>> = {
  FS: "FFSK modem",
  LF: "500 Hz towards the mobile",
  SS: "supervisory signal",
  TH: "test head, 300 Hz",
  HK: "on hook",
  PW: "the mobile's power",
  SP: "the speech path, for DMS, on this transmitter",
  DS: "DMS data from the simulator",
  DM: "DMS data from the test object",
  BS: "the base station's answers",
  BL: "the base station blocks its other channels",
  FX: "a fixed subscriber's call to the mobile",
};

/** What the operator is asked to do where the simulator cannot. */
export const INSTRUCTIONS: Readonly<Record<string, string>> = {
  HK0: "lift the handset",
  HK1: "put the handset down",
  PW0: "switch the mobile off",
  PW1: "switch the mobile on",
  TH0: "stop the tone at the microphone",
  TH1: "play 300 Hz at the microphone",
  FX0: "hang up the fixed telephone",
  FX1: "call the mobile from the fixed network",
};

export const RESPONSES: Readonly<Record<string, string>> = {
  LF: "300 Hz from the mobile",
  SS: "supervisory signal",
  TH: "500 Hz at the test head",
  SI: "service indicator",
  CR: "call received indicator",
  RA: "roaming alarm indicator",
  AU: "auxiliary indicator",
  RM: "ringing or malfunction alarm",
  RF: "RF carrier",
  P1: "power level 0",
  P2: "power level 1",
  P3: "power level 2",
  P4: "power level 3",
  PW: "the mobile's power",
  FX: "the fixed subscriber's connection",
};

/** What COUNT can count besides frames and signals: characters of DMS data. */
export const DATA_COUNTS: Readonly<Record<string, string>> = {
  DS: "characters from the simulator that arrived",
  DM: "characters from the test object that arrived",
  DE: "wrong characters",
};

/** Copies of the document often have the letter O for the 0. */
export function signalName(word: string, known: Readonly<Record<string, string>>): string | undefined {
  const name = word.replace(/O$/, "0");
  return /^..[01]$/.test(name) && Object.hasOwn(known, name.slice(0, 2)) ? name : undefined;
}

export const BITS_PER_FRAME = FRAME_BITS;
export const BIT_MS = FRAME_MS / FRAME_BITS;
export { FRAME_MS };
