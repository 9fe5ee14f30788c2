/** The requests that are answered without keeping any state (RFC 3261 8.2 and 8.2.7). */

import { createHash } from "node:crypto";
import { CAUSE } from "../../../codecs/cause.js";
import { isupOf, SDP_TYPE, sdpOf } from "../../../codecs/sip/body.js";
import type { Answerable, SipRequest } from "../../../codecs/sip/message.js";
import { reasonOf } from "../../../codecs/sip/q850.js";
import { writeResponse, type Reply } from "../../../codecs/sip/response.js";
import type { Trace } from "../../core/call/trace.js";
import type { Link } from "./link.js";
import { traceSip } from "./signal.js";

const METHODS = ["INVITE", "ACK", "CANCEL", "BYE", "OPTIONS", "UPDATE", "PRACK"];
export const OPTION_TAGS = ["100rel", "timer"];
export const ALLOW = `Allow: ${METHODS.join(", ")}`;
export const ACCEPT = `Accept: ${SDP_TYPE}, application/isup, multipart/mixed`;

export const reasonHeader = (cause: number): string => `Reason: ${reasonOf(cause)}`;

export const REPLY = {
  capabilities: {
    status: 200,
    phrase: "OK",
    headers: [ALLOW, ACCEPT, `Supported: ${OPTION_TAGS.join(", ")}`],
  },
  unknown: { status: 481, phrase: "Call/Transaction Does Not Exist" },
  loop: { status: 482, phrase: "Loop Detected" },
  forbidden: { status: 403, phrase: "Forbidden", headers: [reasonHeader(CAUSE.callRejected)] },
  unavailable: {
    status: 503,
    phrase: "Service Unavailable",
    headers: [reasonHeader(CAUSE.switchingEquipmentCongestion)],
  },
  tooLarge: { status: 513, phrase: "Message Too Large" },
} as const satisfies Record<string, Reply>;

/** The refusal that a request earns whatever call it belongs to, in the order of 8.2. */
export function screen(request: SipRequest): Reply | undefined {
  const { method, headers } = request;
  if (method === "ACK" || method === "CANCEL") return undefined;
  if (!METHODS.includes(method)) return { status: 405, phrase: "Method Not Allowed", headers: [ALLOW] };
  if (!/^(sips?|tel):/i.test(request.uri)) return { status: 416, phrase: "Unsupported URI Scheme" };

  const required = (headers.get("require") ?? []).filter((tag) => !OPTION_TAGS.includes(tag.toLowerCase()));
  if (required.length > 0) {
    return { status: 420, phrase: "Bad Extension", headers: [`Unsupported: ${required.join(", ")}`] };
  }
  if (method === "INVITE" && !request.contact) return { status: 400, phrase: "Missing or bad Contact" };
  const understood = request.body === "" || sdpOf(request) !== undefined || isupOf(request) !== undefined;
  if ((method === "INVITE" || method === "UPDATE") && !understood) {
    return { status: 415, phrase: "Unsupported Media Type", headers: [ACCEPT] };
  }
  return undefined;
}

/** The request's Via must be stamped. An ACK is never answered. */
export function replyStateless(link: Link, request: Answerable, reply: Reply, trace?: Trace): void {
  if (request.method === "ACK") return;
  // A repeated request must get the same tag (8.2.7).
  const identity = ["via", "call-id", "cseq"].map((name) => request.headers.get(name)?.[0]).join();
  const tag = createHash("sha256").update(identity).digest("hex").slice(0, 16);
  const text = writeResponse(request, reply, tag);
  void link.send(text);
  traceSip(trace, "out", text, link);
}
