import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { TRANSPARENT_RATES, writeFrame, writeRa2 } from "../../codecs/v110.js";
import { RADIO_CHANNELS, radioChannel } from "../../src/core/radio/index.js";
import { bitsOf, ERASURE, hex, listen, receive, sparseOctets, streamOf, transmit } from "./support.js";

const QUICK = { numRuns: 50 };
const chunkings = fc.array(fc.integer({ min: 1, max: 160 }), { minLength: 1, maxLength: 5 });

const anyFrames = ({ frameOctets }, count) =>
  fc.array(
    fc.oneof(fc.uint8Array({ minLength: frameOctets, maxLength: frameOctets }), sparseOctets(frameOctets)),
    { minLength: count, maxLength: count },
  );
const numberedFrames = ({ frameOctets }, count) =>
  Array.from({ length: count }, (_, n) => new Uint8Array(frameOctets).fill(0x41 + n));

/** What the receiver should pass on when the frames with these numbers are lost. */
const without = (frames, ...lost) => frames.map((frame, n) => (lost.includes(n) ? ERASURE : hex(frame)));

// `number` is where the last bit of a part's number lies in that part: E3, or M1.
describe.each([
  { rate: 6, octets: 30, ms: 40, perOctet: 1, partBits: 80, parts: 4, number: 43 },
  { rate: 12, octets: 30, ms: 20, perOctet: 2, partBits: 80, parts: 4, number: 43 },
  { rate: 14.5, octets: 72, ms: 40, perOctet: 2, partBits: 320, parts: 2, number: 22 },
])("the $rate kbit/s channel", ({ rate, octets, ms, perOctet, partBits, parts, number }) => {
  const channel = radioChannel(rate);
  const frameBits = parts * partBits;
  const frameTicks = 8 * ms;
  const sentBits = (frames) => bitsOf(transmit(channel, frames), perOctet);
  const receiveBits = (bits, sizes?) => receive(channel, streamOf(bits, perOctet), sizes);
  const flipped = (bits, ...places) =>
    [...bits].map((bit, at) => (places.includes(at) ? 1 - Number(bit) : bit)).join("");

  it(`08.20: carries ${octets} octets every ${ms} ms`, () => {
    expect(channel).toMatchObject({ rate, frameOctets: octets, frameMs: ms });
    expect(RADIO_CHANNELS).toContain(channel);
  });

  it("08.20: every block starts with the alignment pattern, and unused bits are 1", () => {
    const stream = transmit(channel, numberedFrames(channel, 3));
    const pattern = "0".repeat(rate === 14.5 ? 16 : 8) + "1";
    for (let at = 0; at < stream.length; at += 160)
      expect(bitsOf(stream.subarray(at, at + 20), perOctet).slice(0, pattern.length)).toBe(pattern);
    expect(stream.every((octet) => (~octet & (0xff >> perOctet)) === 0)).toBe(true);
  });

  it("09.07 11.1: every frame arrives, the first too, at any bit offset and in any chunks", () => {
    fc.assert(
      fc.property(anyFrames(channel, 4), fc.nat(700), chunkings, (frames, offset, sizes) => {
        const { events, receiver } = receiveBits("1".repeat(offset) + sentBits(frames), sizes);
        expect(events).toEqual(without(frames));
        expect(receiver).toMatchObject({ synchronised: true, losses: 0, alignmentErrors: 0 });
      }),
      QUICK,
    );
  });

  it("09.07 10.2.4.10.2: a stream joined within a frame gives the frames after it", () => {
    const frames = numberedFrames(channel, 3);
    fc.assert(
      fc.property(fc.integer({ min: 1, max: frameBits }), (cut) => {
        expect(receiveBits(sentBits(frames).slice(cut)).events).toEqual(without(frames).slice(1));
      }),
      QUICK,
    );
  });

  it("09.07 11.2: gaps give one erasure for each frame they touch, and no loss", () => {
    const frames = numberedFrames(channel, 18);
    const spans = fc.integer({ min: 1, max: 2 * frameTicks });
    const gaps = fc.array(fc.tuple(spans, spans), { minLength: 1, maxLength: 3 });
    fc.assert(
      fc.property(fc.nat(200), gaps, (lead, runs) => {
        const stream = transmit(channel, frames);
        const { receiver, events, feed } = listen(channel);
        const touched = [];
        let at = frameTicks;
        feed(Buffer.concat([Buffer.alloc(lead, 0xff), stream.subarray(0, at)]));
        for (const [kept, lost] of runs) {
          feed(stream.subarray(at, (at += kept - 1)));
          receiver.gap(lost);
          for (const end = at + lost; at < end; at++) touched.push(Math.floor(at / frameTicks));
        }
        feed(stream.subarray(at));
        expect(events).toEqual(without(frames, ...new Set(touched)));
        expect(receiver).toMatchObject({ synchronised: true, losses: 0, alignmentErrors: 0 });
      }),
      QUICK,
    );
  });

  it("09.07 11.2: a slip is one loss, gives no wrong frame but the one it is in, and is recovered", () => {
    const frames = numberedFrames(channel, 10);
    const bits = sentBits(frames);
    const slips = fc.integer({ min: 1 - partBits, max: partBits - 1 }).filter((slip) => slip !== 0);
    fc.assert(
      fc.property(fc.nat(frameBits - 1), slips, (within, slip) => {
        const at = 2 * frameBits + within;
        const { events, receiver } = receiveBits(
          bits.slice(0, at) + "1".repeat(Math.max(slip, 0)) + bits.slice(at + Math.max(-slip, 0)),
        );
        expect(events.slice(-4)).toEqual(without(frames).slice(-4));
        expect(events).toContain(ERASURE);
        const known = [ERASURE, ...without(frames)];
        expect(events.filter((event, n) => n !== 2 && !known.includes(event))).toEqual([]);
        expect(receiver).toMatchObject({ synchronised: true, losses: 1 });
      }),
      QUICK,
    );
  });

  it("09.07 11.2: two wrong alignment patterns in a row are no loss, and three are", () => {
    const frames = numberedFrames(channel, 6);
    const places = [0, 1, 2].map((part) => frameBits + part * partBits + 3);
    const two = receiveBits(flipped(sentBits(frames), ...places.slice(0, 2)));
    expect([two.events, two.receiver.losses]).toEqual([without(frames, 1), 0]);
    const three = receiveBits(flipped(sentBits(frames), ...places));
    expect(three.events).toEqual(parts === 4 ? without(frames, 1) : without(frames, 1, 2));
    expect(three.receiver).toMatchObject({ synchronised: true, losses: 1 });
  });

  it("09.07 11.2: an idle line is one loss and an erasure for each frame's time", () => {
    const frames = numberedFrames(channel, 2);
    const { receiver, events, feed } = receive(channel, transmit(channel, frames));
    feed(Buffer.alloc(5 * frameTicks, 0xff));
    expect(receiver).toMatchObject({ synchronised: false, losses: 1, alignmentErrors: 0 });
    feed(transmit(channel, frames));
    expect(events).toEqual([...without(frames), ...Array(5).fill(ERASURE), ...without(frames)]);
    expect(receiver).toMatchObject({ synchronised: true, losses: 1 });
  });

  it("08.20: a wrong part number costs that frame alone, and is counted", () => {
    const frames = numberedFrames(channel, 4);
    for (let part = 0; part < parts; part++) {
      const { events, receiver } = receiveBits(
        flipped(sentBits(frames), frameBits + part * partBits + number),
      );
      expect(events).toEqual(without(frames, 1));
      expect(receiver.alignmentErrors).toBeGreaterThan(0);
      expect(receiver).toMatchObject({ synchronised: true, losses: 0 });
    }
  });

  it("08.20: a part that is left out with no gap costs that frame alone", () => {
    const frames = numberedFrames(channel, 4);
    const bits = sentBits(frames);
    for (let at = frameBits; at < 2 * frameBits; at += partBits) {
      const { events, receiver } = receiveBits(bits.slice(0, at) + bits.slice(at + partBits));
      expect(events).toEqual(without(frames, 1));
      expect(receiver).toMatchObject({ losses: 0, alignmentErrors: 1 });
    }
  });

  it("09.07 11.1: no other channel's receiver takes this stream for its own", () => {
    fc.assert(
      fc.property(anyFrames(channel, 6), fc.nat(1), (frames, offset) => {
        const stream = streamOf("1".repeat(offset) + sentBits(frames), perOctet);
        for (const other of RADIO_CHANNELS.filter((each) => each !== channel)) {
          const { events, receiver } = receive(other, stream);
          expect([events, receiver.synchronised, receiver.losses]).toEqual([[], false, 0]);
        }
      }),
      QUICK,
    );
  });

  it("09.07 11.1: a transparent stream gives nothing and does not synchronise", () => {
    for (const { intermediate, eBits } of TRANSPARENT_RATES.values()) {
      const [frame, stream] = [new Uint8Array(10), new Uint8Array(1600)];
      for (let at = 0; at < stream.length;) {
        writeFrame(frame, at * 0x9e37, at * 0x79b9, 0, eBits | 0x78);
        at = writeRa2(frame, intermediate, stream, at);
      }
      const { events, receiver } = receive(channel, stream);
      expect([events, receiver.synchronised]).toEqual([[], false]);
    }
  });

  it("09.07 11.1: a lone alignment pattern does not synchronise", () => {
    const part = sentBits(numberedFrames(channel, 1)).slice(0, partBits);
    const { events, receiver } = receiveBits(part + "1".repeat(frameBits) + part + "1" + part);
    expect([events, receiver.synchronised, receiver.losses]).toEqual([[], false, 0]);
  });

  it("09.07 11.2: after any octets and gaps, good frames get through", () => {
    const frames = numberedFrames(channel, 6);
    const good = transmit(channel, frames);
    const scraps = fc.tuple(fc.nat(good.length), fc.nat(1000)).map(([at, n]) => good.subarray(at, at + n));
    const noise = fc.oneof(fc.uint8Array({ size: "medium" }), sparseOctets(160), scraps, fc.nat(1000));
    fc.assert(
      fc.property(fc.array(noise), (inputs) => {
        const { receiver, events, feed } = listen(channel);
        for (const input of inputs)
          if (typeof input === "number") receiver.gap(input);
          else feed(input);
        feed(good);
        expect(events.slice(-3)).toEqual(without(frames).slice(-3));
      }),
      QUICK,
    );
  });
});

describe("08.20: E2 and E3", () => {
  const channel = radioChannel(6);
  const good = transmit(channel, numberedFrames(channel, 4));
  const e2StuckAtZero = good.map((octet, at) => (at % 80 === 42 ? 0x7f : octet));

  it("a BTS that never sets E2 shows as alignment errors", () => {
    const { events, receiver } = receive(channel, e2StuckAtZero);
    expect(events).toEqual([]);
    expect(receiver).toMatchObject({ synchronised: false, alignmentErrors: 7 });
  });

  it("three misnumbered frames in a row are a loss", () => {
    const { receiver, feed } = receive(channel, Buffer.concat([good, e2StuckAtZero.subarray(0, 2 * 320)]));
    expect(receiver).toMatchObject({ synchronised: true, losses: 0 });
    feed(e2StuckAtZero);
    expect(receiver).toMatchObject({ synchronised: false, losses: 1 });
    feed(good);
    expect(receiver).toMatchObject({ synchronised: true, losses: 1 });
  });

  it("E1 has no part in the number", () => {
    const withE1 = good.map((octet, at) => (at % 80 === 41 ? 0xff : octet));
    expect(receive(channel, withE1).events).toEqual(without(numberedFrames(channel, 4)));
  });
});

describe("48.020 11.1: A-TRAU control bits", () => {
  const channel = radioChannel(14.5);
  const frames = numberedFrames(channel, 6);
  const bits = bitsOf(transmit(channel, frames), 2);

  it("C1 to C5 are 01110, M1 alternates from 0, and M2 is 0", () => {
    expect([0, 320, 640].map((at) => bits.slice(at + 17, at + 24))).toEqual([
      "0111000",
      "0111010",
      "0111000",
    ]);
  });

  it.each([
    ["idle frames from the BSS", "01111"],
    ["idle frames towards the BSS", "01100"],
    ["frames of another type", "00110"],
  ])("%s are erasures, and keep synchronisation", (_, control) => {
    const marked = bits.replace(/.{320}/g, (frame, at) =>
      at >= 640 && at < 5 * 640 ? frame.slice(0, 17) + control + frame.slice(22) : frame,
    );
    const { events, receiver } = receive(channel, streamOf(marked, 2));
    expect(events).toEqual(without(frames, 1, 2, 3, 4));
    expect(receiver).toMatchObject({ synchronised: true, losses: 0, alignmentErrors: 0 });
  });
});
