/**
 * The frame types of NMT Doc 450-1 4.3.2, as 16 upper-case hex digits. Those that only NMT-900 has, and the
 * fields H, T and K where 450-1 has idle digits, are from Doc 900-5, osmocom-analog and its recordings.
 */

import { ADDITIONAL } from "./values.js";

/** 166 bits at 1200 bit/s. The standard's T, T' and T''' are 8, 4 and 2 of these. */
export const FRAME_MS = 166 / 1.2;

export type Direction = "from-mtx" | "to-mtx";

/** Each letter of a layout stands for one digit of a field. J is idle, and hex digits stand for themselves. */
const LETTERS = {
  /** N1 N2 N3 */
  n: "channel",
  /** Y1 Y2 */
  y: "trafficArea",
  /** Z X1..X6 */
  x: "subscriber",
  /** Na Nb Nc */
  t: "trafficChannel",
  /** H */
  h: "additional",
  /** T Y2: the area that the mobile believes itself in. */
  i: "areaInfo",
  /** K1 K2 K3 */
  k: "password",
  /** L(n), repeated. */
  l: "signal",
  /** Q1 Q2 */
  q: "tariff",
  /** S(n), repeated. */
  s: "digit",
  /** A(n) */
  a: "activation",
  /** The frequency of the supervisory signal, repeated. */
  f: "supervisory",
  /** V1... */
  v: "maintenance",
  /** R(n1) R(n2), repeated. */
  r: "result",
  /** The random number of authentication, or the signed response to it. */
  c: "challenge",
} as const;

export type Field = (typeof LETTERS)[keyof typeof LETTERS];

const FROM_MTX = {
  "1a": "nnnCyyhhhhhhhhhh",
  "1a'": "nnnByyhhhhhhhhhh",
  "1a''": "nnnDyyhhhhhhhhhh",
  "1b": "nnn4yyhhhhhhhhhh",
  "2a": "nnnCyyxxxxxxxhhh",
  "2b": "nnnCyyxxxxxxxttt",
  "2c": `nnnCyyxxxxxxx${ADDITIONAL.priorityQueue}`,
  "2d": `nnnCyyxxxxxxx${ADDITIONAL.scan}`,
  "2e": "nnn4yyxxxxxxxhhh",
  "2f": `nnnCyyxxxxxxx${ADDITIONAL.ordinaryQueue}`,
  "3a": "nnn5yyxxxxxxxttt",
  "3b": "nnn5yyxxxxxxxhhh",
  "3c": "nnn9yyxxxxxxxttt",
  "3d": "nnn7yyxxxxxxxttt",
  "4": "nnn3yyJJJJJJJhhh",
  "4b": "nnn7yyJJJJJJJhhh",
  "5a": "nnn6yyxxxxxxxlll",
  "5b": "nnn6yyxxxxxxx0qq",
  "6": "JJJ0JJJJJJJJJJJJ",
  "7": "nnn8yycccccccJJJ",
  "20": "nnnFyyFJJJafffff",
  "21b": "nnn3yyFJJJFJJttt",
  "21c": "nnn5yyFJJJFJJttt",
  "22": "nnnEyyFJJJvvvvvv",
  "30": "nnnAyyJJJJJJJhhh",
} as const;

const TO_MTX = {
  "10a": "nnn1xxxxxxxiJJJJ",
  "10b": "nnn1xxxxxxxiikkk",
  "10c": "nnn6xxxxxxxiikkk",
  "10d": "nnn6xxxxxxxiJJJJ",
  /** Frame 11 of 450-1. */
  "11a": "nnnExxxxxxxiikkk",
  "11b": "nnnFxxxxxxxiiJJJ",
  "12": "nnnBxxxxxxxiikkk",
  "13a": "nnn8xxxxxxxlllll",
  "13b": "nnn8xxxxxxx222qq",
  "14a": "nnn7xxxxxxx00sss",
  "14b": "nnn7xxxxxxxFFsss",
  "15": "JJJ0JJJJJJJJJJJJ",
  "16": "nnnCcccccccccccc",
  "25": "nnn9FJJaJJJJJJJJ",
  "26": "nnn2FJJtttrrrrrr",
  "27": "nnn4FJJvvvvJJJJJ",
  "28": "nnnDFJJvvvvJJJJJ",
} as const;

const LAYOUTS = { ...FROM_MTX, ...TO_MTX };

export type FrameType = keyof typeof LAYOUTS;
export const FRAME_TYPES = Object.keys(LAYOUTS) as readonly FrameType[];

export type Fields = Readonly<Partial<Record<Field, string | undefined>>>;

export interface Frame extends Fields {
  readonly type: FrameType;
}

const REPEATED: readonly Field[] = ["signal", "digit", "supervisory", "result"];
const RUNS = /([a-z])\1*/g;

const fieldOf = (run: string): Field => LETTERS[run[0] as keyof typeof LETTERS];

export function directionOf(type: FrameType): Direction {
  return type in FROM_MTX ? "from-mtx" : "to-mtx";
}

export function prefixOf(type: FrameType): string {
  return LAYOUTS[type][3]!;
}

/**
 * Fields are hex digits as they are sent: values.ts has the codings. One that is left out is idle, one that
 * the frame repeats may be given once, and additional information is aligned to the right.
 */
export function writeFrame(type: FrameType, fields: Fields = {}): string {
  return LAYOUTS[type].replaceAll("J", "0").replace(RUNS, (run) => {
    const field = fieldOf(run);
    const value = fields[field] ?? "";
    if (field === "additional") return value.padStart(run.length, "0").slice(-run.length);
    return value.padEnd(run.length, (REPEATED.includes(field) && value) || "0").slice(0, run.length);
  });
}

/** The fields that `digits` has if it is of this type. Repeated ones are given whole. */
export function fieldsOf(type: FrameType, digits: string): Frame {
  const runs = [...LAYOUTS[type].matchAll(RUNS)];
  const entries = runs.map(({ 0: run, index }) => [fieldOf(run), digits.slice(index, index + run.length)]);
  return { type, ...(Object.fromEntries(entries) as Fields) };
}

const isAreaOrIdle = (digits: string): boolean => digits === "000" || ADDITIONAL.areas.includes(digits);

function typeFromMtx(digits: string): FrameType | undefined {
  const [prefix, z, last] = [digits[3], digits[6], digits.slice(13)];
  // Frame 7 has a random digit in the place of Z.
  if (z === "F" && prefix !== "8")
    return (["20", "21b", "21c", "22"] as const).find((type) => prefixOf(type) === prefix);
  // Z(14) opens additional information.
  const toAll = z === "0" || z === "E";
  switch (prefix) {
    case "B":
    case "C":
    case "D":
      if (toAll) return prefix === "B" ? "1a'" : prefix === "D" ? "1a''" : "1a";
      if (isAreaOrIdle(last)) return "2a";
      return (["2c", "2d", "2f"] as const).find((type) => LAYOUTS[type].endsWith(last)) ?? "2b";
    case "4":
      return toAll ? "1b" : "2e";
    case "5":
      return isAreaOrIdle(last) ? "3b" : "3a";
    case "6":
      return digits[13] === "0" ? "5b" : "5a";
    case "7":
      return toAll ? "4b" : "3d";
    default:
      return (["3c", "4", "6", "7", "30"] as const).find((type) => prefixOf(type) === prefix);
  }
}

function typeToMtx(digits: string, shortened: boolean): FrameType | undefined {
  const prefix = digits[3];
  if (digits[4] === "F" && prefix !== "C")
    return (["25", "26", "27", "28"] as const).find((type) => prefixOf(type) === prefix);
  switch (prefix) {
    case "1":
      return shortened ? "10a" : "10b";
    case "6":
      return shortened ? "10d" : "10c";
    case "7":
      return digits.startsWith("00", 11) ? "14a" : digits.startsWith("FF", 11) ? "14b" : undefined;
    case "8":
      return /^(22.|2.2|.22)/.test(digits.slice(11)) ? "13b" : "13a";
    default:
      return (["11a", "11b", "12", "15", "16"] as const).find((type) => prefixOf(type) === prefix);
  }
}

/** Gives nothing for a spare prefix. Only its length tells a call acknowledgement from a seizure. */
export function readFrame(digits: string, direction: Direction, shortened = false): Frame | undefined {
  const type = direction === "from-mtx" ? typeFromMtx(digits) : typeToMtx(digits, shortened);
  return type && fieldsOf(type, digits);
}

/** The value, `width` digits long, that a repeated field has at least `least` times (4.7.2). */
export function agreed(field: string | undefined, least: number, width = 1): string | undefined {
  const values = field?.match(new RegExp(`.{${width}}`, "g")) ?? ([] as string[]);
  return values.find((value) => values.filter((other) => other === value).length >= least);
}
