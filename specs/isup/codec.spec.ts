import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fromHex, toHex } from "../../codecs/hex.js";
import { decodeIsup, encodeIsup } from "../../codecs/isup.js";
import { isupOf, sdpOf, writeBody } from "../../codecs/sip/body.js";
import { parseMessage } from "../../codecs/sip/message.js";
import { DATA_IAM, FAX_IAM, inviteWith, SDP } from "./messages.js";

const decode = (hex) => decodeIsup(fromHex(hex.replaceAll(" ", "")));
/** An IAM to 12 for 3.1 kHz audio, with these optional parameters. */
const iam = (optional, medium = "03") => decode(`01 00 2001 0a ${medium} 02 05 03021021 ${optional} 00`);

const number = fc.stringMatching(/^\+?[0-9*#]{1,32}$/);
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const element = fc.uint8Array({ minLength: 1, maxLength: 18 });
const messages = fc.oneof(
  fc
    .record({
      ...{ type: fc.constant("IAM"), called: number, calling: maybe(number), withheld: fc.boolean() },
      isdn: fc.record({ bearer: element, llc: maybe(element), hlc: maybe(element) }),
    })
    .filter(({ calling, withheld }) => calling !== undefined || !withheld),
  fc.record({ type: fc.constantFrom("ACM", "CPG", "ANM", "CON", "RLC") }),
  fc.record({ type: fc.constant("REL"), cause: fc.nat(127) }),
);

describe("Q.763", () => {
  test("what is written is read back", () => {
    const property = fc.property(
      messages,
      (message) => void expect(decodeIsup(encodeIsup(message))).toEqual(message),
    );
    fc.assert(property, { numRuns: 1000 });
  });

  test("a message that is cut short is an error", () => {
    const property = fc.property(messages, fc.nat(), (message, length) => {
      const octets = encodeIsup(message);
      expect(decodeIsup(octets.subarray(0, length % octets.length))).toHaveProperty("error");
    });
    fc.assert(property, { numRuns: 1000 });
  });

  test("a damaged message gives an error, or a message that can be written", () => {
    const edits = fc.array(fc.tuple(fc.nat(40), fc.nat(255)), { minLength: 1, maxLength: 3 });
    const property = fc.property(fc.constantFrom(DATA_IAM, FAX_IAM), edits, (message, changes) => {
      const octets = encodeIsup(message);
      for (const [at, octet] of changes) octets[at] = octet;
      const read = decodeIsup(octets);
      if (read.type !== "IAM") return;
      expect(read.called + (read.calling ?? "")).toMatch(/^[+\d*#ADE]*$/);
      expect(decodeIsup(encodeIsup(read)).isdn).toEqual(read.isdn);
    });
    fc.assert(property, { numRuns: 3000 });
  });

  test("the IAM of RFC 3204 4.1 is read, and what trails it is passed over", () => {
    expect(decode("01 00 49 00 00 03 02 00 07 04 10 00 33 63 21 43 00 00 03 06 0d 03 80 90 a2")).toEqual({
      ...{ type: "IAM", called: "+0033361234", withheld: false },
      isdn: { bearer: fromHex("9090") },
    });
  });

  test.each([
    ["00", "8090"],
    ["02", "8890"],
    ["03", "9090"],
    ["08", "8893"],
  ])("3.54: without user service information, the medium %s is the bearer %s", (medium, bearer) =>
    expect(toHex(iam("", medium).isdn.bearer)).toBe(bearer),
  );

  test.each([
    ["an unknown parameter", "f2 02 0a01 0a 03 831305", { calling: "5", withheld: false }],
    ["an address that is not available", "0a 02 000b", { calling: undefined, withheld: false }],
    ["restriction by the network", "0a 03 031f21", { calling: "12", withheld: true }],
    ["user teleservice information", "34 02 9184", { isdn: { hlc: fromHex("9184") } }],
    ["an HLC in both places", "34 02 9181 03 04 7d029184", { isdn: { hlc: fromHex("9184") } }],
    ["other elements before the LLC", "03 09 a1 1e028183 7c028890", { isdn: { llc: fromHex("8890") } }],
    ["an element of another codeset", "03 08 9e 7c0100 7c028890", { isdn: { llc: fromHex("8890") } }],
    ["a locking shift", "03 06 96 a1 7c028890", { isdn: { llc: undefined } }],
    ["an LLC that is cut short", "03 03 7c0588", { isdn: { llc: undefined } }],
  ])("an IAM with %s", (_, optional, expected) => expect(iam(optional)).toMatchObject(expected));

  test.each([
    ["3.9: the end of pulsing is no digit", "01 00 2001 0a 03 02 00 04 8310210f", { called: "12" }],
    ["Q.850: a recommendation octet", "0c 02 00 03 028091", { type: "REL", cause: 17 }],
    ["Q.850: a diagnostic", "0c 02 00 03 80ab80", { type: "REL", cause: 43 }],
    ["a SUS", "0d 00 00", { type: "other" }],
    ["no cause", "0c 02 00 01 80", { error: "its REL has no cause value" }],
    ["a pointer of 0", "0c 00 00", { error: expect.stringContaining("out of place") }],
    [
      "a spare medium",
      "01 00 2001 0a ff 02 00 03 021021",
      { error: expect.stringContaining("requirement 255") },
    ],
  ])("%s", (_, hex, expected) => expect(decode(hex)).toMatchObject(expected));

  test("a name has no digits, and an LLC that cannot fit is left out", () => {
    const isdn = { ...FAX_IAM.isdn, llc: new Uint8Array(250) };
    const read = decodeIsup(encodeIsup({ ...FAX_IAM, called: "alice", calling: "bob", isdn }));
    expect(read).toEqual({ ...FAX_IAM, called: "", calling: undefined, withheld: false });
  });
});

describe("RFC 3204: bodies", () => {
  const through = (parts) => parseMessage(inviteWith(parts).toString("latin1"));

  test("each part comes back, alone or with the other", () => {
    const property = fc.property(maybe(fc.constant(SDP)), maybe(messages), (sdp, isup) => {
      const message = through({ sdp, isup });
      expect([sdpOf(message), isupOf(message)]).toEqual([sdp, isup]);
    });
    fc.assert(property, { numRuns: 500 });
  });

  test("a caller's octets cannot end a part", () => {
    const [, boundary] = writeBody({ sdp: SDP, isup: DATA_IAM }).contentType.split("=");
    const llc = Uint8Array.from(Buffer.from(`\r\n--${boundary}\r\n\r\n`));
    const isup = { ...DATA_IAM, isdn: { ...DATA_IAM.isdn, llc } };
    expect(isupOf(through({ sdp: SDP, isup }))).toEqual(isup);
  });

  test.each([
    ["APPLICATION/isup;version=nxv3;base=etsi121", { type: "ANM" }],
    ["application/isup; version=ansi00", { error: expect.stringContaining("ANSI") }],
    ["application/qsig", undefined],
  ])("%s", (type, expected) =>
    expect(isupOf({ headers: new Map([["content-type", [type]]]), body: "\x09\x00" })).toEqual(expected),
  );
});
