import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { emptyL2rPdu, readL2rPdu, writeL2rPdu } from "../../codecs/l2rcop.js";
import { emptyRlpHeader, readRlpFrame, sealRlpFrame } from "../../codecs/rlp/frame.js";
import { readXid, writeXid } from "../../codecs/rlp/xid.js";
import { buildFrame } from "../support/rlp-frames.js";
import { hex, XID_OF_A_PHONE } from "./peer.js";

const fields = fc.oneof(
  fc.record({ type: fc.constantFrom("UI", "SABM", "DISC", "NULL", "XID", "TEST"), poll: fc.boolean() }),
  fc.record({
    type: fc.constantFrom("RR", "RNR", "REJ", "SREJ"),
    ns: fc.option(fc.nat(61), { nil: undefined }),
    nr: fc.nat(61),
    final: fc.boolean(),
  }),
);

describe("GSM 04.22 4 and 5.2: frames", () => {
  it.each([30, 72])("reads and writes frames of %i octets as a bit-serial coder does", (size) => {
    fc.assert(
      fc.property(fields, fc.uint8Array({ minLength: size - 5, maxLength: size - 5 }), (frame, info) => {
        const theirs = buildFrame({ ...frame, info }, size);
        const header = emptyRlpHeader();
        expect(readRlpFrame(theirs, header)).toBe(true);
        expect(header).toEqual({
          type: frame.type,
          ns: frame.ns ?? -1,
          nr: frame.nr ?? -1,
          command: !frame.final,
          pollFinal: frame.poll ?? frame.final,
        });
        const ours = Uint8Array.of(0, 0, ...info, 0, 0, 0);
        sealRlpFrame(ours, header);
        expect(ours).toEqual(theirs);
      }),
    );
  });

  it("refuses every single-bit error, the BTS's fill of ones or zeros, and an N(R) beyond the modulus", () => {
    const flipped = Array.from({ length: 240 }, (_, bit) =>
      buildFrame({ type: "RR" }).map((octet, i) => (i === bit >> 3 ? octet ^ (1 << (bit & 7)) : octet)),
    );
    const bad = [
      ...flipped,
      new Uint8Array(30),
      new Uint8Array(30).fill(255),
      buildFrame({ type: "RR", nr: 62 }),
      new Uint8Array(0),
    ];
    expect(bad.filter((frame) => readRlpFrame(frame, emptyRlpHeader()))).toEqual([]);
  });
});

describe("GSM 04.22 5.2.2.6: XID", () => {
  it("reads and writes a real phone's parameters", () => {
    const xid = readXid(Buffer.from(XID_OF_A_PHONE.padEnd(50, "0"), "hex"));
    expect(xid).toEqual({ version: 0, downlinkWindow: 61, uplinkWindow: 61, t1Ms: 780, n2: 6, t2Ms: 80 });
    const info = new Uint8Array(25).fill(9);
    writeXid(info, xid);
    expect(hex(info)).toBe(XID_OF_A_PHONE.padEnd(50, "0"));
  });

  it("reads any octets, and can write again what it read", () => {
    fc.assert(
      fc.property(
        fc.array(fc.oneof(fc.constantFrom(0x11, 0x21, 0x22, 0x41, 0x74), fc.nat(255)), {
          minLength: 25,
          maxLength: 25,
        }),
        (octets) => {
          const xid = readXid(Uint8Array.from(octets));
          const info = new Uint8Array(25);
          writeXid(info, xid);
          expect(readXid(info)).toEqual(xid);
        },
      ),
      { numRuns: 1000 },
    );
  });
});

describe("GSM 07.02 annex A: L2RCOP", () => {
  const read = (octets, size = 25) => {
    const pdu = emptyL2rPdu(size);
    const info = new Uint8Array(size).fill(0xee);
    info.set(octets);
    return readL2rPdu(info, pdu)
      ? { ...pdu, characters: [...pdu.characters.subarray(0, pdu.count)] }
      : undefined;
  };

  it("follows a chain of status octets to the last status", () => {
    expect(read([2, 65, 66, 0x21, 67, 0x9f])).toMatchObject({
      characters: [65, 66, 67],
      status: 0x80,
      signal: undefined,
    });
    expect(read([1, 65, 0x5e]).characters).toHaveLength(23);
    expect(read([1, 65, 29])).toMatchObject({ characters: [65], signal: "break" });
    expect(read([28])).toMatchObject({ characters: [], signal: "breakAcknowledge" });
    expect(read([27, 40, ...new Array(40).fill(7), 31], 67).characters).toEqual(new Array(40).fill(7));
  });

  it("refuses an address beyond the end", () => {
    expect(read([20, ...new Array(20).fill(0), 4])).toBeUndefined();
  });

  it.each([25, 67])("packs every number of characters into %i octets", (size) => {
    const characters = Uint8Array.from({ length: 80 }, (_, i) => 200 - i);
    for (let count = 0; count <= characters.length; count++) {
      const info = new Uint8Array(size);
      const taken = writeL2rPdu(info, 0xa0, characters, count);
      expect(taken).toBeGreaterThanOrEqual(
        count >= size - 1 ? size - 1 : Math.min(count, Math.max(23, size - 4)),
      );
      expect(read(info, size)).toMatchObject({
        status: 0xa0,
        characters: [...characters.subarray(0, taken)],
      });
    }
  });

  it("never takes more characters than a PDU has octets", () => {
    fc.assert(
      fc.property(
        fc.uint8Array({ minLength: 67, maxLength: 67 }),
        (octets) => (read(octets, 67)?.count ?? 0) < 67,
      ),
      { numRuns: 2000 },
    );
  });
});
