/** Q.850 cause values in SIP: the mappings of RFC 3398 and the Reason header of RFC 3326. */

import { CAUSE } from "../cause.js";
import { isupOf } from "./body.js";
import { parseParams } from "./fields.js";
import type { Headers, SipResponse } from "./message.js";

type Table = readonly (readonly [result: number, keys: readonly number[]])[];

const lookUp = (table: Table, key: number): number | undefined =>
  table.find(([, keys]) => keys.includes(key))?.[0];

const EXCHANGE_ROUTING_ERROR = 25;

/** RFC 3398 8.2.6.1. Its second row for 504, "Version Not Supported", means 505. */
const CAUSE_OF_STATUS: Table = [
  [CAUSE.unassignedNumber, [404, 485, 604]],
  [CAUSE.userBusy, [486, 600]],
  [CAUSE.noUserResponding, [480]],
  [CAUSE.callRejected, [401, 402, 403, 407, 603]],
  [CAUSE.numberChanged, [410]],
  [EXCHANGE_ROUTING_ERROR, [482, 483]],
  [CAUSE.invalidNumberFormat, [484]],
  [CAUSE.networkOutOfOrder, [502]],
  [CAUSE.temporaryFailure, [400, 481, 500, 503]],
  [CAUSE.serviceNotAvailable, [405]],
  [CAUSE.serviceNotImplemented, [406, 415, 501]],
  [CAUSE.recoveryOnTimerExpiry, [408, 504]],
  [CAUSE.interworking, [413, 414, 416, 420, 421, 423, 505, 513]],
];

/** RFC 3398 7.2.4.1. It gives 16 no status; before an answer we treat it like 31. */
const STATUS_OF_CAUSE: Table = [
  [403, [21, 55, 57, 87]],
  [404, [1, 2, 3, 26]],
  [408, [18]],
  [410, [22, 23]],
  [480, [16, 19, 20, 31]],
  [484, [28]],
  [486, [17]],
  [488, [65, 70]],
  [501, [29, 79]],
  [502, [27]],
  [503, [34, 38, 41, 42, 47, 58, 88]],
  [504, [102]],
];

/** Media type not available, incompatible media format (RFC 3261 20.43; from memory, unverified). */
const BEARER_WARNING = /^30[45] /;

export const reasonOf = (cause: number): string => `Q.850;cause=${cause}`;

export function causeInReason(headers: Headers): number | undefined {
  for (const reason of headers.get("reason") ?? []) {
    const { value, params } = parseParams(reason);
    const digits = params.get("cause") ?? "";
    const cause = /^\d{1,3}$/.test(digits) ? Number(digits) : 0;
    if (value.toUpperCase() === "Q.850" && cause >= 1 && cause <= 127) return cause;
  }
  return undefined;
}

/** The cause that a message gives outright, in Reason or in an ISUP release. */
export function causeGivenIn(message: Pick<SipResponse, "headers" | "body">): number | undefined {
  const isup = isupOf(message);
  return (
    causeInReason(message.headers) ?? (isup && "cause" in isup && isup.cause > 0 ? isup.cause : undefined)
  );
}

export function causeOfResponse({
  status,
  headers,
  body,
}: Pick<SipResponse, "status" | "headers" | "body">): number {
  const noBearer =
    (status === 488 || status === 606) && headers.get("warning")?.some((text) => BEARER_WARNING.test(text));
  const mapped = noBearer ? CAUSE.bearerServiceNotImplemented : lookUp(CAUSE_OF_STATUS, status);
  return causeGivenIn({ headers, body }) ?? mapped ?? CAUSE.normalUnspecified;
}

export const statusOfCause = (cause: number): number => lookUp(STATUS_OF_CAUSE, cause) ?? 500;
