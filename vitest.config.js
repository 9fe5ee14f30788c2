import { defineConfig } from "vitest/config";

const shared = { testTimeout: 90_000, hookTimeout: 60_000, setupFiles: ["specs/support/seed.ts"] };

export default defineConfig({
  test: {
    // The tests on real sockets mostly wait, so even a small machine runs two files at once.
    maxWorkers: 2,
    projects: [
      { test: { ...shared, name: "unit", include: ["specs/**/*.spec.ts"] } },
      // These need Debian's peers or the shared recordings, and fail when one is missing.
      { test: { ...shared, name: "interop", include: ["specs/**/*.interop.ts"] } },
    ],
  },
});
