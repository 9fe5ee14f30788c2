import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { COIN_BOX, FREE, openRig, ORDINARY, PRIORITY, STRANGER } from "./rig.js";

const IDLE = "0000000000000000";
const count = (heard, digits) => heard.filter((each) => each === digits).length;

describe("an idle exchange", () => {
  it("4.4.2.1: starts the transmitters, resets the alarms, and marks each channel", () => {
    const { line } = openRig({ hill: { 1: "calling", 2: "traffic", 3: "combined" } });
    const start = (n) => [`60${n}F61F000F00000`, `60${n}E61F000100000`];
    expect([1, 2, 3].map((n) => line[n].heard.slice(0, 3))).toEqual([
      [...start(1), "601C610000000000"],
      [...start(2), FREE],
      [...start(3), "6034610000000000"],
    ]);
  });

  it("4.4.2.1: reports a station that does not acknowledge, and a line that is silent", () => {
    const rig = openRig({ mute: [1] });
    rig.line[11].unplugged = true;
    rig.run(5100);
    expect([1, 2].map((n) => count(rig.line[n].heard, `60${n}F61F000F00000`))).toEqual([2, 1]);
    const problem = (n) => rig.of("channel").findLast(({ channel }) => channel.number === n).channel.problem;
    expect([1, 2, 11].map(problem)).toEqual([
      "Its station did not acknowledge the last order.",
      undefined,
      "No RTP comes on its line.",
    ]);
  });

  it("4.4.2.1: starts a station as soon as its line is first heard", () => {
    const rig = openRig({ mute: [2], unplugged: [2] });
    rig.line[2].forget();
    rig.line[2].unplugged = false;
    rig.hears(2, "602F61F000F00000", 400);
  });

  it("4.3.3.9: a blocked channel is silent and takes no call, until it is deblocked", () => {
    const rig = openRig();
    rig.line[2].send("602DF006F7000000");
    rig.run(400);
    rig.line[2].forget();
    rig.line[2].send(`6021${ORDINARY}00A76`, 6);
    rig.run(1500);
    expect(rig.line[2].heard).toEqual([]);
    expect(rig.of("note").map(({ text }) => text)).toEqual([
      "NMT channel 2 of hill reports: receiver fault.",
    ]);
    rig.line[2].send("602DF009F6000000");
    rig.hears(2, "602F61F000F00000");
    rig.hears(2, FREE);
  });

  it.each([
    [
      "the operator resets its alarms",
      (rig) => rig.exchange.command({ type: "order", station: "hill", channel: 2, order: "alarmReset" }),
    ],
    [
      "its line has been away",
      (rig) => ((rig.line[2].unplugged = true), rig.run(5100), (rig.line[2].unplugged = false)),
    ],
  ])("4.3.3.9: a channel with a fault that has no deblocking signal is tried again when %s", (_, mend) => {
    const rig = openRig();
    rig.line[2].send("602DF006FC000000");
    rig.run(600);
    rig.line[2].forget();
    mend(rig);
    for (const frame of ["602F61F000F00000", "602E61F000100000", FREE]) rig.hears(2, frame);
  });

  it("4.3.3.6: a line that the operator has looped is not marked until its transmitter is started", () => {
    const rig = openRig();
    rig.exchange.command({ type: "order", station: "hill", channel: 2, order: "loopLine" });
    rig.hears(2, "602F61F000500000");
    rig.run(1000);
    expect(rig.line[2].heard).toEqual([]);
    rig.exchange.command({ type: "order", station: "hill", channel: 2, order: "startTransmitter" });
    rig.hears(2, "602F61F000000000");
    rig.hears(2, FREE);
  });
});

describe("4.4.1.1: a call from a mobile", () => {
  it("goes through scheme A, and is cleared by the mobile", () => {
    const rig = openRig();
    const { connection } = rig.call({ keys: "A11BC" });
    expect(rig.event("setup")).toMatchObject({ calling: "6909265", called: "011*#" });
    rig.exchange.command({ type: "answer", connection });
    rig.event("connected");
    rig.line[2].send(`6028${ORDINARY}11111`, 4);
    expect(rig.event("ended").cause.value).toBe(16);
    for (const frame of [`602661${ORDINARY}FFF`, "602F61F000C00000", FREE]) rig.hears(2, frame);
  });

  it("4.4.1.3: our clearing stops at the release guard, and without one after T", () => {
    const sent = [true, false].map((guard) => {
      const rig = openRig();
      const { connection } = rig.call();
      rig.exchange.command({ type: "clear", connection });
      rig.hears(2, `602661${ORDINARY}FFF`);
      if (guard) rig.line[2].send(`6028${ORDINARY}11111`, 4);
      rig.until(() => rig.line[2].heard.includes(FREE));
      return 1 + count(rig.line[2].heard, `602661${ORDINARY}FFF`);
    });
    expect(sent[0]).toBeLessThan(4);
    expect(sent[1]).toBe(8);
  });

  it("a seizure with no identity after it starts no call", () => {
    const rig = openRig();
    rig.line[2].send(`6021${ORDINARY}00A76`, 2);
    rig.hears(2, `602661${ORDINARY}FFF`);
    rig.hears(2, FREE);
    expect(rig.of("setup")).toEqual([]);
  });

  it("4.7.2.1: a seizure for another channel is ignored", () => {
    const rig = openRig();
    rig.line[2].forget();
    rig.line[2].send(`6031${ORDINARY}00A76`, 6);
    rig.run(1500);
    expect(new Set(rig.line[2].heard)).toEqual(new Set([FREE]));
  });

  it.each([
    [STRANGER, "A76", "The mobile 7333333 is not among nmt.subscribers."],
    [ORDINARY, "A77", "The mobile 6909265 gave a wrong password."],
  ])("%s with password %s is refused, and never asked for digits", (mobile, password, reason) => {
    const rig = openRig();
    rig.seize(mobile, "1", password);
    expect(rig.event("setup").fault).toEqual({ value: 21, reason });
    rig.until(() => rig.line[2].heard.includes(`602661${mobile}FFF`));
    expect(rig.line[2].heard).not.toContain(`602661${mobile}333`);
  });

  const digit = (position, key, head = `6027${ORDINARY}`) => head + position + key.repeat(3).slice(0, 3);
  const [a1, b2, a3, b4] = [digit("00", "1"), digit("FF", "2"), digit("00", "3"), digit("FF", "4")];
  function dialled(frames) {
    const rig = openRig();
    rig.seize();
    rig.hears(2, `602661${ORDINARY}333`);
    for (const frame of frames) rig.line[2].send(frame);
    const { called, fault } = rig.event("setup");
    return fault ? fault.reason.replace(/.*: /, "") : called;
  }

  it.each([
    ["one copy of each digit", [a1, "", "", b2, a3, "", IDLE], "123"],
    ["six of the ten characters right", [a1, a1, digit("FF", "2", "612769A9888"), "", IDLE], "12"],
    ["a wrong copy beside a right one", [a1, a1, digit("FF", "277"), b2, IDLE], "12"],
    ["five of the ten characters right", [a1, a1, digit("FF", "2", "612769A8888"), a1, IDLE], "1"],
    ["the first digit lost", ["", "", b2, b2, IDLE], "a digit was lost."],
    ["a digit lost", [a1, a1, "", "", a3, a3, IDLE], "a digit was lost."],
    ["a digit lost between two that are alike", [a1, a1, "", "", a1, a1, b4, b4, IDLE], "a digit was lost."],
    ["two digits lost", [a1, a1, "", "", "", "", b4, b4, IDLE], "a digit was lost."],
    ["the last digit lost", [a1, a1, "", "", IDLE], "a digit was lost."],
    ["the first two digits lost", [IDLE, IDLE, "", "", "", "", a3, a3, IDLE], "a digit was lost."],
    ["idle frames before it", [...Array(9).fill(IDLE), a1, a1, IDLE], "1"],
    ["an alarm in its midst", [a1, a1, b2, IDLE, "602DF00A12000000", a3, b4, b4, IDLE, IDLE], "1234"],
    ["A for the plus sign", [digit("00", "D"), b2, IDLE], "+2"],
    ["no end", [a1, a1], "no idle frame ended it."],
    ["no digit", [IDLE, IDLE], "no digit came."],
    ["33 digits", Array.from({ length: 33 }, (_, i) => (i % 2 ? b2 : a1)), "it has more than 32 digits."],
  ])("4.7.2.1: a number with %s", (_, frames, outcome) => {
    expect(dialled(frames)).toBe(outcome);
  });

  it("4.7.2.3b: three of the five signal digits clear a call, and two do not", () => {
    const rig = openRig();
    rig.call();
    rig.line[2].send(`6028${ORDINARY}13415`);
    rig.line[2].send(`6028${STRANGER}11111`);
    rig.run(1000);
    expect(rig.of("ended")).toEqual([]);
    rig.line[2].send(`6028${ORDINARY}13411`);
    rig.event("ended");
  });

  it("gives a ringing tone until the far network sends its own", () => {
    const rig = openRig();
    const { connection, path } = rig.call();
    rig.run(2000);
    const loudest = () => (rig.run(20), Math.max(...rig.line[2].audio));
    expect(loudest()).toBeLessThan(16);
    rig.exchange.command({ type: "alert", connection });
    rig.run(100);
    expect(loudest()).toBeGreaterThan(4000);
    path.octet = 0xff;
    expect(loudest()).toBe(848);
  });

  it("4.4.1.6: a coin box is not heard until it has acknowledged its tariff class", () => {
    const rig = openRig();
    const { connection, path } = rig.call({ mobile: COIN_BOX, prefix: "B" });
    rig.line[2].speak = (samples) => samples.fill(848);
    rig.exchange.command({ type: "answer", connection });
    rig.hears(2, `602661${COIN_BOX}02A`);
    rig.line[2].send(`6028${COIN_BOX}22211`);
    rig.run(200);
    expect([new Set(path.heard), rig.of("connected")]).toEqual([new Set([0xd5]), []]);
    rig.line[2].send(`6028${COIN_BOX}2722A`);
    rig.event("connected");
    rig.run(500);
    expect(path.heard.at(-1)).toBe(0xff);
  });

  it("a coin box that seizes as an ordinary mobile is charged all the same, or cleared", () => {
    const rig = openRig();
    const { connection } = rig.call({ mobile: COIN_BOX, keys: "5" });
    rig.exchange.command({ type: "answer", connection });
    expect(rig.event("ended").cause.reason).toBe("The coin box did not acknowledge tariff class 01.");
  });
});

describe("4.4.1.2: a call to a mobile", () => {
  const page = (rig, subscriber = "6909265", connection = "t1") =>
    rig.exchange.command({ type: "page", connection, subscriber });

  it("goes through scheme B at the station that heard the acknowledgement", () => {
    const rig = openRig();
    page(rig);
    rig.hears(1, `601C61${ORDINARY}000`);
    rig.hears(11, `611C62${ORDINARY}000`);
    rig.line[11].send(`6111${ORDINARY}0`);
    rig.hears(11, `611C62${ORDINARY}612`);
    rig.hears(12, `612562${ORDINARY}000`);
    rig.line[12].send(`6121${ORDINARY}00A76`, 4);
    rig.event("ringing");
    for (const frame of [`612662${ORDINARY}999`, IDLE, `612662${ORDINARY}999`]) rig.hears(12, frame);
    page(rig, "6909265", "t2");
    expect(rig.event("ended")).toMatchObject({ connection: "t2", cause: { value: 17 } });
    rig.line[12].send(`6128${ORDINARY}EEEEE`, 4);
    rig.event("answered");
    rig.hears(12, "612F62F0003CCCCC");
  });

  it("takes a combined channel for the call itself", () => {
    const rig = openRig({ hill: { 3: "combined" } });
    page(rig);
    rig.hears(3, `603C61${ORDINARY}000`);
    rig.line[3].send(`6031${ORDINARY}0`);
    for (const frame of [`603C61${ORDINARY}603`, `603561${ORDINARY}000`]) rig.hears(3, frame);
  });

  it("4.4.1.5: seeks a mobile where it has roamed to, and only at last everywhere", () => {
    const rig = openRig();
    rig.seize(ORDINARY, "E");
    for (const signal of ["333", "333", "FFF"]) rig.hears(2, `602661${ORDINARY}${signal}`);
    rig.hears(2, FREE);
    rig.events.length = 0;
    page(rig);
    expect(rig.event("ended").cause.value).toBe(18);
    const calls = [
      count(rig.line[1].heard, `601C61${ORDINARY}000`),
      count(rig.line[11].heard, `611C62${ORDINARY}000`),
    ];
    expect(calls).toEqual([3, 1]);
  });

  it("waits for a mobile that is roaming", () => {
    const rig = openRig();
    page(rig);
    rig.seize(ORDINARY, "E");
    rig.hears(2, `602661${ORDINARY}FFF`);
    rig.hears(2, FREE);
    rig.line[1].forget();
    rig.hears(1, `601C61${ORDINARY}000`);
    expect(rig.of("ended").filter(({ connection }) => connection === "t1")).toEqual([]);
  });

  it("gives way to the mobile's own call on a combined channel", () => {
    const rig = openRig({ hill: { 2: "combined" } });
    page(rig);
    rig.call();
    expect(rig.event("ended")).toMatchObject({ connection: "t1", cause: { value: 17 } });
  });

  it("a stranger is neither called nor confirmed as roaming", () => {
    const rig = openRig();
    page(rig, "7333333");
    expect(rig.event("ended").cause.value).toBe(1);
    rig.seize(STRANGER, "E");
    rig.until(() => rig.line[2].heard.includes(`602661${STRANGER}FFF`));
    expect(rig.line[2].heard).not.toContain(`602661${STRANGER}333`);
  });

  it("is refused when the mobile's station has no free channel", () => {
    const rig = openRig();
    rig.call();
    page(rig, "6111111");
    rig.hears(1, `601C61${PRIORITY}000`);
    rig.line[1].send(`6011${PRIORITY}0`);
    expect(rig.event("ended").cause).toEqual({ value: 34, reason: "No traffic channel of hill is free." });
  });
});

describe("4.4.1.7: priority", () => {
  it("queues the mobile, gives it the first channel that is left, rings it, and takes its number", () => {
    const rig = openRig();
    const { connection } = rig.call();
    rig.line[1].send(`6011${PRIORITY}0`);
    rig.hears(1, `601C61${PRIORITY}3F1`);
    rig.line[2].forget();
    rig.exchange.command({ type: "clear", connection });
    rig.hears(1, `601C61${PRIORITY}000`);
    rig.line[1].send(`6011${PRIORITY}0`);
    rig.hears(1, `601C61${PRIORITY}602`);
    expect(rig.line[2].heard).not.toContain(FREE);
    rig.hears(2, `602561${PRIORITY}000`);
    rig.line[2].send(`6021${PRIORITY}00000`, 4);
    rig.hears(2, `602661${PRIORITY}999`);
    rig.line[2].send(`6028${PRIORITY}EEEEE`, 4);
    rig.hears(2, `602661${PRIORITY}333`);
    rig.sendDigits("112", PRIORITY);
    rig.line[2].send(IDLE);
    expect(rig.until(() => rig.of("setup")[1])).toMatchObject({ calling: "6111111", called: "112" });
  });

  it("is not asked for by the acknowledgement of a call that has been withdrawn", () => {
    const rig = openRig();
    rig.exchange.command({ type: "page", connection: "t1", subscriber: "6111111" });
    rig.hears(1, `601C61${PRIORITY}000`);
    rig.exchange.command({ type: "clear", connection: "t1" });
    rig.line[2].forget();
    rig.line[1].send(`6011${PRIORITY}0`);
    rig.run(1500);
    expect(new Set(rig.line[2].heard)).toEqual(new Set([FREE]));
  });

  it("is not given to an ordinary subscriber", () => {
    const rig = openRig();
    rig.line[1].forget();
    rig.line[1].send(`6011${ORDINARY}0`);
    rig.run(1500);
    expect(new Set(rig.line[1].heard)).toEqual(new Set(["601C610000000000"]));
  });
});

it("whatever frames come on its lines, every channel is marked again afterwards", () => {
  const frame = fc
    .tuple(
      fc.constantFrom(1, 2, 12),
      fc.constantFrom(..."11178EB92"),
      fc.constantFrom(ORDINARY, PRIORITY, COIN_BOX, "F007000"),
      fc.constantFrom("00A76", "00111", "FF222", "EEEEE", "11111", "00000"),
    )
    .map(([n, ...rest]) => [n, `6${String(n).padStart(2, "0")}${rest.join("")}`]);
  fc.assert(
    fc.property(
      fc.array(fc.tuple(frame, fc.integer({ min: 1, max: 6 })), { minLength: 10, maxLength: 30 }),
      (frames) => {
        const rig = openRig();
        for (const [[n, digits], times] of frames) {
          rig.line[n].send(digits, times);
          rig.run(140 * times);
        }
        // The last frames may yet seize a channel.
        rig.run(1000);
        for (const connection of new Set(rig.events.flatMap((event) => event.connection ?? [])))
          rig.exchange.command({ type: "clear", connection });
        rig.run(4000);
        expect([1, 2, 12].map((n) => rig.line[n].heard.at(-1))).toEqual([
          "601C610000000000",
          FREE,
          "6123620000000000",
        ]);
      },
    ),
    { numRuns: 15 },
  );
});
