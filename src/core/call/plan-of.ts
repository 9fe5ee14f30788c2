/** Selects the interworking function (09.07 9.2.1.1): the leg for each end of a call. */

import * as E from "fp-ts/lib/Either.js";
import { pipe } from "fp-ts/lib/function.js";
import type { DataBearer } from "../../../codecs/bearer.js";
import type { Cause } from "../../../codecs/cause.js";
import type { Side } from "../circuit/circuit.js";
import { ISDN_RATES } from "../legs/isdn-leg.js";
import { flowControlOf } from "../negotiation/compatibility.js";
import { isdnTerminal } from "../negotiation/isdn-terminal.js";
import { selectModem } from "../negotiation/modems.js";
import { incompatible, notImplemented } from "../negotiation/refusals.js";
import type { LegPlan, MediaPlan } from "../pipeline/plan.js";
import type { FlowControl } from "../routing/route.js";
import type { Admission, TrunkEnd } from "./types.js";

function flowControlFor({ treatment }: Admission, bearer: DataBearer): FlowControl {
  return treatment.flowControl ?? flowControlOf(bearer) ?? "outband";
}

/** The rate towards the mobile. */
function downlinkRate({ userRate }: DataBearer): number {
  return userRate === "1200/75" ? 1200 : userRate;
}

function mobileLeg(admission: Admission, side: Side, bearer: DataBearer): LegPlan {
  const end = admission[side];
  if (end.kind === "mobile" && end.access.nmt) {
    const { dataBits } = admission.treatment.format ?? bearer.format;
    const role = side === admission.caller ? "responder" : "initiator";
    return {
      kind: "dms",
      role,
      characterBits: dataBits === 8 ? 8 : 7,
      flowControl: flowControlFor(admission, bearer),
    };
  }
  const { userRate, synchronous, transfer } = bearer;
  if (bearer.connectionElement === "transparent") {
    // 9.2.3.5: whatever the bearer says of NIC. 10.2.3.5: never towards the ISDN.
    const { fixed } = admission;
    const digitalLine = fixed.kind === "trunk" && fixed.codecs[0] === "CLEARMODE";
    return { kind: "transparent", userRate, nic: synchronous && transfer === "audio" && !digitalLine };
  }
  const rate = downlinkRate(bearer);
  const { rlp } = admission.policy;
  return {
    kind: "non-transparent",
    role: "iwf",
    radioRate: rate > 9600 ? 14.5 : rate > 4800 ? 12 : 6,
    rlp,
    flowControl: flowControlFor(admission, bearer),
  };
}

function isdnLeg(admission: Admission, { isdn }: TrunkEnd, bearer: DataBearer): E.Either<Cause, LegPlan> {
  const terminal = isdn && isdnTerminal(isdn);
  const userRate = terminal?.userRate ?? bearer.userRate;
  if (userRate === "1200/75" || !ISDN_RATES.includes(userRate))
    return notImplemented(`V.110 towards the ISDN is not served at ${userRate} bit/s.`);
  if (bearer.connectionElement === "non-transparent") {
    const flowControl = flowControlFor(admission, bearer) === "outband" && terminal?.flowControl !== false;
    return E.right({ kind: "isdn", userRate, flowControl });
  }
  if (userRate === bearer.userRate) return E.right({ kind: "isdn", userRate, flowControl: false });
  const reason = `The ISDN terminal has ${userRate} bit/s, and the mobile a transparent ${bearer.userRate}.`;
  return incompatible(reason);
}

function modemLeg(admission: Admission, bearer: DataBearer): E.Either<Cause, LegPlan> {
  const { caller, reversed = false, policy, mobile } = admission;
  const { errorControl, compression, guardTone, carrierWaitMs } = policy.modems;
  // 9.2.4.9: V.42 is the out-of-band flow control of a non-transparent call.
  const v42 = errorControl && bearer.connectionElement === "non-transparent";
  return pipe(
    selectModem(bearer),
    E.map((modem) => ({
      kind: "modem",
      ...modem,
      role: (caller === "mobile") !== reversed ? "caller" : "answerer",
      errorControl: v42,
      compression: v42 && compression,
      manual: mobile.service?.gsm.repeat !== undefined,
      guardTone,
      carrierWaitMs,
    })),
  );
}

function fixedLeg(admission: Admission, bearer: DataBearer): E.Either<Cause, LegPlan> {
  const { fixed, treatment } = admission;
  if (fixed.kind === "trunk")
    return fixed.codecs[0] === "CLEARMODE" ? isdnLeg(admission, fixed, bearer) : modemLeg(admission, bearer);
  if (fixed.kind !== "mobile")
    return E.right({ ...fixed, parity: treatment.parity, userRate: downlinkRate(bearer) });

  const other = fixed.service?.data ?? bearer;
  const unbuffered = bearer.connectionElement === "transparent" && other.userRate !== bearer.userRate;
  if (other.synchronous === bearer.synchronous && !unbuffered)
    return E.right(mobileLeg(admission, "fixed", other));
  const reason = "The called mobile has chosen a rate or a mode that the calling one cannot follow.";
  return incompatible(reason);
}

/** The mobile side's service has to be known. A called mobile that has not confirmed yet is taken to agree. */
export function planOf(admission: Admission): E.Either<Cause, MediaPlan> {
  const { service } = admission.mobile;
  if (!service?.data || service.speaking) return E.right({ kind: "speech" });
  const { data } = service;
  return pipe(
    fixedLeg(admission, data),
    E.map((fixed) => ({
      kind: "data",
      format: admission.treatment.format ?? data.format,
      synchronous: data.synchronous,
      mobile: mobileLeg(admission, "mobile", data),
      fixed,
    })),
  );
}
