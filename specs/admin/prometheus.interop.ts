import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { exchange } from "../support/bench.js";
import { ROOT, writeScratch } from "../support/iwf.js";
import { openDesk } from "./support.js";

const MANUAL = readFileSync(join(ROOT, "docs/monitoring.md"), "utf8");

function promtool(args, input) {
  const { status, stdout, stderr, error } = spawnSync("promtool", args, { input, encoding: "utf8" });
  return { status, output: error?.message ?? stdout + stderr };
}

let fresh, busy;
beforeAll(async () => {
  const desk = await openDesk();
  fresh = (await desk.gateway.get("/metrics")).text;
  const ends = await desk.callHost({ network: (datagram, index) => (index === 20 ? [] : [datagram]) });
  const { call } = await desk.callModem("5551", { receive() {}, transmit() {} });
  await desk.callWithHostileText("1");
  await desk.callWith("5551", ({ fixed }) => fixed.figures?.leg.phase === "calling-tone");
  await desk.callWith("7000", ({ mobile }) => mobile.figures?.rtp?.lostMs > 0);
  await exchange(ends, 0.1);
  for (const each of [call, ends.call]) await each.hangUp().then(() => desk.gateway.recordOf(each));
  busy = (await desk.gateway.get("/metrics")).text;
});

test("promtool accepts the metrics before and after calls, and would refuse bad ones", () => {
  for (const text of [fresh, busy])
    expect(promtool(["check", "metrics"], text)).toEqual({ status: 0, output: "" });
  expect(promtool(["check", "metrics"], busy.replaceAll("iwf_calls_total", "iwf_calls")).status).not.toBe(0);
});

test("the metrics count what happened, and hold no caller's text", () => {
  expect(fresh.split("\n")).toEqual(
    expect.arrayContaining(["iwf_calls_failed_total 0", "iwf_calls_limit +Inf"]),
  );
  expect(busy.split("\n")).toEqual(
    expect.arrayContaining([
      "iwf_calls_failed_total 2",
      'iwf_modem_handshakes_total{phase="calling-tone"} 1',
      'iwf_rtp_lost_seconds_total{from="mobile"} 0.02',
      'iwf_peer_up{kind="msc",name="mncc"} 1',
      'iwf_peer_up{kind="trunk",name="pstn"} 1',
      "iwf_call_duration_seconds_count 2",
      "iwf_workers 1",
    ]),
  );
  expect(busy).not.toContain("img");
});

test("the manual names just the metrics that there are, and promtool accepts its alerts", () => {
  const names = [...busy.matchAll(/^# TYPE (\S+)/gm)].map(([, name]) => name);
  expect([...new Set(MANUAL.match(/\biwf_\w+/g))].sort()).toEqual(names.sort());
  const rules = writeScratch("rules.yaml", /```yaml\n(groups:[^]*?)```/.exec(MANUAL)[1]);
  expect(promtool(["check", "rules", rules])).toMatchObject({
    status: 0,
    output: expect.stringContaining("SUCCESS"),
  });
});
