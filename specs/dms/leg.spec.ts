import { describe, expect, it } from "vitest";
import { idWords, packCharacters, randWords } from "../../codecs/nmt/dms.js";
import { SYMBOL } from "../../src/core/circuit/circuit.js";
import { randomOctets } from "../support/random.js";
import { End, join, Scripted } from "./ends.js";

const text = (string) => [...Buffer.from(string)];
const rand = (d, n, size) => ({ type: "CT", d, n, words: randWords([1, 2, 3], size) });
const opening = (size) => [{ type: "CT", d: 0, n: 0, words: idWords() }, rand(0, 1, size)];
const dt = (d, n, characters, size = 8) => ({
  type: "DT",
  d,
  n: n % 8,
  words: packCharacters(Uint8Array.from(characters), size),
});
const names = (frames) => frames.map(({ type, n }) => type + n).join(" ");

function exchange(a, b, line = {}, { length = 300, mask = 0xff } = {}) {
  const [up, down] = [1, 2].map((seed) => [...randomOctets(length, seed, mask)]);
  const run = join(a.send(up), b.send(down), line);
  const ms = run(200_000, () => a.received.length >= length && b.received.length >= length);
  run(1500);
  expect([b.received, a.received, a.cause, b.cause]).toEqual([up, down, undefined, undefined]);
  return ms;
}

/** A responder whose link a scripted peer has opened. */
function openLink() {
  const [end, peer] = [new End("responder"), new Scripted()];
  const run = join(end, peer);
  peer.queue.push(...opening(8));
  run(400);
  peer.queue.push({ type: "RR", d: 0, n: 1 });
  run(400);
  peer.heard = [];
  return { end, peer, run };
}

describe("a DMS leg", () => {
  it.each([7, 8])("carries %i-bit characters both ways, with no repeat on a clean line", (characterBits) => {
    const [a, b] = [new End("initiator", { characterBits }), new End("responder")];
    exchange(a, b, { delayMs: 20 }, { mask: 2 ** characterBits - 1 });
    expect(a.leg.report()).toMatchObject({ role: "initiator", characterBits, retransmissions: 0 });
    expect(b.leg.report()).toMatchObject({ role: "responder", characterBits, retransmissions: 0 });
    expect(b.circuit.mobile.fromParty).toMatchObject({ established: true, sa: true, sb: true, x: true });
    expect([a.leg.flushed, b.leg.flushed]).toEqual([true, true]);
  });

  it("fills the line: 66 octets a second", () => {
    const [a, b] = [
      new End("initiator").send(randomOctets(1400, 1).map((octet) => octet | 1)),
      new End("responder"),
    ];
    const run = join(a, b, { delayMs: 50 });
    const start = run(5000, () => b.received.length > 0);
    expect((1000 * 1393) / (run(60_000, () => b.received.length === 1400) - start)).toBeGreaterThan(66);
  });

  it.each([7, 8])(
    "delivers NULs exactly, wherever they fall in frames of %i-bit characters",
    (characterBits) => {
      const data = Array.from({ length: 12 }, (_, i) => [65, ...Array(i).fill(0)]).flat();
      const [a, b] = [new End("initiator", { characterBits }).send(data), new End("responder")];
      join(a, b)(8000);
      expect(b.received).toEqual(data);
    },
  );

  it.each([
    ["noise that takes half of the frames", { snrDb: 0 }],
    ["5 % of packets lost", { lossRate: 0.05 }],
    ["a round trip of 1.2 s", { delayMs: 600 }],
    ["an echo at -12 dB", { delayMs: 40, farEchoDb: -12 }],
    [
      "silences of 1, 8 and 25 s",
      {
        outages: [
          [0, 1],
          [3, 8],
          [14, 25],
        ].map(([at, s]) => ({ atMs: 1000 * at, ms: 1000 * s })),
      },
    ],
  ])("loses nothing to %s", (_, line) => {
    exchange(new End("initiator"), new End("responder"), line);
  });

  it("takes the initiative as a responder that hears nothing for 3 s", () => {
    const peer = new Scripted();
    const run = join(new End("responder"), peer);
    run(2900);
    expect(peer.heard).toEqual([]);
    run(400);
    expect(peer.heard).toMatchObject([
      { d: 0, n: 0, words: idWords() },
      { d: 0, n: 1 },
    ]);
  });

  it("settles who leads when a fade has made both ends open the link, in spite of an echo", () => {
    const [a, b] = [new End("initiator"), new End("responder")];
    exchange(a, b, { outages: [{ atMs: 0, ms: 5000 }], delayMs: 30, farEchoDb: -15 }, { length: 50 });
    expect([a.leg.report().role, b.leg.report().role]).toEqual(["initiator", "responder"]);
  });

  it("gives way to another maker's initiator", () => {
    const [end, peer] = [new End("initiator"), new Scripted()];
    peer.queue.push(...opening(8), ...opening(8), dt(0, 2, text("mine")));
    join(end, peer)(1500);
    expect(end.received).toEqual(text("mine"));
    expect(peer.heard).toContainEqual(expect.objectContaining({ type: "CT", d: 1, n: 0 }));
  });

  it("needs no repeat from an initiator that starts after it has taken the initiative", () => {
    const [end, peer] = [new End("responder"), new Scripted()];
    const run = join(end, peer);
    run(4000);
    peer.queue.push(...opening(7), dt(0, 2, text("late"), 7));
    run(1000);
    expect(end.received).toEqual(text("late"));
  });

  it("loses nothing that a mobile sends before the call is answered", () => {
    const [a, b] = [new End("initiator").send(text("early")), new End("responder", { start: false })];
    const run = join(a, b);
    run(10_000);
    expect(b.circuit.mobile.fromParty.established).toBe(false);
    b.leg.start();
    run(2000);
    expect(b.received).toEqual(text("early"));
  });

  it.each([
    [7, 8],
    [8, 7],
  ])("uses 7 bits when it asks for %i and the responder names %i", (characterBits, answer) => {
    const end = new End("initiator", { characterBits }).send([
      0xc1,
      SYMBOL.breakStart,
      SYMBOL.breakEnd | 200,
      66,
    ]);
    const peer = new Scripted(({ n, type }) => [
      ...(type === "RR" ? [] : [{ type: "RR", d: 1, n: n + 1 }]),
      ...(type === "CT" && n === 1 ? [rand(1, 0, answer), dt(1, 1, text("8 digits"), 7)] : []),
    ]);
    join(end, peer)(2000);
    expect(end.received).toEqual(text("8 digits"));
    expect(peer.heard).toContainEqual(dt(0, 2, text("AB"), 7));
    expect(end.leg.report()).toMatchObject({ characterBits: 7, truncated: 1, breaks: 1 });
  });

  it("answers every good frame, takes only the expected one, and ignores its own direction", () => {
    const { end, peer, run } = openLink();
    peer.queue.push(dt(0, 3, [2]), dt(1, 2, [9]), dt(0, 2, [1]), dt(0, 2, [1]), dt(0, 3, [2]));
    run(1000);
    expect(names(peer.heard)).toBe("RR2 RR3 RR3 RR4");
    expect(end.received).toEqual([1, 2]);
  });

  it("sends a window of four, goes back, and recovers from a misread acknowledgement", () => {
    const { end, peer, run } = openLink();
    end.send(Array(100).fill(1));
    run(700);
    expect(names(peer.heard)).toBe("DT1 DT2 DT3 DT4 DT1 DT2");
    expect([end.leg.flushed, end.leg.unconfirmed]).toEqual([false, 28]);
    peer.queue.push({ type: "RR", d: 0, n: 3 }, { type: "RR", d: 0, n: 1 });
    run(300);
    peer.heard = [];
    run(900);
    expect(new Set(names(peer.heard).split(" "))).toEqual(new Set(["DT1", "DT2", "DT3", "DT4"]));
  });

  it("pauses the peer with NR while the circuit is half full", () => {
    const data = [...randomOctets(2400, 3)];
    const [a, b] = [new End("initiator").send(data), new End("responder")];
    const run = join(a, b);
    b.reading = false;
    run(100_000);
    expect(b.circuit.fixed.toParty.length).toBeLessThan(2048 + 700);
    expect(a.leg.report().pausesReceived).toBe(1);
    b.reading = true;
    run(10_000);
    expect([b.received, a.cause]).toEqual([data, undefined]);
  });

  it("acknowledges no more than fits, if the peer ignores NR", () => {
    const [end, peer] = [
      new End("responder"),
      new Scripted(({ type }) => (type === "CT" ? [{ type: "RR", d: 0, n: 1 }] : [])),
    ];
    end.reading = false;
    for (let i = 0; i < 4080; i++) end.circuit.mobile.fromParty.write(0);
    peer.queue.push(...opening(8), ...[2, 3, 4, 5].map((n) => dt(0, n, text("7 bytes"))));
    join(end, peer)(1500);
    expect(names(peer.heard.filter(({ type }) => type !== "CT").slice(-2))).toBe("NR4 NR4");
    expect(end.circuit.mobile.fromParty).toMatchObject({ length: 4094, overflowed: 0 });
  });

  it("takes the last frame of a party that has left", () => {
    const [end, peer] = [new End("responder"), new Scripted()];
    const run = join(end, peer);
    peer.queue.push(...opening(8), dt(0, 2, text("bye")));
    run(260);
    end.leg.stop();
    expect([end.received, end.leg.stopped]).toEqual([[], false]);
    run(240);
    expect([end.received, end.leg.stopped]).toEqual([text("bye"), true]);
  });
});

describe("the waits of a DMS leg", () => {
  function ending(end, peer, line = {}) {
    const ms = join(end, peer, line)(400_000, () => end.cause);
    expect(end.cause.value).toBe(102);
    return `${Math.floor(ms / 1000)}: ${end.cause.reason}`;
  }

  it.each(["initiator", "responder"])("end for a %s that hears nothing", (role) => {
    expect(ending(new End(role), new Scripted())).toBe("30: No DMS frame came from the peer within 30 s.");
  });

  it("end if the peer sends no RAND", () => {
    const peer = new Scripted(({ n }) => [{ type: "RR", d: 1, n: n + 1 }]);
    expect(ending(new End("initiator"), peer)).toMatch(/^30: .* did not open the link with RAND/);
  });

  it("end if the path is lost with data unacknowledged", () => {
    const end = new End("initiator").send(randomOctets(500, 1));
    const line = { outages: [{ atMs: 2200, ms: 1e6 }] };
    expect(ending(end, new End("responder"), line)).toBe("32: The DMS peer acknowledged nothing for 30 s.");
    expect(end.leg.unconfirmed).toBe(28);
  });

  it("end if the peer stays not ready, which it is asked once a second", () => {
    const peer = new Scripted(({ type }) => (type === "RR" ? [] : [{ type: "NR", d: 0, n: 1 }]));
    peer.queue.push(...opening(8));
    expect(ending(new End("responder").send([1]), peer)).toMatch(
      /^30[01]: The DMS peer was not ready for data for 300 s/,
    );
    expect(peer.heard.length).toBeLessThan(310);
  });
});
