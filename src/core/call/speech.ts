/** A speech call (09.07 9.1, 10.1). Each party gets the other's description, and sends its media straight there. */

import { CAUSE } from "../../../codecs/cause.js";
import { readSdp } from "../../../codecs/sip/sdp.js";
import { otherSide, type Side } from "../circuit/circuit.js";
import { giveUp } from "./clearing.js";
import { dialEffect } from "./dial.js";
import { tell, timer } from "./effects.js";
import { calleeOf, isHost } from "./ends.js";
import { TIMERS } from "./timers.js";
import type { Admitted, Transition } from "./types.js";

const NOT_SPEECH = ["CLEARMODE", "TELEPHONE-EVENT", "CN"];

export function speechCodecs(sdp: string): string[] {
  const stream = readSdp(sdp);
  return "error" in stream
    ? []
    : stream.formats.map(({ codec }) => codec).filter((codec) => !NOT_SPEECH.includes(codec));
}

export function dialSpeech(call: Admitted, sdp: string): Transition {
  const callee = calleeOf(call.admission);
  if (speechCodecs(sdp).length === 0 || isHost(callee))
    return giveUp(
      call,
      CAUSE.bearerServiceNotImplemented,
      "The call is speech, and its SDP has no speech codec.",
    );
  return [
    { ...call, sdp, phase: { name: "dialling", alerted: false } },
    [dialEffect(call, callee, { sdp }), timer(TIMERS.dialling)],
  ];
}

/** OsmoMSC 1.15 crashes on a description that has no codec in common with its own. */
export function passSdp(call: Admitted, from: Side, sdp: string): Transition {
  if (call.sdp === undefined) return dialSpeech(call, sdp);
  const offered = speechCodecs(call.sdp);
  if (speechCodecs(sdp).some((codec) => offered.includes(codec)))
    return [call, [tell(otherSide(from), { type: "sdp", sdp })]];
  const reason = `The speech call has ${offered.join(" or ")}, and the ${from} side takes none of them.`;
  return giveUp(call, CAUSE.incompatibleDestination, reason);
}
