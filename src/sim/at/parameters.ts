/** All that AT commands can set, with the values allowed. Unverified: V.250 and GSM 07.07 from memory. */

import * as E from "fp-ts/lib/Either.js";
import { parseCbst } from "../../core/negotiation/cbst.js";
import { MOBILE_RLP } from "../assignment.js";

/** Single values and inclusive ranges. */
export type Allowed = readonly (number | readonly [number, number])[];

interface Subparameter {
  readonly initial: number;
  readonly allowed: Allowed;
}

const oneOf = (initial: number, ...allowed: Allowed): Subparameter => ({ initial, allowed });
const range = (initial: number, min: number, max: number): Subparameter => oneOf(initial, [min, max]);

export const CBST_SPEEDS = [...Array(256).keys()].filter((speed) => E.isRight(parseCbst(`${speed},0,0`)));
/** The unit of T1 in +CRLP. */
export const T1_UNIT_MS = 10;

const WINDOW = range(MOBILE_RLP.window, 1, 61);

export const PARAMETERS = {
  E: [range(1, 0, 1)], // V.250 6.2.4
  Q: [range(0, 0, 1)], // 6.2.5
  V: [range(1, 0, 1)], // 6.2.6
  X: [range(4, 0, 4)], // 6.2.7
  S0: [range(0, 0, 255)], // 6.3.8
  S2: [range(43, 0, 255)], // the escape character
  S3: [range(13, 0, 127)], // 6.2.1
  S4: [range(10, 0, 127)], // 6.2.2
  S5: [range(8, 0, 127)], // 6.2.3
  S7: [range(60, 1, 255)], // 6.3.10
  S12: [range(50, 1, 255)], // the guard time, in fiftieths of a second
  "+CBST": [oneOf(71, ...CBST_SPEEDS), range(0, 0, 1), range(1, 0, 3)], // 07.07 6.7
  "+CRLP": [WINDOW, WINDOW, range(MOBILE_RLP.t1Ms / T1_UNIT_MS, 39, 255), range(MOBILE_RLP.n2, 1, 255)], // 6.8
  "+CR": [range(0, 0, 1)], // 6.9
  "+CRC": [range(0, 0, 1)], // 6.11
  "+CLIP": [range(0, 0, 1)], // 7.6
  "+DS": [oneOf(0, 0, 3), oneOf(0, 0), range(2048, 512, 65535), range(250, 6, 250)], // V.250 6.6.1
  "+ICF": [range(3, 0, 6), range(3, 0, 3)], // 6.2.11

  // The rest are only kept: a pty has no speed and no lines, and the mobile has no speaker.
  L: [range(0, 0, 3)],
  M: [range(0, 0, 3)],
  "&C": [range(1, 0, 2)],
  "&D": [range(0, 0, 3)],
  "&K": [range(3, 0, 6)],
  "&S": [range(0, 0, 1)],
  S6: [range(2, 0, 255)],
  S8: [range(2, 0, 255)],
  S10: [range(15, 0, 255)],
  "+CMEE": [range(0, 0, 2)],
  "+CREG": [range(0, 0, 1)],
  "+FCLASS": [oneOf(0, 0)],
  // XON/XOFF is refused, since the mobile would not obey it.
  "+IFC": [oneOf(2, 0, 2), oneOf(2, 0, 2)],
  "+IPR": [oneOf(0, 0, 300, 1200, 2400, 4800, 9600, 14400, 19200, 38400, 57600, 115200)],
} as const satisfies Record<string, readonly Subparameter[]>;

export type ParameterName = keyof typeof PARAMETERS;

type Numbers<List> = { readonly [Index in keyof List]: number };
export type Profile = { readonly [Name in ParameterName]: Numbers<(typeof PARAMETERS)[Name]> };

export const INITIAL_PROFILE = Object.fromEntries(
  Object.entries(PARAMETERS).map(([name, list]) => [name, list.map(({ initial }) => initial)]),
) as unknown as Profile;

export function isParameter(name: string): name is ParameterName {
  return Object.hasOwn(PARAMETERS, name);
}

/** A value that is left out stays as it was. If any is wrong, none is taken (V.250 5.4.4.2). */
export function withValues(
  profile: Profile,
  name: ParameterName,
  values: readonly (number | undefined)[],
): Profile | undefined {
  const list: readonly Subparameter[] = PARAMETERS[name];
  const next = profile[name].map((old, i) => values[i] ?? old);
  const valid = next.every((value, i) =>
    list[i]!.allowed.some((item) =>
      typeof item === "number" ? item === value : item[0] <= value && value <= item[1],
    ),
  );
  return valid && values.length <= list.length ? { ...profile, [name]: next } : undefined;
}

/** As the test form shows them (V.250 5.7.3). */
export function allowedValues(name: ParameterName): string {
  const text = (item: Allowed[number]): string => (typeof item === "number" ? `${item}` : item.join("-"));
  return PARAMETERS[name].map(({ allowed }) => `(${allowed.map(text).join(",")})`).join(",");
}
