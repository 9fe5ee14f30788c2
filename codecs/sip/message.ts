/** Parses one SIP datagram (RFC 3261 7 and 18.3). Text is latin1, so lengths are in bytes. */

import { parseNameAddr, parseVia, split, TOKEN, trim, URI, type NameAddr, type Via } from "./fields.js";

/** By full lower-case name. The values of a list field are apart, however they were written. */
export type Headers = ReadonlyMap<string, readonly string[]>;

interface Common {
  readonly headers: Headers;
  /** The top one. */
  readonly via: Via;
  readonly branch: string;
  readonly from: NameAddr;
  readonly to: NameAddr;
  /** Absent too when it cannot be read. */
  readonly contact: NameAddr | undefined;
  readonly callId: string;
  readonly cseq: number;
  readonly method: string;
  readonly body: string;
}

export interface SipRequest extends Common {
  readonly kind: "request";
  readonly uri: string;
}

export interface SipResponse extends Common {
  readonly kind: "response";
  readonly status: number;
  readonly phrase: string;
}

/** As much of a request as a response needs. */
export type Answerable = Pick<Common, "headers" | "via" | "method">;

export interface Malformed {
  readonly kind: "malformed";
  /** Our own words, fit for a reason phrase. */
  readonly error: string;
  readonly request: Answerable | undefined;
}

/** RFC 3261 7.3.3. */
const COMPACT = new Map(
  Object.entries({
    c: "content-type",
    e: "content-encoding",
    f: "from",
    i: "call-id",
    k: "supported",
    l: "content-length",
    m: "contact",
    s: "subject",
    t: "to",
    v: "via",
    x: "session-expires",
  }),
);
const LISTS = new Set([
  "via",
  "contact",
  "route",
  "record-route",
  "require",
  "reason",
  "warning",
  "supported",
  "allow",
  "p-asserted-identity",
]);
/** A response copies these, besides Via (8.2.6.2). */
const IDENTIFYING = ["From", "To", "Call-ID", "CSeq"];
const CONTROL = /[^\t -~\x80-\xff]/;
const STATUS_LINE = /^SIP\/2\.0 ([1-6]\d\d)(?: (.*))?$/i;
const REQUEST_LINE = /^[^ ]+ ([^ ]+) SIP\/2\.0$/i;
const MAX_CSEQ = 2 ** 32 - 1;

export const header = (message: { readonly headers: Headers }, name: string): string | undefined =>
  message.headers.get(name)?.[0];

/** Whether a list of tokens, such as Supported or Allow, has this one. */
export const lists = (message: { readonly headers: Headers }, name: string, token: string): boolean =>
  message.headers.get(name)?.some((each) => each.toLowerCase() === token.toLowerCase()) ?? false;

/** A header whose value starts with a whole number, such as Expires. */
export function numberIn(message: { readonly headers: Headers }, name: string): number | undefined {
  const digits = /^\d{1,10}(?!\d)/.exec(header(message, name) ?? "")?.[0];
  return digits === undefined ? undefined : Number(digits);
}

/** The length of the first message in a stream, once its head has arrived (18.3). */
export function framedLength(stream: string): number | undefined {
  const gap = /\r?\n\r?\n/.exec(stream);
  if (!gap) return undefined;
  const body = /\n(?:content-length|l)[ \t]*:[ \t]*(\d+)/i.exec(stream.slice(0, gap.index))?.[1] ?? "0";
  return gap.index + gap[0].length + Number(body);
}

/** Parts a message, or a part of a multipart body, at its first empty line. */
export function splitHead(text: string): { readonly lines: string[]; readonly rest: string | undefined } {
  const gap = /\r?\n\r?\n/.exec(text);
  const head = gap ? text.slice(0, gap.index) : text;
  return {
    lines: head.replace(/\r?\n[ \t]+/g, " ").split(/\r?\n/),
    rest: gap ? text.slice(gap.index + gap[0].length) : undefined,
  };
}

/** Leaves out each line that is not a header field, so that nothing unsafe can be copied into a response. */
export function parseHeaders(lines: readonly string[]): {
  readonly headers: Headers;
  readonly clean: boolean;
} {
  const headers = new Map<string, string[]>();
  let clean = true;
  for (const line of lines) {
    const colon = line.indexOf(":");
    const written = trim(line.slice(0, Math.max(colon, 0))).toLowerCase();
    if (!TOKEN.test(written) || CONTROL.test(line)) {
      clean = false;
      continue;
    }
    const name = COMPACT.get(written) ?? written;
    const value = trim(line.slice(colon + 1));
    const values = headers.get(name) ?? [];
    for (const item of LISTS.has(name) ? split(value, ",").filter(Boolean) : [value]) values.push(item);
    headers.set(name, values);
  }
  return { headers, clean };
}

function bodyOf(headers: Headers, rest: string): string | undefined {
  const lengths = headers.get("content-length");
  if (!lengths) return rest;
  const [length = ""] = lengths;
  const valid = lengths.length === 1 && /^\d+$/.test(length) && Number(length) <= rest.length;
  return valid ? rest.slice(0, Number(length)) : undefined;
}

/** The fields of every message, or what is wrong with them. */
function parseCommon(headers: Headers, via: Via, rest: string): Common | string {
  const wrong = IDENTIFYING.find((name) => headers.get(name.toLowerCase())?.length !== 1);
  if (wrong !== undefined) return `Missing or repeated ${wrong}`;
  const field = (name: string): string => header({ headers }, name) ?? "";

  const branch = via.params.get("branch") ?? "";
  if (!TOKEN.test(branch)) return "Bad Via branch";
  const from = parseNameAddr(field("from"));
  if (!from) return "Bad From";
  const to = parseNameAddr(field("to"));
  if (!to) return "Bad To";
  const callId = field("call-id");
  if (!/^[!-~]+$/.test(callId)) return "Bad Call-ID";
  const [, number, method = ""] = /^(\d+)[ \t]+([!-~]+)$/.exec(field("cseq")) ?? [];
  if (!TOKEN.test(method) || Number(number) > MAX_CSEQ) return "Bad CSeq";
  const body = bodyOf(headers, rest);
  if (body === undefined) return "Bad Content-Length";

  const contact = parseNameAddr(field("contact"));
  return { headers, via, branch, from, to, contact, callId, cseq: Number(number), method, body };
}

/** Never throws, and takes time in proportion to the text. */
export function parseMessage(text: string): SipRequest | SipResponse | Malformed {
  const { lines, rest } = splitHead(text.replace(/^[\r\n]+/, ""));
  const [startLine = "", ...fields] = lines;
  const { headers, clean } = parseHeaders(fields);
  const via = parseVia(header({ headers }, "via") ?? "");
  const [method = ""] = startLine.split(" ", 1);

  const malformed = (error: string): Malformed => {
    const answerable = TOKEN.test(method) && IDENTIFYING.every((name) => headers.has(name.toLowerCase()));
    return { kind: "malformed", error, request: via && answerable ? { headers, via, method } : undefined };
  };
  if (!via) return malformed("Missing or bad Via");
  if (rest === undefined) return malformed("No empty line after the headers");
  if (!clean) return malformed("Bad header line");
  const common = parseCommon(headers, via, rest);
  if (typeof common === "string") return malformed(common);

  const status = STATUS_LINE.exec(startLine);
  if (status) return { kind: "response", status: Number(status[1]), phrase: status[2] ?? "", ...common };

  const uri = REQUEST_LINE.exec(startLine)?.[1] ?? "";
  if (!URI.test(uri)) return malformed("Bad start line");
  if (method !== common.method) return malformed("CSeq names another method");
  return { kind: "request", uri, ...common };
}
