/** The codec's frames as sixteen parameters each, so that a procedure can set any digit to any value. */

import {
  FRAME_TYPES,
  fieldsOf,
  writeFrame,
  type Field,
  type FrameType,
} from "../../../../../codecs/nmt/frame.js";
import type { NmtSystem } from "../../../../../codecs/nmt/values.js";

export type Layout = readonly (number | string)[];

const H = ["H1", "H2", "H3", "H4", "H5", "H6", "H7", "H8", "H9", "H10"];

/** Repeated if the field is longer. The digits t, y and f follow from other parameters. */
const PARAMETERS: Readonly<Record<Field, readonly string[]>> = {
  channel: ["N1", "N2", "N3"],
  trafficArea: ["Y1", "Y2"],
  subscriber: ["Z", "X1", "X2", "X3", "X4", "X5", "X6"],
  trafficChannel: ["Na", "Nb", "Nc"],
  additional: H,
  areaInfo: ["t", "y"],
  password: ["K1", "K2", "K3"],
  signal: ["L"],
  tariff: ["Q1", "Q2"],
  digit: ["S"],
  activation: ["A"],
  supervisory: ["f"],
  maintenance: ["V1", "V2", "V3", "V4", "V5", "V6"],
  result: ["r1", "r2"],
  challenge: H,
};

function layoutOf(type: FrameType): Layout {
  const isFixedZero = (at: number): boolean =>
    at === 3 || (type === "5b" && at === 13) || (type === "2f" && at === 15) || (type === "14a" && at > 10);
  const layout: (number | string)[] = Array.from(writeFrame(type), (digit, at) =>
    digit === "0" && !isFixedZero(at) ? "J" : parseInt(digit, 16),
  );
  // Each digit of this frame is its own position.
  const positions = fieldsOf(type, "0123456789ABCDEF");
  for (const [field, all] of Object.entries(PARAMETERS)) {
    const run = Array.from(positions[field as Field] ?? "");
    const names = field === "additional" ? all.slice(-run.length) : all;
    run.forEach((at, index) => (layout[parseInt(at, 16)] = names[index % names.length]!));
  }
  return layout;
}

export const LAYOUTS: ReadonlyMap<string, Layout> = new Map<string, Layout>([
  ...FRAME_TYPES.map((type) => [type, layoutOf(type)] as const),
  ["2a'", layoutOf("2a").with(3, 11)],
  ["2a''", layoutOf("2a").with(3, 13)],
]);

/** Doc 900-5, 2.1.1.2: zeros, ones, alternating bits and random bits. */
export const PATTERNS = ["0", "1", "2", "R"];

/** In Doc 450-1 a mobile with priority seizes with frame 10a. */
export const frameIn = (system: NmtSystem, name: string): string =>
  system === 450 && name === "11b" ? "10a" : name;

/** Doc 450-1 has no letter after 11, and either letter case is taken. */
export function standardFrame(word: string): string | undefined {
  const name = word === "11" ? "11a" : word.toLowerCase();
  return LAYOUTS.has(name) ? name : PATTERNS.find((pattern) => pattern === word);
}
