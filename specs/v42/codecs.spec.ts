import { crc32 } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { appendFcs, hasFcs } from "../../codecs/hdlc.js";
import { emptyLapmFrame, readLapm, writeLapm } from "../../codecs/lapm/frame.js";
import { readLapmXid, writeLapmXid } from "../../codecs/lapm/xid.js";
import { HdlcReceiver } from "../../src/core/v42/hdlc-receiver.js";
import { HdlcTransmitter } from "../../src/core/v42/hdlc-transmitter.js";
import { FLAG, hex, stuffed } from "./peer.js";

function framesIn(bits, maxOctets = 300) {
  const found = [];
  const receiver = new HdlcReceiver(maxOctets, {
    frame: (octets, length) => found.push([...octets.subarray(0, length)]),
    damaged: () => found.push("damaged"),
  });
  for (const bit of bits) receiver.putBits(Number(bit), 1);
  return found;
}

describe("V.42 8.1.1.6: the FCS", () => {
  it("has the published check value of CRC-16/X-25", () => {
    const octets = Buffer.from("123456789..");
    appendFcs(octets, 9, 2);
    expect(octets.readUInt16LE(9)).toBe(0x906e);
  });

  it("is zlib's CRC-32 with 32 bits, and either size notices any one wrong bit", () => {
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 1 }), fc.nat(), fc.constantFrom(2, 4), (data, where, size) => {
        const octets = Buffer.concat([data, Buffer.alloc(size)]);
        appendFcs(octets, data.length, size);
        if (size === 4) expect(octets.readUInt32LE(data.length)).toBe(crc32(data));
        expect(hasFcs(octets, octets.length, size)).toBe(true);
        octets[(where >> 3) % octets.length] ^= 1 << (where & 7);
        expect(hasFcs(octets, octets.length, size)).toBe(false);
      }),
    );
  });
});

describe("V.42 8.1.1.2 to 8.1.5: framing", () => {
  const octet = fc.oneof(fc.nat(255), fc.constantFrom(0xff, 0x7e, 0xf8));

  it("sends and finds frames with a zero after five ones, in any size of word", () => {
    const frames = fc.array(fc.array(octet, { minLength: 4 }), { minLength: 1 });
    fc.assert(
      fc.property(frames, fc.integer({ min: 1, max: 24 }), (sent, word) => {
        const [queue, octets] = [[...sent], new Uint8Array(300)];
        const nextFrame = () => (octets.set(queue[0] ?? []), queue.shift()?.length ?? 0);
        const transmitter = new HdlcTransmitter({ octets, nextFrame });
        const expected = FLAG + sent.map((frame) => stuffed(frame) + FLAG).join("") + FLAG;
        let bits = "";
        while (bits.length < expected.length)
          bits += [...transmitter.getBits(word).toString(2).padStart(word, "0")].reverse().join("");
        expect(bits.slice(0, expected.length)).toBe(expected);
        expect(framesIn(bits)).toEqual(sent);
      }),
    );
  });

  const frame = [1, 2, 3, 4, 5];
  it.each([
    ["an abort", stuffed(frame) + "1111111"],
    ["a part of an octet", stuffed(frame) + "010"],
    ["an unbounded frame", stuffed(Array(21).fill(0))],
  ])("discards %s, and finds the next frame behind flags that share a zero", (_, bad) => {
    expect(framesIn(`${FLAG}${bad}${FLAG}1111110${stuffed(frame)}${FLAG}`, 20)).toEqual(["damaged", frame]);
  });
});

describe("V.42 8.2: address and control", () => {
  it.each([
    ["030b", "undefined"],
    ["03 0a 07", "I", true, true, 3, 5],
    ["01 01 fe", "RR", false, false, 127],
    ["01 05 03", "RNR", false, true, 1],
    ["03 09 04", "REJ", true, false, 2],
    ["01 0d 04", "SREJ", false, false, 2],
    ["03 7f", "SABME", true, true],
    ["03 1f", "DM", true, true],
    ["03 53", "DISC", true, true],
    ["01 73", "UA", false, true],
    ["01 87", "FRMR", false, false],
    ["03 af", "XID", true, false],
    ["03 03", "UI", true, false],
  ])("Table 8: %s is %s", (text, type, ...fields) => {
    const [octets, frame, written] = [hex(text), emptyLapmFrame(), new Uint8Array(3)];
    expect([readLapm(octets, octets.length, frame), frame.type]).toEqual([true, type]);
    if (type === "undefined") return;
    expect([frame.cr, frame.pollFinal, frame.nr, frame.ns].slice(0, fields.length)).toEqual(fields);
    expect([...written.subarray(0, writeLapm(written, type, ...fields))]).toEqual([...octets]);
  });

  it.each(["03", "03 01", "07 7f", "02 01 7f"])("8.1.3: %s is invalid", (text) => {
    expect(readLapm(hex(text), hex(text).length, emptyLapmFrame())).toBe(false);
  });
});

describe("V.42 12.2: XID", () => {
  const xid = {
    ...{ srej: true, fcs32: true, transmitN401: 128, receiveN401: 64, transmitWindow: 15, receiveWindow: 7 },
    ...{ directions: 3, codewords: 2048, maxString: 250 },
  };
  const octets = (functions) =>
    hex(
      `82 800014 0304${functions} 05020400 06020200 07010f 080107 f0000f 0003563432 010103 02020800 0301fa`,
    );

  it("Tables 11a and 11b: a response with the 32-bit FCS clears bit 16", () => {
    expect(Buffer.from(writeLapmXid(xid, true))).toEqual(octets("8e890100"));
    expect(Buffer.from(writeLapmXid(xid, false))).toEqual(octets("8e090100"));
    expect(readLapmXid(octets("8e890100"))).toEqual(xid);
  });

  it("Corrigendum 1: takes three octets of functions, and passes over what it does not know", () => {
    const info = hex("82 800009 0902ffff 03038e8900 810002aaaa ff 4003563434");
    expect(readLapmXid(info)).toEqual({ srej: true, fcs32: false });
  });

  it("reads only whole numbers from a damaged field", () => {
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.nat(41), fc.nat(255))), fc.nat(42), (changes, length) => {
        const info = octets("8e890100");
        for (const [at, octet] of changes) info[at] = octet;
        const values = Object.values(readLapmXid(info.subarray(0, length)));
        expect(values.filter((value) => !Number.isInteger(Number(value)) || value < 0)).toEqual([]);
      }),
    );
  });
});
