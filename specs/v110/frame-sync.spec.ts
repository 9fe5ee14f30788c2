import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { FrameSync } from "../../src/core/v110/frame-sync.js";
import { randomOctets } from "../support/random.js";
import { frames, RATES, toOctets } from "./bits.js";

const randomBits = (count, seed) => randomOctets(count, seed, 1).join("");
const someFrames = (count, seed = 1) => frames(9600, randomBits(48 * count, seed));

function open(rate) {
  const seen = [];
  const text = (frame) =>
    Array.from(frame, (octet) => [...octet.toString(2).padStart(8, "0")].reverse().join("")).join("");
  const sync = new FrameSync(8 * RATES[rate].perOctet, {
    frame: (frame) => seen.push(text(frame)),
    erasure: () => seen.push("erased"),
  });
  const feed = (bits) => {
    const octets = toOctets(rate, bits);
    sync.receive(octets, 0, octets.length);
  };
  return { seen, sync, feed };
}

describe("09.07 11.1: initial frame synchronisation", () => {
  it.each([4800, 9600])("finds frames at every bit offset at %i bit/s, and loses none", (rate) => {
    for (let offset = 0; offset <= 81; offset++) {
      const { seen, feed } = open(rate);
      const sent = someFrames(5, offset);
      feed(randomBits(offset, offset) + sent.join(""));
      expect(seen).toEqual(sent);
    }
  });

  it("takes nothing from ten minutes of noise, though it holds single patterns", () => {
    const { seen, sync } = open(9600);
    const noise = randomOctets(4_800_000, 2);
    sync.receive(noise, 0, noise.length);
    expect(seen).toEqual([]);
  });
});

describe("09.07 11.3: loss of frame synchronisation", () => {
  const damaged = (frame) => `1${frame.slice(1)}`;

  it("rides out two bad frames, and is lost at the third", () => {
    const { sync, feed } = open(9600);
    const [a, b, c] = someFrames(3);
    feed([a, b, damaged(a), damaged(b), c, damaged(a), damaged(b)].join(""));
    expect([sync.synchronised, sync.losses]).toEqual([true, 0]);
    feed(damaged(c));
    expect([sync.synchronised, sync.losses]).toEqual([false, 1]);
  });

  it("goes on extracting frames while it searches, and none twice when it finds them again", () => {
    const { seen, sync, feed } = open(9600);
    const sent = someFrames(20).map((frame, i) => (i >= 5 && i < 15 ? damaged(frame) : frame));
    feed(sent.join(""));
    expect(seen).toEqual(sent);
    expect([sync.synchronised, sync.losses]).toEqual([true, 1]);
  });

  it("recovers from any slip within five frames", () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 79 }), fc.nat(), (slip, seed) => {
        const { seen, sync, feed } = open(4800);
        const after = someFrames(10, seed);
        feed(someFrames(3).join("") + randomBits(slip, seed) + after.join(""));
        expect(seen.slice(-6)).toEqual(after.slice(-6));
        expect([sync.synchronised, sync.losses]).toEqual([true, 1]);
      }),
    );
  });

  it("keeps its place across a gap, and marks each frame that the gap touched", () => {
    const { seen, sync, feed } = open(9600);
    const sent = someFrames(10);
    feed(sent.join("").slice(0, 200));
    sync.gap(160);
    feed(sent.join("").slice(520));
    expect(seen).toEqual(sent.map((frame, i) => (i >= 2 && i <= 6 ? "erased" : frame)));
    expect(sync.losses).toBe(0);
  });
});
