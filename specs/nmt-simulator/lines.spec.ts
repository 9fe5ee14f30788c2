/** The simulator on real sockets. Each test has stations of its own, so that all run at the same time. */

import { connect } from "node:net";
import { beforeAll, describe, expect, it, vi } from "vitest";
import { iwf, spawnIwf } from "../support/iwf.js";
import { until } from "../support/until.js";
import { nmtSites } from "./gateway.js";

vi.setConfig({ maxConcurrency: 12 });

// In scheme C the exchange has every other station measure, so those tests cannot share one with others.
const nmt450 = await nmtSites(450, [2]);
const nmt900 = await nmtSites(900, [1, 1, 1, 1]);
const unserved = await nmtSites(450, [1, 1]);
const GROUPS = [
  [450, ["mtx.marking", "mtx.C"], nmt450.sites[0]],
  [900, ["mtx.A", "mtx.D"], nmt900.sites[0]],
  [900, ["mtx.B", "mtx.B.data"], nmt900.sites[1]],
];

// A busy machine delays the lines, and these tests are not about how well it keeps time.
async function run({ file }, ...args) {
  const { stdout, stderr, code } = await iwf("nmt", "-c", file, "--slack", 1000, ...args);
  return { code, output: stdout.toString() + stderr };
}

async function passes(site, names) {
  const { code, output } = await run(site, ...names);
  for (const name of names) expect(output, output).toMatch(new RegExp(`^${name} +passed`, "m"));
  expect(code).toBe(0);
}

beforeAll(() => Promise.all([nmt450.start(), nmt900.start()]));

describe.concurrent("450-1 4.4: iwf nmt on lines", () => {
  it.each(GROUPS)("the NMT-%i gateway passes %s", (_, names, site) => passes(site, names));

  it("fails an exchange that is not there", async () => {
    const { code, output } = await run(unserved.sites[0], "-e", "W 1a E 5");
    expect([code, output]).toEqual([1, expect.stringContaining("No RTP has come for channel 88")]);
  });

  it("iwf nmt dial places a data call, though the exchange has just started the station", async () => {
    await passes(nmt900.sites[2], ["mtx.marking"]);
    const mobile = spawnIwf("nmt", "dial", "2323", "-c", nmt900.sites[2].file);
    mobile.child.stdin.end("Hej på dig\n");
    const { stdout, stderr, code } = await mobile.exited;
    expect([stdout.toString(), stderr, code]).toEqual(["Hej på dig\n", "CONNECT 1200\nNO CARRIER\n", 0]);
  });

  it("iwf nmt dial answers a data call", async () => {
    const { file, callPort } = nmt900.sites[3];
    const mobile = spawnIwf("nmt", "dial", "--answer", "-c", file);
    await until(
      () => mobile.stderr.includes("Waiting for a call"),
      () => mobile.stderr,
    );
    mobile.child.stdin.write("up");
    let heard = "";
    const caller = connect(callPort, "127.0.0.1").on("data", (data) => (heard += data));
    caller.write("down");
    await until(() => heard === "up" && mobile.stdout.toString() === "down", "the data both ways");
    caller.end();
    expect((await mobile.exited).code).toBe(0);
  });

  it("tests a mobile behind its base station, and leaves out what a line does not show", async () => {
    const site = unserved.sites[1];
    const mobile = spawnIwf("nmt", "dial", "2323", "-c", site.file);
    // The base station may start after the simulator's first order.
    const procedure = `T 20(A=15) W 25(A=14) T 1a X 2 T 20(A=15) P 1 T 4 C 1
      DIAL 2323 EX SEIZE EX NUMBER EX RELEASE`;
    const { code, output } = await run(site, "--object", "MS", "-e", procedure);
    expect(output).toMatch(/ok {3}Consecutive frames 14b\(S=3\): 2/);
    expect(output).toMatch(/-- {3}The carrier is off between .* RF cannot be observed here/);
    expect([code, (await mobile.exited).stderr]).toEqual([0, "NO CARRIER\n"]);
  });
});
