/** The requests that are answered without keeping any state (RFC 3261 8.2 and 8.2.7). */

import { createHash } from "node:crypto";
import { CAUSE } from "../../../codecs/cause.js";
import { SDP_TYPE, sdpOf } from "../../../codecs/sip/body.js";
import type { Answerable, SipRequest } from "../../../codecs/sip/message.js";
import { reasonOf } from "../../../codecs/sip/q850.js";
import { responseHop, writeResponse, type Reply } from "../../../codecs/sip/response.js";
import type { UdpSocket } from "./udp.js";

const METHODS = ["INVITE", "ACK", "CANCEL", "BYE", "OPTIONS", "UPDATE"];
export const ALLOW = `Allow: ${METHODS.join(", ")}`;
const ACCEPT = `Accept: ${SDP_TYPE}`;

export const reasonHeader = (cause: number): string => `Reason: ${reasonOf(cause)}`;

export const REPLY = {
  capabilities: { status: 200, phrase: "OK", headers: [ALLOW, ACCEPT] },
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
  if (!/^(sip|tel):/i.test(request.uri)) return { status: 416, phrase: "Unsupported URI Scheme" };

  const required = headers.get("require") ?? [];
  if (required.length > 0) {
    return { status: 420, phrase: "Bad Extension", headers: [`Unsupported: ${required.join(", ")}`] };
  }
  if (method === "INVITE" && !request.contact) return { status: 400, phrase: "Missing or bad Contact" };
  if ((method === "INVITE" || method === "UPDATE") && request.body !== "" && sdpOf(request) === undefined) {
    return { status: 415, phrase: "Unsupported Media Type", headers: [ACCEPT] };
  }
  return undefined;
}

/** The request's Via must be stamped. An ACK is never answered. */
export function replyStateless(socket: UdpSocket, request: Answerable, reply: Reply): void {
  if (request.method === "ACK") return;
  // A repeated request must get the same tag (8.2.7).
  const identity = ["via", "call-id", "cseq"].map((name) => request.headers.get(name)?.[0]).join();
  const tag = createHash("sha256").update(identity).digest("hex").slice(0, 16);
  void socket.send(writeResponse(request, reply, tag), responseHop(request.via));
}
