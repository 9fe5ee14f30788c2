/** The frames that procedures send and expect, against osmocom-analog's recordings. Their timing is scripted. */

import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { encodeNumber } from "../../codecs/nmt/values.js";
import { readWav } from "../../codecs/wav.js";
import { LineBench } from "../../src/sim/nmt/ss/line-bench.js";
import { Log } from "../../src/sim/nmt/ss/log.js";
import { TestRun } from "../../src/sim/nmt/ss/test-run.js";
import { sharedData } from "../support/shared.js";
import { dsp, failures, procedureOf, settingsFor } from "./rig.js";

const { recordings } = JSON.parse(readFileSync(sharedData("modems/manifest.json"), "utf8"));
const entryOf = (name) => recordings.find(({ file }) => file === `${name}-clean.wav`);

/** A recording has both channels on one track, so each line hears all of it. */
function play(name, text, change = {}) {
  const { file, call: recorded } = entryOf(name);
  const call = { ...recorded, ...change };
  const system = Number(name.slice(3, 6));
  const plays = name.endsWith("ms-to-mtx") ? "MTX" : "MS";
  const settings = settingsFor(system, { dialled: call.dialled });
  const { parameters } = settings;
  parameters.setMobile(`${call.country_digit}${call.subscriber}`);
  parameters.setField(["K1", "K2", "K3"], encodeNumber(call.password));
  parameters.set("T1", call.calling_channel ?? 1);
  // As a mobile, the simulator has to learn these from the exchange.
  if (plays === "MTX") {
    parameters.setField(["Y1", "Y2"], call.traffic_area);
    const known = { T2: call.traffic_channel, P1: call.power, P2: call.power, AR: call.area_number };
    for (const [key, value] of Object.entries(known)) parameters.set(key, value);
  } else parameters.set("T2", 0);
  const lines = [parameters.get("T1"), call.traffic_channel].map((channel) => ({ channel, station: "s" }));
  const log = new Log();
  const bench = new LineBench(dsp, { system, plays, lines, slackMs: 0 }, log);
  const run = new TestRun(procedureOf(text), bench, log, settings);
  const [audio] = readWav(readFileSync(sharedData(`modems/${file}`))).channels;
  for (let at = 0; !run.done; at += 160) {
    run.advance(bench.sentUntil + 20);
    bench.step();
    const block = new Int16Array(160);
    block.set(audio.subarray(at, at + 160));
    for (const end of bench.ends) end.receive(block, 160, bench.sentUntil);
  }
  bench.close();
  return run.result();
}

const sentDigits = ({ log }) => [
  ...new Set(log.entries.flatMap(({ kind, digits }) => (kind === "sent" ? [digits] : []))),
];
const recordedDigits = (name) => [...new Set(entryOf(name).frames.map(({ digits }) => digits))];

// M 1 compares all sixteen digits. After the responses, each procedure sends its own side's frames.
const MOBILE_CALLS = `X 2 W 10b M 1 P 5 C 1 W DIGITS W 15 P 1 W 13a(L=1) M 1 P 2 C 2
  CHECK "as in the manifest" C2 - C1 = (34000 - 1907) / 8 +- 1
  T 4 T 3b T 5a(L=3) T 5a(L=6) T 5a(L=5)`;
const MOBILE_IS_CALLED = `W 10b(K1=0, K2=0, K3=0) P 1 X 2 W 10b M 1 P 2 W 13a(L=14) M 1 P 2 W 13a(L=1) M 1 P 2
  X 1 T 1a T 2a P 1 T 2b P 1 X 2 T 3b T 5a(L=9) T 6 T 5a(L=5) T 5a(L=15)`;
const EXCHANGE_IS_CALLED = `X 2 W 4 P 3 W 3b P 3 W 5a(L=3) P 2 W 5a(L=6) P 4
  T 10b T DIGITS T 15 T 13a(L=1)`;
const EXCHANGE_CALLS = `W 1a W 2a P 1 W 2b P 1 X 2 T2 TC W 3b P 3 W 5a(L=9) P 3 W 6 P 3 W 5a(L=15) P 2
  X 1 T 10a P 1 X 2 T 10b T 13a(L=14) T 13a(L=1)`;

describe.each([450, 900])("900-5 2.1.1.3 and osmocom-analog's NMT-%i", (system) => {
  it.each([
    ["mo-ms-to-mtx", "mo-mtx-to-ms", MOBILE_CALLS],
    ["mt-ms-to-mtx", "mt-mtx-to-ms", MOBILE_IS_CALLED],
    ["mo-mtx-to-ms", "mo-ms-to-mtx", EXCHANGE_IS_CALLED],
    ["mt-mtx-to-ms", "mt-ms-to-mtx", EXCHANGE_CALLS],
  ])("accepts %s, and sends the very frames of %s", (heard, other, text) => {
    const result = play(`nmt${system}-${heard}`, text);
    expect(failures(result)).toEqual([]);
    expect(sentDigits(result)).toEqual(recordedDigits(`nmt${system}-${other}`));
  });

  it.each([
    [{ dialled: "0777777" }, /14b\(S=7\).*one came with S=/],
    [{ password: "555" }, /one came with K1=10 for 5/],
    [{ power: 0 }, /one came with N1=/],
    [{ area_number: 1 }, /one came with t=/],
  ])("refuses the recorded call when it expects %o", (change, expected) => {
    expect(failures(play(`nmt${system}-mo-ms-to-mtx`, MOBILE_CALLS, change)).join("\n")).toMatch(expected);
  });
});
