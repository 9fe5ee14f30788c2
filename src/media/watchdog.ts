/** Notices a worker whose event loop has stopped turning. It counts its pulse in shared memory. */

const PULSE_MS = 500;
const CHECK_MS = 1000;
/** Checks are counted, and not time, so that a pause of the whole process condemns no worker. */
export const HUNG_AFTER_S = 5;

export const createPulse = (): Int32Array => new Int32Array(new SharedArrayBuffer(4));

/** In the worker. */
export function beat(pulse: Int32Array): void {
  setInterval(() => Atomics.add(pulse, 0, 1), PULSE_MS).unref();
}

/** In the main thread. It calls `onHung` at most once, and gives the function that ends the watch. */
export function watch(pulse: Int32Array, onHung: () => void): () => void {
  let [last, misses] = [-1, 0];
  const timer = setInterval(() => {
    const count = Atomics.load(pulse, 0);
    misses = count === last ? misses + 1 : 0;
    last = count;
    if (misses * CHECK_MS < 1000 * HUNG_AFTER_S) return;
    clearInterval(timer);
    onHung();
  }, CHECK_MS).unref();
  return () => clearInterval(timer);
}
