/** Finds the session description in a message body. */

import { parseParams } from "./fields.js";
import { header, parseHeaders, splitHead, type Headers } from "./message.js";

export const SDP_TYPE = "application/sdp";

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

export const sdpOf = (message: Entity): string | undefined =>
  partsOf(message).find((part) => part.body !== "" && typeOf(part).value.toLowerCase() === SDP_TYPE)?.body;
