import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { readWav } from "../../codecs/wav.js";
import { chooseTests, prioritySite } from "../../src/cli/nmt-setup.js";
import { FfskReceiver } from "../../src/core/nmt/ffsk/receiver.js";
import { iwf, scratchFolder, spawnIwf, writeScratch } from "../support/iwf.js";
import { until } from "../support/until.js";
import { dsp, library } from "./rig.js";

describe.concurrent("iwf nmt", () => {
  it("900-5 2.1.2.1: reports times, symbols, digits and corrected bits, and writes the audio", async () => {
    const folder = scratchFolder();
    const { code, stdout } = await iwf("nmt", "3.4.2", "--operator", "AB", "--wav", folder);
    const report = stdout.toString();
    expect(report).toMatch(/^Test {8}3\.4\.2 {2}A call to the mobile/);
    expect(report).toContain("Operator    AB");
    expect(report).toMatch(/\n +\d+\.\d +\+\d+\.\d +12 +< 13a\(L=14\) +60C84888888EEEEE {2}0 corrected\n/);
    expect(report).toMatch(/ 12 {2}T2 > 5a\(L=9\) x 4\n/);
    expect(report).toMatch(/\n3\.4\.2 passed: .* checks met\n$/);
    expect(code).toBe(0);

    expect(readdirSync(folder)).toEqual(["3.4.2-11.wav", "3.4.2-12.wav"]);
    const { channels, warnings } = readWav(readFileSync(join(folder, "3.4.2-12.wav")));
    const [left, right] = channels.map((audio) => {
      const heard = [];
      new FfskReceiver(dsp, { frame: ({ digits }) => heard.push(digits) }).receive(audio, audio.length);
      return heard;
    });
    expect([warnings, left.at(1), right.at(-1)]).toEqual([[], "0000000000000000", "60C8488888811111"]);
  });

  it("gives a failed test as JSON, with exit code 1", async () => {
    const file = writeScratch("slow.nmt", 'EX STANDBY EX PAGE\nCHECK "Too strict" C2 - C1.end < 10');
    const { code, stdout } = await iwf(
      "nmt",
      "run",
      file,
      "3.1.2c",
      "--json",
      "--system",
      "450",
      "--set",
      "T1 88",
    );
    const [own, ...group] = stdout
      .toString()
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(own).toMatchObject({ test: "slow", verdict: "failed", parameters: { system: 450, T1: 88 } });
    expect(own.checks.at(-1)).toMatchObject({
      text: "Too strict",
      verdict: "failed",
      value: 30,
      place: `${file}:2:1`,
    });
    expect(own.events.find(({ kind }) => kind === "received")).toMatchObject({ symbol: "10a", channel: 88 });
    expect(group.map(({ test, verdict }) => `${test} ${verdict}`)).toEqual([
      "3.1.2c1 passed",
      "3.1.2c2 passed",
    ]);
    expect(code).toBe(1);
  });

  it("2.1.1.1: EX brings the needs of the test that it executes", () => {
    const { tests, object } = chooseTests([], { execute: "L 1 EX mtx.priority" }, library);
    expect([object, tests[0].priority]).toEqual(["MTX", true]);
  });

  it("finds the subscriber with priority", () => {
    const subscribers = [
      { number: "1" },
      { number: "2", category: "priority" },
      { number: "3", password: "4" },
    ];
    const site = { subscriber: subscribers[0], config: { nmt: { subscribers } } };
    expect([undefined, "3"].map((named) => prioritySite(site, named).subscriber)).toEqual(
      subscribers.slice(1),
    );
    expect(prioritySite({ subscriber: {} }, undefined)).toBeUndefined();
  });

  it.each([
    [["-e", "T 1a W 10q"], "-e:1:8: expected a frame"],
    [["3.1.3"], "Test 3.1.3 is not shipped. It interrupts"],
    [["mtx.A"], "An exchange is tested on lines"],
    [["gone.nmt"], "gone.nmt: expected a procedure file, found no such file"],
  ])("refuses %s with exit code 2", async (args, message) => {
    const { code, stderr } = await iwf("nmt", ...args);
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  });

  it("2.1.1.3: can be interrupted in an infinite wait, and reports what it has", async () => {
    const file = writeScratch("two.nmt", 'TEST one "" T 1a TEST two "" T 1a W 10b E 0');
    const run = spawnIwf("nmt", file, "--limit", 14_400);
    await until(() => run.stdout.includes("one "), "the first test");
    run.child.kill("SIGINT");
    expect((await run.exited).code).toBe(130);
    expect(run.stdout.toString()).toMatch(/two +interrupted/);
  });

  it("ships or accounts for every test of chapters 3 and 4 and Annex A", async () => {
    const listed = (await iwf("nmt", "list")).stdout.toString();
    const numbers =
      `3.1.1 3.1.2a1 3.1.2a1H 3.1.2a1BMS 3.1.2a2 3.1.2a2H 3.1.2a2BMS 3.1.2b1 3.1.2b2 3.1.2c1 3.1.2c1BMS 3.1.2c2
      3.1.2c2BMS 3.1.3 3.1.4.1 3.1.4.2 3.1.4.3 3.1.4.4 3.1.4.5a 3.1.4.5b 3.2.1aA 3.2.1aB 3.2.1aC 3.2.1b 3.2.1c 3.2.2.1 3.2.2.2
      3.2.3A 3.2.3B 3.2.3C 3.3.1 3.3.2 3.3.3a 3.3.3b 3.3.4 3.4.1.1a 3.4.1.1b 3.4.1.1c 3.4.1.2 3.4.2 3.4.3 3.4.4 3.4.4.1BMS
      3.4.4.2BMS 3.4.4.3BMS 3.5.1 3.5.1.1AS 3.5.1.2AS 3.5.1.3AS 3.5.2.1 3.5.2.1AS 3.5.2.2 3.6.1.1 3.6.1.2 3.6.1.3 3.6.1.4
      3.6.2.1 3.6.2.2 3.7.1 3.7.2 3.8.1 3.8.2a 3.8.2b 3.8.2c 3.9.1 3.9.2 3.9.3 3.9.4 3.10.1.1 3.10.1.2 3.10.2 3.11.1 3.11.1AS
      3.11.2 3.11.2AS 3.12 3.12AS 3.12.1 3.13.1 3.13.1AS 4.1.1 4.1.2 4.1.3 4.1.3a 4.1.3b 4.2
      A.1.1 A.1.2 A.1.3 A.1.4 A.1.5 A.2.1 A.2.2 A.2.3 A.2.4 A.2.5 A.3.1 A.3.2`.split(/\s+/);
    expect(
      numbers.filter((number) => ![" ", "a "].some((end) => listed.includes(`  ${number}${end}`))),
    ).toEqual([]);
    for (const test of library.shipped) expect(() => library.statementsOf(test)).not.toThrow();
  });
});
