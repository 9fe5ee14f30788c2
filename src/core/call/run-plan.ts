/** Keeps the media in step with what is known of a call's ends. */

import * as E from "fp-ts/lib/Either.js";
import { refuse } from "./clearing.js";
import { media, preceded } from "./effects.js";
import { planOf } from "./plan-of.js";
import type { Admitted, Transition } from "./types.js";

/** Runs the plan that the admission now gives, unless it runs already, and goes on with `next`. */
export function runPlan(call: Admitted, next: (call: Admitted) => Transition): Transition {
  const planned = planOf(call.admission);
  if (E.isLeft(planned)) return refuse(call, planned.left);
  const plan = planned.right;
  if (JSON.stringify(plan) === JSON.stringify(call.plan)) return next(call);
  return preceded([media({ type: "run", plan })], next({ ...call, plan }));
}
