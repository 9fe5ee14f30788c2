/** Responses that need no transaction, and where any response goes. */

import { parseParams, writeVia, type Via } from "./fields.js";
import { header, type Answerable } from "./message.js";

export interface Hop {
  readonly address: string;
  readonly port: number;
}

export interface Reply {
  readonly status: number;
  readonly phrase: string;
  /** Whole header lines. */
  readonly headers?: readonly string[];
}

const DEFAULT_PORT = 5060;

/** Records a request's source in its top Via (RFC 3261 18.2.1, RFC 3581 4), over any value it came with. */
export function stampVia<Request extends Answerable>(request: Request, source: Hop): Request {
  const params = new Map(request.via.params);
  if (params.has("rport")) params.set("rport", String(source.port));
  if (params.has("rport") || params.has("received") || request.via.host !== source.address) {
    params.set("received", source.address);
  }
  const via = { ...request.via, params };
  const below = request.headers.get("via")?.slice(1) ?? [];
  return { ...request, via, headers: new Map(request.headers).set("via", [writeVia(via), ...below]) };
}

/** RFC 3261 18.2.2 for a stamped Via. `maddr` is ignored: a response only ever goes to the source address. */
export const responseHop = ({ host, port, params }: Via): Hop => ({
  address: params.get("received") ?? host,
  port: Number(params.get("rport") ?? port ?? DEFAULT_PORT),
});

/** RFC 3261 8.2.6. `tag` is used if the request's To has none. */
export function writeResponse(request: Answerable, reply: Reply, tag: string): string {
  const field = (name: string): string => header(request, name) ?? "";
  const tagged = parseParams(field("to")).params.has("tag");
  return [
    `SIP/2.0 ${reply.status} ${reply.phrase}`,
    ...(request.headers.get("via") ?? []).map((via) => `Via: ${via}`),
    `From: ${field("from")}`,
    `To: ${field("to")}${tagged ? "" : `;tag=${tag}`}`,
    `Call-ID: ${field("call-id")}`,
    `CSeq: ${field("cseq")}`,
    ...(reply.headers ?? []),
    "Content-Length: 0\r\n\r\n",
  ].join("\r\n");
}
