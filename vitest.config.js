import { defineConfig } from "vitest/config";

const shared = {
  testTimeout: 120_000,
  hookTimeout: 60_000,
  setupFiles: ["specs/support/seed.ts", "specs/support/priority.ts"],
};
const MUTATION = "specs/mutation/**/*.interop.ts";

export default defineConfig({
  test: {
    // The tests on real sockets mostly wait, so even a small machine runs three files at once.
    maxWorkers: 3,
    projects: [
      { test: { ...shared, name: "unit", include: ["specs/**/*.spec.ts"] } },
      // These need Debian's peers or the shared recordings, and fail when one is missing.
      { test: { ...shared, name: "interop", include: ["specs/**/*.interop.ts"], exclude: [MUTATION] } },
      // It takes both cores of a small machine, and has a live call to keep, so it runs alone.
      { test: { ...shared, name: "mutation", include: [MUTATION], sequence: { groupOrder: 1 } } },
    ],
  },
});
