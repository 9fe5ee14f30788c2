import { setPriority } from "node:os";
import { expect } from "vitest";

const ON_REAL_TIME =
  /specs\/(admin|capture|carrier|cli|faults|gateway|host|install|mutation|nmt-calls|nmt-simulator|osmocom|pty|released|rtp|sip|web)\//;

// Each file has a process of its own. One on simulated time can wait for the CPU, and a live call cannot.
try {
  if (!ON_REAL_TIME.test(expect.getState().testPath)) setPriority(10);
} catch {
  // The whole run has a lower priority already.
}
