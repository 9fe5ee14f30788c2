/** Result codes and information text, as Q, V, X, S3 and S4 shape them (V.250 5.7, 6.2.5 to 6.2.7). */

import { CAUSE } from "../../../codecs/cause.js";
import type { Profile } from "./parameters.js";

const CODES = { OK: 0, CONNECT: 1, RING: 2, "NO CARRIER": 3, ERROR: 4, BUSY: 7, "NO ANSWER": 8 } as const;
/** V.250 leaves these to the manufacturer. They are the customary ones, unverified: from memory. */
const CONNECT_CODES: Partial<Record<number, number>> = { 1200: 5, 2400: 10, 4800: 11, 9600: 12, 14400: 15 };
/** The lowest X with busy detection. */
const X_BUSY = 3;

export type Result = keyof typeof CODES;

const newline = ({ S3, S4 }: Profile): string => String.fromCharCode(...S3, ...S4);

export function informationText(profile: Profile, line: string): string {
  return `${profile.V[0] ? newline(profile) : ""}${line}${newline(profile)}`;
}

function resultCode(profile: Profile, words: string, code: number): string {
  if (profile.Q[0]) return "";
  return profile.V[0] ? informationText(profile, words) : `${code}${String.fromCharCode(...profile.S3)}`;
}

export function resultText(profile: Profile, result: Result): string {
  return resultCode(profile, result, CODES[result]);
}

export function connectText(profile: Profile, rate: number): string {
  if (profile.X[0] === 0) return resultText(profile, "CONNECT");
  return resultCode(profile, `CONNECT ${rate}`, CONNECT_CODES[rate] ?? CODES.CONNECT);
}

/** GSM 07.07 6.9 */
export function serviceReport(profile: Profile, nonTransparent: boolean): string {
  if (!profile["+CR"][0] || profile.Q[0]) return "";
  return informationText(profile, `+CR: ${nonTransparent ? "REL " : ""}ASYNC`);
}

/** V.250 6.3.4; GSM 07.07 6.11 and 7.6, whose type of number is 145 for an international one and 129 otherwise. */
export function ringText(profile: Profile, nonTransparent: boolean, calling: string | undefined): string {
  const words = profile["+CRC"][0] ? `+CRING: ${nonTransparent ? "REL " : ""}ASYNC` : "RING";
  const ring = resultCode(profile, words, CODES.RING);
  if (!profile["+CLIP"][0] || profile.Q[0]) return ring;
  return ring + informationText(profile, `+CLIP: "${calling ?? ""}",${calling?.startsWith("+") ? 145 : 129}`);
}

/** The result of a call that never connected. */
export function failureOf(profile: Profile, cause: number): Result {
  if (cause === CAUSE.userBusy && profile.X[0] >= X_BUSY) return "BUSY";
  return cause === CAUSE.noUserResponding || cause === CAUSE.noAnswer ? "NO ANSWER" : "NO CARRIER";
}
