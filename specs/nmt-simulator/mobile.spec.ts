import { describe, expect, it, onTestFinished, vi } from "vitest";
import { NmtMobile } from "../../src/sim/nmt/mobile.js";
import { RadioBench } from "../../src/sim/nmt/ss/radio-bench.js";
import { runSimulated } from "../../src/sim/nmt/ss/simulated-test.js";
import { againstMobile, dsp, failures, library, settingsFor } from "./rig.js";

const tests = library.shipped.filter(({ object }) => object !== "MTX");

describe("900-5, chapters 3, 4 and 6 and Annex A: the simulated mobile", () => {
  const passes = async (test, system) => {
    const result = await againstMobile(test, system);
    expect(failures(result)).toEqual([]);
    expect(result.verdict).toBe("passed");
    expect(result.checks.filter(({ verdict }) => verdict === "unchecked")).toEqual([]);
  };
  it.each(tests.map((test) => [test.name, test]))("passes %s", (_, test) => passes(test, 900));

  const OF_450 = /^(3\.(1\.2c|2\.1aA|4\.2|5\.1a|6|7|11\.2|12)|4\.1|A\.[12]\.3)/;
  const of450 = tests.filter(({ name, system }) => !system && OF_450.test(name));
  it.each(of450.map((test) => [test.name, test]))("passes %s in NMT-450", (_, test) => passes(test, 450));

  it("passes 3.8.2a in any country", async () => {
    const settings = settingsFor(450);
    settings.parameters.set("Y1", 6);
    expect(failures(await runSimulated(dsp, library.find("3.8.2a"), settings))).toEqual([]);
  });

  it.each(["3.4.2", "3.5.1a", "3.5.2.1a", "3.6.1.1", "3.7.1", "3.12"])(
    "passes %s with only its frames to go by, as on a line",
    async (name) => {
      const blind = vi.spyOn(RadioBench.prototype, "observes").mockReturnValue(false);
      onTestFinished(() => blind.mockRestore());
      const result = await againstMobile(library.find(name));
      expect([result.verdict, ...failures(result)]).toEqual(["passed"]);
      expect(result.checks.some(({ verdict }) => verdict === "unchecked")).toBe(true);
    },
  );
});

/** Each fault takes a mobile and changes what it does. */
const sends = (type, change) => (mobile) => {
  const send = mobile.unit.send.bind(mobile.unit);
  mobile.unit.send = (sent, count, after, fields = {}) => {
    const call = { count, after, fields };
    const changed = sent === type ? { ...call, ...change(call) } : call;
    send(sent, changed.count, changed.after, changed.fields);
  };
};
const stuck = (path, value) => (mobile) => {
  const [name, owner] = path.split(".").reverse();
  Object.defineProperty(owner ? mobile.unit[owner] : mobile, name, {
    get: () => value,
    set: () => undefined,
  });
};
const hears = (change) => (mobile) => {
  const { listener } = mobile.receiver;
  const { frame } = listener;
  listener.frame = (heard) => [change(heard) ?? []].flat().forEach(frame);
};
/** What reaches the earpiece, or leaves the microphone. */
const audio = (change) => (mobile) => {
  let handset;
  Object.defineProperty(mobile, "handset", {
    get: () => handset,
    set: (given) => (handset = change(given, mobile)),
  });
};
/** Does something more before each block. */
const also = (act) => (mobile) => {
  const step = mobile.step.bind(mobile);
  mobile.step = (antenna) => (act(mobile.unit), step(antenna));
};
const antenna = (level) => (mobile) => {
  const step = mobile.step.bind(mobile);
  mobile.step = (real) => step({ ...real, level: (channel) => level(real.level(channel)) });
};

describe("900-5 2.1.2.2: a mobile that misbehaves", () => {
  it.each([
    [
      "acknowledges 4 ms late",
      "3.4.2",
      sends("10a", ({ after }) => ({ after: after + 32 })),
      /starts 30 ms after.*: 34/,
    ],
    [
      "identifies itself 4 ms early",
      "3.4.2",
      sends("10b", ({ after }) => ({ after: after - 32 })),
      /time skew/,
    ],
    [
      "identifies itself a frame late",
      "3.5.1a",
      sends("10b", ({ after, count }) => count === 4 && { after: after + 1107 }),
      /identity starts 30 ms/,
    ],
    [
      "sends three frames of identity",
      "3.4.2",
      sends("10b", () => ({ count: 3 })),
      /frames 10b: 3, required 4/,
    ],
    ["sends five frames of clearing", "6.5", sends("13a", () => ({ count: 5 })), /13a\(L=1\): 5, required 4/],
    ["gives a wrong password", "3.4.2", sends("10b", () => ({ fields: { password: "123" } })), /K1=1 for 10/],
    [
      "repeats a wrong area",
      "3.6.1.1",
      sends("10b", () => ({ fields: { areaInfo: "45" } })),
      /came with t=4 for 8/,
    ],
    ["dials wrong digits", "3.5.1a", sends("14b", () => ({ fields: { digit: "7" } })), /came with S=7 for 1/],
    [
      "adds digits to the number",
      "3.5.1b",
      (mobile) => (mobile.dial = (keys) => (mobile.unit.user.dialled = `77${keys}`)),
      /Digit frames in all: 24, required 20/,
    ],
    ["sends a digit once", "3.10.1.1", sends("14a", () => ({ count: 1 })), /14a\(S=1\): 1, required 2/],
    ["returns a wrong tariff", "3.12", sends("13b", () => ({ fields: { tariff: "34" } })), /Q2=4 for 3/],
    ["never rings", "3.4.2", stuck("ringing", false), /in vain for RM1/],
    ["rings without end", "3.4.1.1a", stuck("ringing", true), /in vain for RM0/],
    [
      "rings between the orders",
      "3.4.1.1a",
      also(
        (unit) =>
          unit.state === "ringing" && unit.now === unit.ringsUntil + 40_000 && (unit.ringsUntil += 48_000),
      ),
      /rings only when it is ordered to: 1/,
    ],
    [
      "takes an order to the base station for its own",
      "3.13.1a",
      (mobile) => hears((frame) => (/^...F..F0004/.test(frame.digits) && mobile.unit.fill(), frame))(mobile),
      /No 15/,
    ],
    [
      "identifies itself on a silent channel",
      "3.6.2.2",
      also(
        (unit) =>
          unit.channel === 11 && unit.engaged && unit.now === unit.tunedAt && unit.send("10b", 1, unit.now),
      ),
      /No identity comes on the silent channel: 1/,
    ],
    [
      "drops its roaming alarm when it seizes",
      "3.5.1a",
      also((unit) => unit.user.offHook && ((unit.lamps.roamingAlarm = false), (unit.updated = true))),
      /roaming alarm stays on/,
    ],
    [
      "seizes a busy calling channel with priority",
      "3.11.1",
      hears((frame) => ({ ...frame, digits: frame.digits.replace(/4888889000$/, "0000000000") })),
      /No 11b: 1/,
    ],
    [
      "answers a wrong frame 7",
      "3.5.1.3AS",
      (mobile) => sends("13a", ({ after }) => mobile.unit.send("16", 2, after))(mobile),
      /Neither frame 16/,
    ],
    ["has no roaming alarm", "3.2.2.1", stuck("lamps.roamingAlarm", false), /in vain for RA1/],
    ["has no malfunction alarm", "3.3.1a", stuck("malfunction", false), /in vain for RM1/],
    ["never turns its carrier off", "3.5.1a", stuck("carrier", true), /carrier is off between/],
    ["ignores power orders", "3.7.1", stuck("power", 3), /in vain for P11/],
    ["does not lower its power by itself", "A.1.3b", stuck("reduced", false), /in vain for P40/],
    ["never mutes its earpiece", "3.4.2", stuck("earpieceOpen", true), /earpiece/],
    [
      "has a dead microphone",
      "3.4.2",
      audio((handset) => ({ ...handset, speak: () => undefined })),
      /in vain for LF1/,
    ],
    [
      "has a dead data adapter",
      "A.1.4",
      audio((handset) => ({ ...handset, hear: () => undefined })),
      /receives data: 0/,
    ],
    [
      "corrects no errors",
      "4.1.1",
      hears((frame) => (frame.corrected > 0 ? undefined : frame)),
      /in vain for 4 frames 10b/,
    ],
    [
      "ignores the short procedure",
      "3.6.1.3",
      hears((frame) => (frame.digits[3] === "9" ? undefined : frame)),
      /in vain for frame 10b/,
    ],
    ["takes the other group's channel", "3.1.4.5a", (mobile) => (mobile.unit.options.group = "B"), /No SI1/],
    ["rests on a weak channel", "3.1.2a2", antenna((dbuv) => dbuv + 10), /in vain for SI0/],
    ["roams at once to a weak channel", "3.2.1aC", antenna((dbuv) => dbuv + 30), /eighth scan/],
    ["never times out", "3.9.1", antenna((dbuv) => Math.max(dbuv, -3)), /in vain for 4 frames 13a/],
    [
      "forgets its area when switched off",
      "3.1.1",
      (mobile) => {
        const off = mobile.switchOff.bind(mobile);
        mobile.switchOff = () => (off(), (mobile.unit.updated = false));
      },
      /No 11a/,
    ],
  ])("fails when it %s (%s)", async (_, name, fault, expected) => {
    const createMobile = (options) => {
      const mobile = new NmtMobile(dsp, options);
      fault(mobile);
      return mobile;
    };
    const result = await againstMobile(library.find(name), 900, { createMobile });
    expect(result.verdict).toBe("failed");
    expect(failures(result).join("\n")).toMatch(expected);
  });

  it("fails every test when it is deaf", async () => {
    const createMobile = (options) => Object.assign(new NmtMobile(dsp, options), { step: () => undefined });
    const verdicts = [];
    for (const test of tests) verdicts.push((await againstMobile(test, 900, { createMobile })).verdict);
    expect(new Set(verdicts)).toEqual(new Set(["failed"]));
  });
});
