import { describe, expect, test } from "vitest";
import { levelDbm0 } from "../../src/sim/audio-line.js";
import { Rig, runs } from "./rig.js";

const ID = "69A9265";
const CALLING = "688 C 68 0000000 000";
const FREE = "694 3 68 0000000 000";
const IDENTITY = `694 1 ${ID} 28 A76`;
const CLEARING = `694 8 ${ID} 11111`;
const line = (signal) => `694 6 68 ${ID} ${signal}`;

function standby(options) {
  const rig = new Rig(options);
  const [cc, tc] = [rig.channel(88, CALLING), rig.channel(94, FREE)];
  rig.until(() => rig.mobile.lamps.service);
  return { rig, cc, tc, mobile: rig.mobile };
}

/** Asks for the identity until it comes, as an exchange does. */
function identify(rig, port, request) {
  port.mark(request);
  rig.until(() => port.heard.length > 0);
  port.mark(undefined);
  rig.run(600);
  return port.take();
}

function acceptSeizure({ rig, tc }, area = "68") {
  rig.until(() => tc.heard.length === 2);
  return [...tc.take(), ...identify(rig, tc, `694 5 ${area} ${ID} 000`)];
}

function ring({ rig, cc, tc, mobile }) {
  cc.send(`688 C 68 ${ID} 000`);
  rig.until(() => cc.heard.length > 0);
  cc.send(`688 C 68 ${ID} 694`);
  const identity = identify(rig, tc, `694 5 68 ${ID} 000`);
  tc.send(line("999"), 4);
  rig.until(() => mobile.ringing);
  return identity;
}

function conversation(options) {
  const parts = standby(options);
  ring(parts);
  parts.mobile.offHook();
  parts.rig.run(1200);
  expect(parts.tc.take()).toEqual(runs([`694 8 ${ID} EEEEE`, 4]));
  return parts;
}

describe("a simulated mobile in standby", () => {
  test.each([
    [2, true],
    [3, false],
  ])("4.7.1: after %i lost frames, staying on the channel is %s", (lost, stays) => {
    const { rig, cc, mobile } = standby();
    cc.send("123 C 68 0000000 000", lost);
    let stayed = true;
    for (let n = 0; n < 60; n++, rig.step()) stayed &&= mobile.lamps.service;
    expect(stayed).toBe(stays);
  });

  test.each([
    ["another channel's number", "687 C 68 0000000 000"],
    ["another country", "688 C 78 0000000 000"],
    ["a test marking", "688 A 68 0000000 000"],
  ])("4.1.1.1: it does not lock to a channel with %s", (_, marking) => {
    const rig = new Rig();
    rig.channel(88, marking);
    expect(() => rig.until(() => rig.mobile.lamps.service, 5000)).toThrow(/Not within/);
  });

  test("4.7.2.2: it acknowledges its own identity alone, 30 ms later, whatever else the frame has", () => {
    const { rig, cc } = standby();
    cc.send("688 C 68 69A9266 000");
    cc.send(`123 C 45 ${ID} 000`);
    rig.run(1000);
    const [{ start, shortened }] = cc.heard;
    expect(cc.take()).toEqual(runs([`688 1 ${ID} 20000`, 1]));
    expect(shortened).toBe(true);
    expect((start / 8) % (166 / 1.2)).toBeCloseTo(30, 0);
  });

  test.each([
    ["333", false],
    ["FFF", true],
  ])("4.4.1.5: it updates in a new traffic area, and after signal %s the alarm is %s", (signal, alarm) => {
    const parts = standby();
    const { rig, cc, tc, mobile } = parts;
    cc.mark("688 C 69 0000000 000");
    tc.mark("694 3 69 0000000 000");
    const updating = `694 E ${ID} 29 A76`;
    expect(acceptSeizure(parts, "69")).toEqual(runs([updating, 2], [updating, 4]));
    tc.send(line(signal), 2);
    rig.until(() => mobile.lamps.service);
    expect([tc.take(), mobile.lamps.roamingAlarm]).toEqual([runs([CLEARING, 4]), alarm]);
  });
});

describe("a simulated mobile's calls", () => {
  test("4.4.1.1 and 4.4.1.6: a coin box seizes, dials each digit twice, and returns the tariff", () => {
    const parts = standby({ category: "coin-box" });
    const { rig, tc, mobile } = parts;
    mobile.dial("0#0");
    mobile.offHook();
    const seizure = `694 B ${ID} 28 A76`;
    expect(acceptSeizure(parts)).toEqual(runs([seizure, 2], [seizure, 4]));
    tc.send(line("353"), 2);
    rig.run(2000);
    const digits = ["00AAA", "FFCCC", "00AAA"].map((digit) => [`694 7 ${ID} ${digit}`, 2]);
    expect([tc.take(), mobile.microphoneOpen]).toEqual([runs(...digits), false]);
    tc.send(line("666"), 4);
    tc.send(line("033"), 4);
    rig.run(2500);
    expect([tc.take(), mobile.tariff]).toEqual([runs([`694 8 ${ID} 22233`, 4]), "33"]);
    expect(mobile.microphoneOpen).toBe(true);
  });

  test("900-5 3.3.1: after two unanswered seizures it gives the malfunction alarm until it is on hook", () => {
    const { rig, tc, mobile } = standby();
    mobile.dial("1");
    mobile.offHook();
    rig.until(() => mobile.malfunction);
    expect(tc.take()).toEqual(runs([IDENTITY, 4]));
    mobile.onHook();
    rig.until(() => mobile.lamps.service);
    expect(mobile.malfunction).toBe(false);
  });

  test("4.4.1.7: a priority call is queued, is called back, and dials once it is answered", () => {
    const parts = standby({ category: "priority" });
    const { rig, cc, tc, mobile } = parts;
    mobile.dial("7");
    mobile.priorityCall();
    rig.until(() => cc.take().length > 0);
    cc.send(`688 C 68 ${ID} 3F1`);
    rig.run(5000);
    expect([mobile.lamps.priority, cc.take()]).toEqual([true, []]);
    expect(ring(parts)).toEqual(runs([IDENTITY, 4]));
    mobile.offHook();
    rig.run(600);
    tc.send(line("333"), 2);
    rig.run(1000);
    expect(tc.take()).toEqual(runs([`694 8 ${ID} EEEEE`, 4], [`694 7 ${ID} 00777`, 2]));
  });

  test("4.7.2.3a: clearing needs its identity, and two equal signals of three", () => {
    const { rig, tc, mobile } = conversation();
    for (const frame of [line("F12"), "694 6 68 69A9266 FFF", `694 2 68 ${ID} FFF`]) tc.send(frame);
    rig.run(1000);
    expect(mobile.state).toBe("conversation");
    tc.send(line("F1F"));
    rig.until(() => mobile.lamps.service);
    expect([tc.take(), mobile.carrier, mobile.malfunction]).toEqual([runs([CLEARING, 4]), false, true]);
  });

  test("4.4.1.3: on hook it clears, and can call again at once", () => {
    const { rig, tc, mobile } = conversation();
    tc.mark(FREE);
    mobile.onHook();
    mobile.dial("1");
    mobile.offHook();
    rig.until(() => tc.count(IDENTITY) === 2);
    expect(tc.take()).toEqual(runs([CLEARING, 4], [IDENTITY, 2]));
  });

  test("4.4.1.4: it goes back to its channel when the new one asks nothing, and stays when it does", () => {
    const { rig, tc, mobile } = conversation();
    const next = rig.channel(104);
    tc.send(`694 5 68 ${ID} 504`);
    rig.until(() => !mobile.carrier);
    expect(rig.until(() => mobile.carrier)).toBeLessThan(600);
    expect([mobile.channel, mobile.power, next.take()]).toEqual([94, 3, []]);
    rig.run(100);
    tc.send(`694 5 68 ${ID} 504`);
    expect(identify(rig, next, `504 5 68 ${ID} 000`)).toEqual(runs([`504 1 ${ID} 28 A76`, 4]));
    expect([mobile.channel, mobile.power, mobile.microphoneOpen]).toEqual([104, 2, true]);
  });

  test("4.4.1.8: it changes its power on the same channel", () => {
    const { rig, tc } = conversation();
    const before = tc.air.uplinkDbuv;
    expect(identify(rig, tc, `694 5 68 ${ID} 094`)).toEqual(runs([`094 1 ${ID} 28 A76`, 4]));
    expect(tc.air.uplinkDbuv).toBe(before - 20);
  });

  test("4.2.2: push buttons are sent between the MFT converter's in and out", () => {
    const { rig, tc, mobile } = conversation();
    mobile.mft();
    mobile.press("5*");
    mobile.mft();
    rig.run(2500);
    const frames = [`8 ${ID} 88888`, `7 ${ID} 00555`, `7 ${ID} FFBBB`, `8 ${ID} 77777`];
    expect(tc.take()).toEqual(runs(...frames.map((frame, n) => [`694 ${frame}`, [4, 2, 2, 4][n]])));
    expect(mobile.microphoneOpen).toBe(true);
  });

  test("4.6.8: the earpiece is muted from a frame's sync until 277 ms after it", () => {
    const { rig, tc, mobile } = conversation();
    let level;
    tc.audio = (block) => block.forEach((_, i) => (block[i] = 4000 * Math.sin((i * Math.PI) / 8)));
    mobile.handset = { speak() {}, hear: (block) => (level = levelDbm0(block)) };
    rig.step();
    expect(level).toBeCloseTo(-15, 0);
    tc.send("000 0 00 0000000 000");
    expect(rig.until(() => level === -Infinity)).toBeLessThanOrEqual(60);
    expect(rig.until(() => level > -20)).toBeGreaterThanOrEqual(240);
  });

  test("900-5 3.9.1: it clears and switches itself off 30 s after it has lost the carrier", () => {
    const { rig, tc, mobile } = conversation();
    rig.run(3000);
    tc.air.on = false;
    expect(rig.until(() => !mobile.on, 35_000)).toBeGreaterThan(29_000);
    rig.run(100);
    expect(tc.take()).toEqual(runs([CLEARING, 4]));
  });

  test("it refuses keys that it does not have, and more than it can hold", () => {
    const { mobile } = new Rig();
    expect(() => mobile.dial("12-3")).toThrow(/keys other than/);
    expect(() => mobile.press("1".repeat(257))).toThrow(/at most 256/);
    expect(() => new Rig({ number: "909265" })).toThrow(/seven digits/);
  });
});
