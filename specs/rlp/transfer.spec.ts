import { describe, expect, it } from "vitest";
import { connectedRelay, pdu, textOf } from "./peer.js";

const numbers = (frames) => frames.map(({ ns }) => ns);
const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);
const rejects = (frames) =>
  frames.filter(({ type }) => type.endsWith("REJ")).map(({ type, nr }) => `${type} ${nr}`);

/** The gateway has sent frames 1 to `count`. */
function sending(count) {
  const peer = connectedRelay();
  peer.write(
    range(1, count + 1)
      .map((n) => `${n}`.padEnd(24, "."))
      .join(""),
  );
  expect(numbers(peer.information(20 * count))).toEqual(range(1, count + 1));
  return peer;
}

/** The mobile's frames with these running numbers. */
function send(peer, list, textFor = (n) => `${n},`) {
  for (const n of list) peer.say({ type: "RR", ns: n % 62, nr: 1, info: pdu(textFor(n)) });
}
const textsOf = (list) => list.map((n) => `${n},`).join("");

describe("GSM 04.22 5.3.3: sending", () => {
  it("stops at a window of 61, and goes on round the modulus", () => {
    const peer = connectedRelay();
    peer.write("x".repeat(24 * 70));
    expect(numbers(peer.information(1500))).toEqual(range(1, 62));
    peer.say({ type: "RR", nr: 4 });
    expect(numbers(peer.information(200))).toEqual([0, 1, 2]);
  });

  it("repeats one frame for SREJ, which acknowledges nothing", () => {
    const peer = sending(10);
    peer.say({ type: "SREJ", nr: 4 });
    peer.say({ type: "SREJ", nr: 2 });
    expect(peer.information(200).map(textOf)).toEqual(["2", "4"].map((n) => n.padEnd(24, ".")));
  });

  it("ignores a SREJ that crossed the repeat, and obeys a later one", () => {
    const peer = sending(10);
    const repeatsAfter = (ms) => (peer.say({ type: "SREJ", nr: 4 }), numbers(peer.information(ms)));
    expect([repeatsAfter(100), repeatsAfter(340), repeatsAfter(100)]).toEqual([[4], [], [4]]);
  });

  it("repeats the oldest frame without a poll once a SREJ for a later one shows that it was lost", () => {
    const peer = sending(10);
    peer.say({ type: "SREJ", nr: 6 });
    peer.say({ type: "RR", nr: 3 });
    expect(numbers(peer.information(200))).toEqual([3, 6]);
  });

  it("goes back for REJ", () => {
    const peer = sending(10);
    peer.say({ type: "REJ", nr: 7 });
    expect(numbers(peer.information(200))).toEqual([7, 8, 9, 10]);
  });

  it("ignores an N(R) outside the window, but not the information beside it", () => {
    const peer = sending(3);
    peer.say({ type: "REJ", ns: 0, nr: 30, info: pdu("sound") });
    expect([peer.information(200), peer.read(), peer.relay.unconfirmed]).toEqual([[], "sound", 72]);
  });

  it("polls with an S frame after T1, and repeats only what it had sent before the poll", () => {
    const peer = sending(5);
    const polls = peer.run(700).filter(({ poll }) => poll);
    expect(polls.map(({ at, ns, type }) => [100 + at, ns, type])).toEqual([[780, undefined, "RR"]]);
    peer.write("later");
    expect(numbers(peer.information(400))).toEqual([6]);
    peer.say({ type: "RR", nr: 3, final: true });
    expect(numbers(peer.information(200))).toEqual([3, 4, 5]);
  });

  it("gives up after N2 repeated polls", () => {
    const peer = sending(1);
    const frames = peer.run(10_000);
    expect(frames.filter(({ poll }) => poll)).toHaveLength(7);
    expect(peer.endings).toMatchObject([{ value: 102, reason: expect.stringContaining("N2 = 6") }]);
  });

  it("gives up on a mobile that answers polls but never takes a frame", () => {
    const peer = sending(1);
    for (let i = 0; i < 3000; i++) if (peer.next().poll) peer.say({ type: "RR", nr: 1, final: true });
    expect(peer.endings).toMatchObject([{ value: 102 }]);
  });

  it("sends nothing during RNR, polls for as long as that lasts, and then repeats what was refused", () => {
    const peer = sending(4);
    peer.write("more");
    peer.say({ type: "RNR", nr: 3 });
    for (let i = 0; i < 6000; i++) {
      const { ns, poll } = peer.next();
      expect(ns).toBeUndefined();
      if (poll) peer.say({ type: "RNR", nr: 3, final: true });
    }
    peer.say({ type: "RR", nr: 3 });
    expect(numbers(peer.information(100))).toEqual([3, 4, 5]);
    expect(peer.endings).toEqual([]);
  });
});

describe("GSM 04.22 5.3.3: receiving", () => {
  it("asks for each missing frame with SREJ, again after a round trip, and delivers in order", () => {
    const peer = connectedRelay();
    send(peer, [0, 3, 4]);
    expect(rejects(peer.run(480))).toEqual(["SREJ 1", "SREJ 2"]);
    send(peer, [2]);
    expect(rejects(peer.run(480))).toEqual(["SREJ 1"]);
    expect(peer.read()).toBe("0,");
    send(peer, [1]);
    expect([peer.read(), peer.next()]).toMatchObject(["1,2,3,4,", { type: "RR", nr: 5 }]);
  });

  it("answers a poll with RR and F, even with a gap to report", () => {
    const peer = connectedRelay();
    send(peer, [0, 2]);
    peer.say({ type: "RR", nr: 1, poll: true });
    expect(peer.run(40)).toMatchObject([
      { type: "RR", nr: 1, final: true },
      { type: "SREJ", nr: 1 },
    ]);
  });

  it.each([1, 20, 45, 60])("does not take copies from %i frames back for new frames", (back) => {
    const peer = connectedRelay();
    send(peer, [...range(0, 100), ...range(100 - back, 200)]);
    expect(peer.read()).toBe(textsOf(range(0, 200)));
    expect(rejects(peer.run(40))).toEqual([]);
  });

  it("does not store recent copies even if their filler has changed", () => {
    const peer = connectedRelay();
    send(peer, range(0, 100));
    for (const n of range(80, 100))
      peer.say({ type: "RR", ns: n % 62, nr: 1, info: pdu(`${n},`), filler: 9 });
    send(peer, range(100, 200));
    expect(peer.read()).toBe(textsOf(range(0, 200)));
  });

  it("falls back to one REJ where repeating data makes a new frame look like a copy", () => {
    const peer = connectedRelay();
    send(peer, range(0, 70), () => "a");
    peer.relay.link.erasure();
    const frames = range(71, 90).map((n) => (send(peer, [n], () => "a"), peer.next()));
    expect(rejects(frames)).toEqual(["REJ 8"]);
    send(peer, range(70, 90), () => "a");
    expect(peer.read()).toBe("a".repeat(90));
  });

  it("releases, after a correct prefix, when the mobile runs past its window", () => {
    const peer = connectedRelay();
    send(peer, [...range(0, 70), ...range(71, 200)]);
    expect(peer.read()).toBe(textsOf(range(0, 70)));
    expect(peer.endings).toMatchObject([{ value: 111, reason: expect.stringContaining("I frame 70") }]);
  });
});
