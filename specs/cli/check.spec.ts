import { describe, expect, test } from "vitest";
import { iwf, MANIFEST, writeScratch } from "../support/iwf.js";

describe.concurrent("iwf check", () => {
  test("accepts the example", async () => {
    const { code, stdout } = await iwf("check", "-c", "examples/iwf.yaml");
    expect(code).toBe(0);
    expect(String(stdout)).toMatch(/^examples\/iwf.yaml is valid: \d+ routes?, \d+ trunks?\.\n$/);
  });

  test("exits 0 on a warning, which goes to standard error", async () => {
    const file = writeScratch("iwf.yaml", "mobile: { mncc: mncc }\n");
    expect(await iwf("check", "-c", file)).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/^warning: .*routes.*\n$/),
    });
  });

  test.each(["check", "run"])("%s gives file, line, key and expectation for each fault", async (command) => {
    const lines = [
      "mobile:",
      "  mncc: mncc",
      "rtp:",
      "  prots: 1-9",
      "routes:",
      '  - { called: "1", to: "tcp:x" }',
    ];
    const file = writeScratch("iwf.yaml", lines.join("\n"));
    const { code, stdout, stderr } = await iwf(command, "-c", file);
    expect([code, stdout.length]).toEqual([1, 0]);
    expect(stderr.replaceAll(file, "FILE").split("\n")).toEqual([
      expect.stringMatching(/^FILE:4: rtp\.prots: expected .*did you mean "ports"\?$/),
      expect.stringMatching(/^FILE:6: routes\[0\]\.to: expected .*PORT/),
      "",
    ]);
  });

  test.each([
    ["a missing file", () => "no-such.yaml"],
    ["a folder", () => "examples"],
    ["broken YAML", () => writeScratch("iwf.yaml", "mobile: { mncc: [\n")],
    ["an empty file", () => writeScratch("iwf.yaml", "")],
  ])("names %s, with no stack trace", async (_, make) => {
    const file = make();
    const { code, stderr } = await iwf("check", "-c", file);
    expect(code).toBe(1);
    for (const line of stderr.trimEnd().split("\n")) expect(line).toContain(`${file}:`);
  });
});

describe.concurrent("iwf", () => {
  test("--version is the package's", async () => {
    expect(String((await iwf("--version")).stdout)).toBe(`${MANIFEST.version}\n`);
  });

  test.each([
    [[], /Usage: iwf/],
    [["chek"], /Did you mean check/],
    [["run"], /--config/],
  ])("%j exits 1 with advice", async (args, advice) => {
    expect(await iwf(...args)).toMatchObject({ code: 1, stderr: expect.stringMatching(advice) });
  });
});
