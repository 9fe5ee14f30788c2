/** A session's answers to an operator's questions. */

import type { Dsp } from "../../dsp/modem.js";
import { CHANNEL_CAPACITY, type Side } from "../core/circuit/circuit.js";
import type { InspectEvent, SideInspection, LineSignal } from "../core/pipeline/inspection.js";
import type { SideReport } from "../core/pipeline/plan.js";
import type { DataPath } from "./data-path.js";
import { LISTEN_MS, SignalTap } from "./signal-tap.js";
import type { StageSwitch } from "./stage-switch.js";

/** `before` gives a side's RTP figures, and the sum of its earlier data phases. */
export function inspect(path: DataPath | undefined, before: (side: Side) => SideReport): InspectEvent {
  function of(side: Side): SideInspection {
    const sum = before(side);
    if (!path) return sum;
    const { delivered, parityErrors, leg } = path.bridge.report(side);
    const { toParty, fromParty } = path.circuit[side];
    const { established, sa, sb, x } = fromParty;
    return {
      ...sum,
      delivered: sum.delivered + delivered,
      // What is still on its way is not lost.
      undelivered: sum.undelivered + toParty.overflowed,
      parityErrors: sum.parityErrors + parityErrors,
      leg,
      buffer: { length: toParty.length, capacity: CHANNEL_CAPACITY },
      lines: { established, sa, sb, x },
    };
  }
  return { type: "inspected", sides: { mobile: of("mobile"), fixed: of("fixed") } };
}

/** Taps both sides, and takes the taps off again. */
export function listen(
  stages: Readonly<Record<Side, StageSwitch>>,
  dsp: Dsp,
  emit: (event: InspectEvent) => void,
): void {
  if (stages.mobile.tap ?? stages.fixed.tap) return;
  for (const stage of Object.values(stages))
    if (stage.codec !== "CLEARMODE") stage.tap = new SignalTap(stage.codec, dsp);
  const take = (stage: StageSwitch): LineSignal | null => {
    const { tap } = stage;
    stage.tap = undefined;
    return tap?.result() ?? null;
  };
  setTimeout(() => {
    emit({ type: "heard", sides: { mobile: take(stages.mobile), fixed: take(stages.fixed) } });
  }, LISTEN_MS);
}
