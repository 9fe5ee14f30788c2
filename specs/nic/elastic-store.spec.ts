import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Channel } from "../../src/core/circuit/circuit.js";
import { BitPacker } from "../../src/core/synchronous/bit-packer.js";
import { ElasticReader } from "../../src/core/synchronous/elastic-reader.js";
import { seededRandom } from "../support/random.js";

const contents = (channel) => Array.from({ length: channel.length }, () => channel.read());

/** A store at 9600 bit/s, where a block is 24 octets. The writer counts from 0 to 250, so it never idles. */
function open() {
  const channel = new Channel();
  const reader = new ElasticReader(channel, 9600);
  let written = 0;
  return {
    channel,
    reader,
    write: (octets) => {
      for (let i = 0; i < octets; i++) channel.write(written++ % 251);
    },
    read: (octets) => Array.from({ length: octets }, () => reader.getBits(8)),
  };
}

describe("packing", () => {
  it("puts the earliest bit in bit 0, and fills with ones", () => {
    const channel = new Channel();
    const packer = new BitPacker(channel);
    packer.putBits(0b001, 3);
    packer.fill(10);
    packer.putBits(0, 4);
    packer.flush();
    packer.flush();
    expect(contents(channel)).toEqual([0b11111001, 0b00011111, 0b11111110]);
  });

  it("gives the bits back, however they are cut", () => {
    const pieces = fc.array(fc.tuple(fc.nat(0xffffff), fc.integer({ min: 1, max: 24 })));
    fc.assert(
      fc.property(pieces, (all) => {
        const channel = Object.assign(new Channel(), { pausable: true });
        const [packer, reader] = [new BitPacker(channel), new ElasticReader(channel, 9600)];
        for (const [bits, count] of all) packer.putBits(bits, count);
        packer.flush();
        for (const [bits, count] of all) expect(reader.getBits(count)).toBe(bits % 2 ** count);
      }),
    );
  });
});

describe("the elastic store", () => {
  it("idles with ones until it is primed, and does not slip at the end of the stream", () => {
    const { reader, write, read } = open();
    write(300);
    expect(new Set(read(24))).toEqual(new Set([0xff]));
    write(24);
    expect(read(400)).toEqual(Array.from({ length: 400 }, (_, i) => (i < 324 ? i % 251 : 0xff)));
    expect(reader.slips).toBe(0);
  });

  it("delivers a stream too short to prime it", () => {
    const { write, read } = open();
    write(3);
    expect(read(700).filter((octet) => octet !== 0xff)).toEqual([0, 1, 2]);
  });

  it("counts running dry and running over as one slip each", () => {
    const { reader, channel, write, read } = open();
    write(320);
    read(400);
    write(320);
    read(1);
    expect(reader.slips).toBe(1);
    write(400);
    expect([reader.slips, channel.length < 400]).toEqual([2, true]);
  });

  it("stays bounded while nobody reads", () => {
    const { reader, channel, write, read } = open();
    for (let i = 0; i < 10_000; i++) channel.write(0xff);
    expect([channel.length, reader.early]).toEqual([0, 0]);
    write(10_000);
    expect(read(1)).toEqual([reader.early % 251]);
    expect([channel.overflowed, reader.slips, reader.early]).toEqual([0, 0, 10_000 - 312]);
  });

  it("finds no clock and no slip in a writer that can wait", () => {
    const { reader, channel, write, read } = open();
    channel.pausable = true;
    for (const burst of [4000, 1, 300]) {
      write(burst);
      expect(read(burst)).not.toContain(0xff);
      expect([read(2), reader.clockPpm, reader.slips]).toEqual([[0xff, 0xff], 0, 0]);
    }
  });

  it.each([100, -100, 0])(
    "steers its reader smoothly to a writer at %i ppm, through 60 ms of jitter",
    (ppm) => {
      const { reader, write } = open();
      const random = seededRandom(5);
      let [blocks, arrival, owed, previous, largestStep, sum] = [0, 0, 0, 0, 0, 0];
      for (let now = 0; now < 1_500_000; now += 20) {
        for (; arrival <= now; arrival = (20 * ++blocks) / (1 + ppm / 1e6) + 60 * random()) write(24);
        for (owed += 192 * (1 + reader.clockPpm / 1e6); owed >= 24; owed -= 24) reader.getBits(24);
        largestStep = Math.max(largestStep, Math.abs(reader.clockPpm - previous));
        previous = reader.clockPpm;
        if (now >= 1_000_000) sum += previous;
      }
      expect(reader.slips).toBe(0);
      expect(largestStep).toBeLessThan(1);
      expect(Math.abs(sum / 25_000 - ppm)).toBeLessThan(5);
    },
  );
});
