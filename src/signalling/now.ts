/** How far the two clocks may part before the system's is taken to have been set. */
const STEP_MS = 20;

let origin = performance.timeOrigin;

/** Milliseconds since 1970, with a fraction, so that messages within one millisecond keep their order. */
export function wallClock(): number {
  const elapsed = performance.now();
  const drift = Date.now() - (origin + elapsed);
  if (Math.abs(drift) > STEP_MS && Math.abs(Date.now() - (origin + performance.now())) > STEP_MS)
    origin += drift;
  return origin + elapsed;
}
