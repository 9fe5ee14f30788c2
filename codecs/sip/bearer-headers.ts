/** Our two headers for what SDP cannot say of a call. docs/sip-access.md defines them. */

import { decodeBearer, encodeBearer } from "../bearer-ie.js";
import type { GsmCompatibility, IsdnCompatibility } from "../bearer.js";
import { fromHex, toHex } from "../hex.js";
import { parseParams, type Params } from "./fields.js";
import type { Headers } from "./message.js";

const GSM = "X-GSM-Bearer";
const ISDN = "X-ISDN-Bearer";
/** An element's length is one octet. */
const CONTENTS = /^(?:[\da-f]{2}){1,255}$/i;

export interface HeaderError {
  /** A sentence. */
  readonly error: string;
}

export interface GsmHeader {
  readonly gsm: GsmCompatibility;
  /** "Reverse call setup direction", in a MODIFY. */
  readonly reverse: boolean;
}

interface Parsed {
  readonly first: Uint8Array;
  readonly params: Params;
  readonly contents: (param: string) => Uint8Array | undefined;
}

function parse(headers: Headers, name: string): Parsed | HeaderError | undefined {
  const [line, another] = headers.get(name.toLowerCase()) ?? [];
  if (line === undefined) return undefined;
  if (another !== undefined) return { error: `The ${name} header is there twice.` };
  const { value, params } = parseParams(line);
  if (!CONTENTS.test(value)) return { error: `The ${name} header does not start with octets in hex.` };
  const wrong = ["second", "llc", "hlc"].find(
    (param) => params.has(param) && !CONTENTS.test(params.get(param)!),
  );
  if (wrong !== undefined) return { error: `The ${name} header's ${wrong} is not octets in hex.` };
  return {
    first: fromHex(value),
    params,
    contents: (param) => (params.has(param) ? fromHex(params.get(param)!) : undefined),
  };
}

function write(
  name: string,
  first: Uint8Array,
  params: Record<string, Uint8Array | string | undefined>,
): string {
  const rest = Object.entries(params).map(([param, value]) =>
    value === undefined ? "" : `;${param}=${typeof value === "string" ? value : toHex(value)}`,
  );
  return `${name}: ${toHex(first)}${rest.join("")}`;
}

export function readGsmHeader(headers: Headers): GsmHeader | HeaderError | undefined {
  const parsed = parse(headers, GSM);
  if (!parsed || "error" in parsed) return parsed;
  const { first, params, contents } = parsed;
  const second = contents("second");
  const named = params.get("repeat")?.toLowerCase();
  const repeat = (["circular", "sequential"] as const).find((value) => value === named);
  if (second ? !repeat : named !== undefined)
    return {
      error: `The ${GSM} header needs both or neither of second and repeat=circular or repeat=sequential.`,
    };
  const bearers = second
    ? ([decodeBearer(first), decodeBearer(second)] as const)
    : ([decodeBearer(first)] as const);
  return {
    gsm: { bearers, repeat, llc: contents("llc"), hlc: contents("hlc") },
    reverse: params.has("reverse"),
  };
}

export function writeGsmHeader({ bearers: [first, second], repeat, llc, hlc }: GsmCompatibility): string {
  return write(GSM, encodeBearer(first), { second: second && encodeBearer(second), repeat, llc, hlc });
}

export function readIsdnHeader(headers: Headers): IsdnCompatibility | HeaderError | undefined {
  const parsed = parse(headers, ISDN);
  if (!parsed || "error" in parsed) return parsed;
  return { bearer: parsed.first, llc: parsed.contents("llc"), hlc: parsed.contents("hlc") };
}

export function writeIsdnHeader({ bearer, llc, hlc }: IsdnCompatibility): string | undefined {
  return bearer && write(ISDN, bearer, { llc, hlc });
}
