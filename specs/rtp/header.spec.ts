import fc from "fast-check";
import { RtpPacket } from "rtp.js/packets";
import { describe, expect, it } from "vitest";
import { emptyRtpPacket, readRtp, writeRtpHeader } from "../../codecs/rtp.js";

const header = fc.record({
  marker: fc.boolean(),
  // RFC 5761 4 keeps 64 to 95 free, since with the marker they look like RTCP.
  payloadType: fc.integer({ min: 0, max: 127 }).filter((type) => type < 64 || type > 95),
  sequence: fc.nat(0xffff),
  timestamp: fc.nat(0xffffffff),
  ssrc: fc.nat(0xffffffff),
});

describe("RFC 3550 5.1, against rtp.js", () => {
  it("reads its packets, with CSRCs, an extension and padding", () => {
    const extras = fc.record({
      csrcs: fc.array(fc.nat(), { maxLength: 15 }),
      extension: fc.boolean(),
      pad: fc.boolean(),
    });
    fc.assert(
      fc.property(
        header,
        extras,
        fc.uint8Array({ minLength: 1, maxLength: 200 }),
        (fields, { csrcs, extension, pad }, payload) => {
          const theirs = new RtpPacket();
          theirs.setMarker(fields.marker);
          theirs.setPayloadType(fields.payloadType);
          theirs.setSequenceNumber(fields.sequence);
          theirs.setTimestamp(fields.timestamp);
          theirs.setSsrc(fields.ssrc);
          theirs.setCsrcs(csrcs);
          if (extension) {
            theirs.enableOneByteExtensions();
            theirs.setExtension(3, new DataView(new ArrayBuffer(5)));
          }
          theirs.setPayload(new DataView(payload.buffer));
          if (pad) theirs.padTo4Bytes();
          const view = theirs.getView();
          const datagram = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

          const ours = emptyRtpPacket();
          expect(readRtp(datagram, ours)).toBe(true);
          expect(ours).toMatchObject(fields);
          expect(datagram.slice(ours.payloadStart, ours.payloadEnd)).toEqual(payload);
        },
      ),
    );
  });

  it("writes headers that it reads", () => {
    fc.assert(
      fc.property(header, (fields) => {
        const datagram = new Uint8Array(172);
        writeRtpHeader(datagram, fields);
        const { marker, payloadType, sequenceNumber, timestamp, ssrc, payloadLength } = new RtpPacket(
          new DataView(datagram.buffer),
        ).dump();
        expect({ marker, payloadType, sequence: sequenceNumber, timestamp, ssrc }).toEqual(fields);
        expect(payloadLength).toBe(160);
      }),
    );
  });
});

describe("datagrams that are not RTP", () => {
  it.each([
    ["OsmoMGW's first", [0x23]],
    ["STUN", [0, 1, 0, 0, 0x21, 0x12, 0xa4, 0x42, ...new Array(12).fill(7)]],
    ["RTCP", [0x80, 200, 0, 6, ...new Array(24).fill(0)]],
    ["more CSRCs than octets", [0x8f, 8, ...new Array(20).fill(0)]],
    ["more padding than payload", [0xa0, 8, ...new Array(12).fill(0), 9]],
  ])("refuses %s", (_, octets) => {
    expect(readRtp(Uint8Array.from(octets), emptyRtpPacket())).toBe(false);
  });

  it("never finds a payload outside the datagram", () => {
    fc.assert(
      fc.property(fc.nat(63), fc.uint8Array({ maxLength: 100, size: "max" }), (flags, rest) => {
        const datagram = Uint8Array.of(0x80 | flags, ...rest);
        const packet = emptyRtpPacket();
        if (!readRtp(datagram, packet)) return true;
        return (
          12 <= packet.payloadStart &&
          packet.payloadStart <= packet.payloadEnd &&
          packet.payloadEnd <= datagram.length
        );
      }),
      { numRuns: 2000 },
    );
  });
});
