/** The session description and the ISUP message (RFC 3204) in a message body. Text is latin1. */

import { decodeIsup, encodeIsup, type IsupError, type IsupMessage } from "../isup.js";
import { parseParams } from "./fields.js";
import { header, parseHeaders, splitHead, type Headers } from "./message.js";

export const SDP_TYPE = "application/sdp";
export const ISUP_TYPE = "application/isup";
/** Q.1912.5 5.4.1.2. */
const OUR_ISUP_TYPE = "application/ISUP; version=itu-t92+";
const ISUP_DISPOSITION = "Content-Disposition: signal; handling=required";
/** RFC 3204 table 1: these lay the IAM out differently. */
const AMERICAN = /^"?(ansi|gr317)/i;

interface Entity {
  readonly headers: Headers;
  readonly body: string;
}

const typeOf = (entity: Entity): ReturnType<typeof parseParams> =>
  parseParams(header(entity, "content-type") ?? "");

/** One level of RFC 2046 5.1.1. Any other body is its own only part. */
function partsOf(entity: Entity): Entity[] {
  const { value, params } = typeOf(entity);
  const boundary = params.get("boundary")?.replaceAll('"', "");
  if (!boundary || !value.toLowerCase().startsWith("multipart/")) return [entity];
  const parts = `\r\n${entity.body}`.split(`\r\n--${boundary}`).slice(1, -1);
  return parts.map((part) => {
    const { lines, rest = "" } = splitHead(part);
    return { headers: parseHeaders(lines).headers, body: rest };
  });
}

const partOf = (message: Entity, type: string): Entity | undefined =>
  partsOf(message).find((part) => part.body !== "" && typeOf(part).value.toLowerCase() === type);

export const sdpOf = (message: Entity): string | undefined => partOf(message, SDP_TYPE)?.body;

export function isupOf(message: Entity): IsupMessage | IsupError | undefined {
  const part = partOf(message, ISUP_TYPE);
  if (!part) return undefined;
  const { params } = typeOf(part);
  if (["version", "base"].some((name) => AMERICAN.test(params.get(name) ?? "")))
    return { error: "it is the ANSI variant, and we read only the ITU-T one" };
  return decodeIsup(Uint8Array.from(part.body, (character) => character.charCodeAt(0)));
}

export interface Body {
  readonly contentType: string;
  readonly content: string;
  /** Whole lines that belong in the message's head. */
  readonly headers: string[];
}

export interface BodyParts {
  readonly sdp?: string | undefined;
  readonly isup?: IsupMessage | undefined;
}

/** With neither part, the content is empty. */
export function writeBody({ sdp = "", isup }: BodyParts): Body {
  if (!isup) return { contentType: SDP_TYPE, content: sdp, headers: [] };
  const signal = String.fromCharCode(...encodeIsup(isup));
  if (sdp === "") return { contentType: OUR_ISUP_TYPE, content: signal, headers: [ISUP_DISPOSITION] };

  // Both parts can hold a caller's own octets, which must not be able to end a part.
  const taken = new Set(`${sdp}\n${signal}`.match(/iwf-\d{6}/g));
  let boundary = "iwf-100000";
  for (let next = 100001; taken.has(boundary); next++) boundary = `iwf-${next}`;
  const content = [
    ...[`--${boundary}`, `Content-Type: ${SDP_TYPE}`, "", sdp],
    ...[`--${boundary}`, `Content-Type: ${OUR_ISUP_TYPE}`, ISUP_DISPOSITION, "", signal],
    `--${boundary}--\r\n`,
  ].join("\r\n");
  return { contentType: `multipart/mixed;boundary=${boundary}`, content, headers: ["MIME-Version: 1.0"] };
}
