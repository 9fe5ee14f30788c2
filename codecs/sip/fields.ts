/** The values of the header fields that we read (RFC 3261 20 and 25.1). Text is latin1: a character is a byte. */

import { isPort } from "./address.js";

/** Names are lower case. A parameter with no value maps to "". */
export type Params = ReadonlyMap<string, string>;

export interface NameAddr {
  /** As received, so that it can be sent back unchanged. */
  readonly uri: string;
  readonly params: Params;
}

export interface Via {
  readonly transport: string;
  /** Without brackets. */
  readonly host: string;
  readonly port: number | undefined;
  readonly params: Params;
}

export const TOKEN = /^[\w.!%*+`'~-]+$/;
export const URI = /^[a-z][a-z\d+.-]*:[!#-;=?-~]+$/i;
const SENT_BY = /^SIP ?\/ ?2\.0 ?\/ ?(\w+) (?:\[([\da-f:.]+)\]|([\w.-]+))(?: ?: ?(\d{1,5}))?$/i;
const VIA_VALUE = /^([^"<]*|"([^"\\]|\\.)*")$/;

const isBlank = (character: string | undefined): boolean => character === " " || character === "\t";

/** `String.trim` would also take 0xA0, which can be the last byte of a UTF-8 character. */
export function trim(text: string): string {
  let start = 0;
  let end = text.length;
  while (isBlank(text[start])) start++;
  while (end > start && isBlank(text[end - 1])) end--;
  return text.slice(start, end);
}

/** Splits at each separator that is outside quotes and angle brackets. */
export function split(text: string, separator: "," | ";"): string[] {
  const parts: string[] = [];
  let start = 0;
  let closer: string | undefined;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (closer === '"' && character === "\\") at++;
    else if (closer !== undefined) closer = character === closer ? undefined : closer;
    else if (character === '"') closer = '"';
    else if (character === "<") closer = ">";
    else if (character === separator) {
      parts.push(trim(text.slice(start, at)));
      start = at + 1;
    }
  }
  return [...parts, trim(text.slice(start))];
}

/** Reads `value;name=x;flag`. */
export function parseParams(text: string): { readonly value: string; readonly params: Params } {
  const [value = "", ...rest] = split(text, ";");
  const params = new Map<string, string>();
  for (const param of rest) {
    const [name = "", ...content] = param.split("=");
    if (name !== "") params.set(trim(name).toLowerCase(), trim(content.join("=")));
  }
  return { value, params };
}

export function parseNameAddr(text: string): NameAddr | undefined {
  const { value, params } = parseParams(text);
  const bracketed = value.endsWith(">") && value.includes("<");
  const uri = bracketed ? trim(value.slice(value.lastIndexOf("<") + 1, -1)) : value;
  const tag = params.get("tag");
  return URI.test(uri) && (tag === undefined || TOKEN.test(tag)) ? { uri, params } : undefined;
}

export function parseVia(text: string): Via | undefined {
  const { value, params } = parseParams(text);
  const match = SENT_BY.exec(value.replace(/[ \t]+/g, " "));
  // An open quote would swallow the `received` that we append, and let the sender aim our response.
  if (!match || ![...params].every(([name, content]) => TOKEN.test(name) && VIA_VALUE.test(content))) {
    return undefined;
  }
  const port = match[4] === undefined ? undefined : Number(match[4]);
  if (port !== undefined && !isPort(port)) return undefined;
  return { transport: match[1]!.toUpperCase(), host: match[2] ?? match[3]!, port, params };
}

export function writeVia({ transport, host, port, params }: Via): string {
  const sentBy = (host.includes(":") ? `[${host}]` : host) + (port === undefined ? "" : `:${port}`);
  const rest = [...params].map(([name, value]) => (value === "" ? `;${name}` : `;${name}=${value}`));
  return `SIP/2.0/${transport} ${sentBy}${rest.join("")}`;
}
