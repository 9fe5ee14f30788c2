/** The call record. Its fields are a stored format: docs/records.md describes them. */

import { toHex } from "../../../codecs/hex.js";
import type { MediaReport, SideReport } from "../pipeline/plan.js";
import { calleeOf, describeEnd, describeOrigin, describeService } from "./ends.js";
import type { Call, Ending } from "./types.js";

export interface CallRecord {
  readonly version: 1;
  readonly id: string;
  readonly calling: string;
  readonly called: string;
  readonly imsi: string | null;
  readonly bearer: string;
  readonly from: string;
  readonly to: string | null;
  /** Milliseconds since 1970. */
  readonly startedAt: number;
  readonly answeredAt: number | null;
  readonly endedAt: number;
  readonly clearedBy: Ending["by"];
  readonly cause: number;
  readonly reason: string;
  readonly mobile: SideReport | null;
  readonly fixed: SideReport | null;
}

export function recordOf(call: Call, ending: Ending, now: number, media?: MediaReport): CallRecord {
  const { setup, admission } = call;
  const asked = setup.origin.kind === "mobile" ? setup.origin.gsm : admission?.mobile.offered;
  const gsm = admission?.mobile.service?.gsm ?? asked;
  const access = setup.origin.kind === "mobile" ? setup.origin.access : admission?.mobile.access;
  const isdn = setup.origin.kind === "trunk" ? setup.origin.isdn?.bearer : undefined;
  return {
    version: 1,
    id: call.id,
    calling: setup.calling,
    called: setup.called,
    imsi: setup.imsi ?? null,
    bearer: !gsm && isdn ? `ISDN bearer ${toHex(isdn)}` : describeService(gsm, access),
    from: describeOrigin(setup.origin),
    to: admission ? describeEnd(calleeOf(admission)) : null,
    startedAt: call.startedAt,
    answeredAt: call.answeredAt ?? null,
    endedAt: now,
    clearedBy: ending.by,
    cause: ending.cause.value,
    reason: ending.cause.reason,
    mobile: media?.mobile ?? null,
    fixed: media?.fixed ?? null,
  };
}
