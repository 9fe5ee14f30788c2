import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { decodeMncc, encodeMncc, MNCC_HELLO } from "../../codecs/mncc/index.js";

const digits = fc.stringMatching(/^\+?[0-9][0-9*#abc]{0,31}$/);
const bearer = fc.record({
  transfer: fc.constantFrom("udi", "audio", "fax"),
  rateAdaption: fc.constantFrom("none", "V.110", "X.31", "other"),
  synchronous: fc.boolean(),
  userRate: fc.constantFrom(300, 1200, 2400, 4800, 9600, 12000, "1200/75"),
  format: fc.record({
    dataBits: fc.constantFrom(7, 8),
    parity: fc.constantFrom("none", "even", "odd", "mark", "space"),
    stopBits: fc.constantFrom(1, 2),
  }),
  connectionElement: fc.constantFrom(
    "transparent",
    "non-transparent",
    "both-transparent",
    "both-non-transparent",
  ),
  modem: fc.constantFrom(
    "none",
    "V.21",
    "V.22",
    "V.22bis",
    "V.23",
    "V.26ter",
    "V.32",
    "undefined",
    "autobauding",
  ),
});

describe("the MNCC codec", () => {
  it("reads back every set-up", () => {
    const setup = fc.record({
      type: fc.constant("SETUP_IND"),
      callref: fc.nat(0xffffffff),
      bearer,
      called: digits,
      calling: digits,
      clirInvoked: fc.boolean(),
      cause: fc.nat(127),
    });
    fc.assert(
      fc.property(setup, (message) => void expect(decodeMncc(encodeMncc(message))).toMatchObject(message)),
    );
  });

  it.each([
    ["127.0.0.9", "02000fa27f000009"],
    ["::1", "0a000fa200000000" + "0".repeat(30) + "01"],
    ["2001:db8::a:5", "0a000fa200000000" + "20010db8" + "0".repeat(16) + "000a0005"],
  ])("writes %s as Linux's sockaddr", (address, hex) => {
    const message = { type: "RTP_CONNECT", callref: 1, media: { address, port: 4002 } };
    const datagram = encodeMncc(message);
    expect(Buffer.from(datagram.subarray(8, 8 + hex.length / 2)).toString("hex")).toBe(hex);
    expect(decodeMncc(datagram)).toMatchObject(message);
  });

  it("names the field of a bearer that it cannot read", () => {
    const datagram = Buffer.from(
      encodeMncc({ type: "SETUP_IND", callref: 1, bearer: fc.sample(bearer, 1)[0] }),
    );
    datagram.writeInt32LE(11, 84);
    expect(decodeMncc(datagram).bearer).toEqual({ transfer: "unknown", problem: "user rate 11" });
  });

  it("refuses to cut a string short", () => {
    expect(() => encodeMncc({ type: "SETUP_REQ", callref: 1, called: "1".repeat(33) })).toThrow(
      /32 characters/,
    );
  });

  it("gives a message or an error for any damaged datagram", () => {
    const samples = [
      MNCC_HELLO,
      { type: "RTP_CREATE", callref: 1, media: { address: "::1", port: 2 } },
      { type: "SETUP_IND", callref: 1, called: "1", bearer: fc.sample(bearer, 1)[0] },
    ];
    const damage = fc.array(fc.tuple(fc.oneof(fc.nat(170), fc.nat(1895)), fc.nat(255)), { maxLength: 40 });
    fc.assert(
      fc.property(fc.constantFrom(...samples), damage, fc.nat(2000), (sample, changes, length) => {
        const datagram = encodeMncc(sample);
        for (const [at, octet] of changes) datagram[at] = octet;
        const result = decodeMncc(datagram.subarray(0, length));
        return typeof (result.type ?? result.error) === "string";
      }),
      { numRuns: 2000 },
    );
  });
});
