/** The answers to commands that change nothing. Their forms are unverified: GSM 07.07 from memory. */

import { causeName } from "../../../codecs/cause.js";
import { allowedValues, isParameter, type Profile } from "./parameters.js";

export interface Facts {
  readonly profile: Profile;
  readonly revision: string;
  /** Why the last call ended or failed. */
  readonly cause: number | undefined;
}

const MANUFACTURER = "iwf-gateway";
const MODEL = "Simulated mobile";
/** 7.2: on the home network. */
const REGISTERED = 1;

/** The lines for In (V.250 6.1.3). */
export function identification(page: number, { revision }: Facts): string[] | undefined {
  return page <= 9 ? [`${MANUFACTURER} ${MODEL} ${revision}`] : undefined;
}

function action(name: string, { revision, cause }: Facts): string | undefined {
  switch (name) {
    case "+CGMI":
    case "+GMI":
      return MANUFACTURER;
    case "+CGMM":
    case "+GMM":
      return MODEL;
    case "+CGMR":
    case "+GMR":
      return revision;
    case "+GCAP":
      return "+GCAP: +CGSM,+DS";
    // 8.5: the simulated radio is perfect.
    case "+CSQ":
      return "+CSQ: 31,0";
    // 6.10
    case "+CEER":
      return cause === undefined ? "+CEER: no call has ended" : `+CEER: cause ${cause}, ${causeName(cause)}`;
    default:
      return undefined;
  }
}

function read(name: string, { profile }: Facts): string | undefined {
  if (name === "+CPIN") return "+CPIN: READY";
  if (!isParameter(name)) return undefined;
  const values = profile[name].join();
  if (name === "+CREG") return `+CREG: ${values},${REGISTERED}`;
  // The fax standards, which define it, give no prefix.
  if (name === "+FCLASS") return values;
  return name.startsWith("S") ? values.padStart(3, "0") : `${name}: ${values}`;
}

function test(name: string, facts: Facts): string[] | undefined {
  if (name === "+CSQ") return ["+CSQ: (0-31,99),(0-7,99)"];
  if (name === "+FCLASS") return [allowedValues(name)];
  if (isParameter(name)) return [`${name}: ${allowedValues(name)}`];
  return (action(name, facts) ?? read(name, facts)) === undefined ? undefined : [];
}

/** The information text, or undefined if the command has no such form. */
export function query(kind: "action" | "read" | "test", name: string, facts: Facts): string[] | undefined {
  if (kind === "test") return test(name, facts);
  const line = kind === "read" ? read(name, facts) : action(name, facts);
  return line === undefined ? undefined : [line];
}
