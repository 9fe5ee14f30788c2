import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

const shared = {
  testTimeout: 120_000,
  hookTimeout: 60_000,
  setupFiles: ["specs/support/seed.ts", "specs/support/priority.ts"],
};
const MUTATION = "specs/mutation/**/*.interop.ts";

const LONGEST = /specs\/(install\/|cli\/simulated)/;

/** A fresh clone has no timings to go by, and a long file that starts last holds up the whole run. */
class LongestFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => (LONGEST.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  test: {
    // The tests on real sockets mostly wait, so even a small machine runs three files at once.
    // With more it is no faster, and live calls starve.
    maxWorkers: 3,
    sequence: { sequencer: LongestFirst },
    projects: [
      { test: { ...shared, name: "unit", include: ["specs/**/*.spec.ts"] } },
      // These need Debian's peers or the shared recordings, and fail when one is missing.
      { test: { ...shared, name: "interop", include: ["specs/**/*.interop.ts"], exclude: [MUTATION] } },
      // It takes both cores of a small machine, and has a live call to keep, so it runs alone.
      { test: { ...shared, name: "mutation", include: [MUTATION], sequence: { groupOrder: 1 } } },
    ],
  },
});
