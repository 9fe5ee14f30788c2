import { ESLint } from "eslint";
import ts from "typescript-eslint";
import { describe, expect, test } from "vitest";
import { ROOT } from "../support/iwf.js";

// The project's own configuration. Rules that need types are off, since these files do not exist.
const eslint = new ESLint({
  cwd: ROOT,
  overrideConfig: ts.configs.disableTypeChecked,
  ruleFilter: ({ ruleId }) => ruleId.includes("no-restricted"),
});

async function objections(folder, code) {
  const [{ messages }] = await eslint.lintText(code, { filePath: `${ROOT}/${folder}/deep/probe.ts` });
  return messages.map(({ message }) => message);
}

const FOLDERS = ["core", "media", "signalling", "config", "admin", "sim", "gateway", "cli"];
const ALL = ["codecs", "dsp", ...FOLDERS];
const pathOf = (name) => (FOLDERS.includes(name) ? `src/${name}` : name);

describe("the linter enforces what each folder may import", () => {
  test.each([
    ["codecs", []],
    ["dsp", []],
    ["core", ["codecs"]],
    ["media", ["codecs", "dsp", "core"]],
    ["signalling", ["codecs", "core"]],
    ["config", ["core"]],
    ["admin", ["core"]],
    ["sim", ALL.filter((name) => name !== "cli" && name !== "sim")],
    ["gateway", ALL.filter((name) => name !== "gateway")],
    ["cli", ALL.filter((name) => name !== "cli")],
  ])("%s: %j", async (from, expected) => {
    const allowed = [];
    for (const to of [...ALL, "specs", "bench"].filter((name) => name !== from)) {
      const up = FOLDERS.includes(from) ? "../../" : "../";
      const path = FOLDERS.includes(from) && FOLDERS.includes(to) ? `${up}${to}` : `${up}../${pathOf(to)}`;
      const found = await objections(pathOf(from), `import { a } from "${path}/a.js";`);
      if (found.length === 0) allowed.push(to);
      else expect(found).toEqual([expect.stringContaining(`may not import ${to}`)]);
    }
    expect(allowed).toEqual(expected);
  });

  test("core may import the types of dsp, and no other folder's", async () => {
    expect(await objections("src/core", 'import type { A } from "../../../dsp/a.js";')).toEqual([]);
    expect(await objections("src/core", 'import type { A } from "../../media/a.js";')).toEqual([
      expect.stringContaining("may not import media"),
    ]);
  });

  test.each([
    'export { a } from "../../media/a.js";',
    'export * from "../../media/a.js";',
    'import "../../media/a.js";',
    'import { startGateway } from "../../index.js";',
    'import { startGateway } from "iwf-gateway";',
  ])("core cannot get round it with %s", async (code) => {
    expect(await objections("src/core", code)).toEqual([expect.stringContaining("may not import")]);
  });
});

describe.each(["codecs", "src/core"])("%s has no clock, randomness or network", (folder) => {
  test.each([
    'import { a } from "node:fs";',
    'import { a } from "dgram";',
    'import koffi from "koffi";',
    'await import("node:fs");',
    "Date.now();",
    "performance.now();",
    "Math.random();",
    "setTimeout(a, 1);",
    "process.exit();",
  ])("%s", async (code) => {
    expect(await objections(folder, code)).toEqual([expect.stringContaining("as inputs")]);
    expect(await objections("src/media", code)).toEqual([]);
  });
});
