import { isIP } from "node:net";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { isIpLiteral } from "../../codecs/sip/address.js";
import { parseMessage } from "../../codecs/sip/message.js";
import { numberOf, numberUri } from "../../codecs/sip/number.js";
import { responseHop, stampVia, writeResponse } from "../../codecs/sip/response.js";
import { readSdp, writeSdp, writeSdpAnswer } from "../../codecs/sip/sdp.js";
import { mutationsOf } from "./mutations.js";
import { sdp } from "./peer.js";

const AWKWARD = [
  "\r\nINVITE sip:1@example.test SIP/2.0",
  "v : SIP / 2.0 / udp [::1] : 5070 ; BRANCH = z9hG4bK1 ;rport, SIP/2.0/UDP b;branch=z9hG4bK2",
  'f: "a \\" <b>; c" <sip:2@example.test;tag=no>',
  "\t;tag=yes",
  "TO:sip:1@example.test",
  "i: abc@def",
  "CSeq: 007\tINVITE",
  "m: <sip:2@[::1]:5070>",
  "constructor: x",
  "l: 4",
  "",
  "bodyextra",
].join("\r\n");

describe("RFC 3261 7: messages", () => {
  test.each(["\r\n", "\n"])("compact names, folding, quoting and spacing are read (%j)", (ending) => {
    const message = parseMessage(AWKWARD.replaceAll("\r\n", ending));
    expect(message).toMatchObject({
      kind: "request",
      method: "INVITE",
      via: { transport: "UDP", host: "::1", port: 5070 },
      branch: "z9hG4bK1",
      from: { uri: "sip:2@example.test;tag=no", params: new Map([["tag", "yes"]]) },
      to: { uri: "sip:1@example.test" },
      contact: { uri: "sip:2@[::1]:5070" },
      callId: "abc@def",
      cseq: 7,
      body: "body",
    });
    expect(message.headers.get("via")).toHaveLength(2);
  });

  test.each([
    ["007\tINVITE", "7 BYE", "CSeq names another method", true],
    ["007", "4294967296", "Bad CSeq", true],
    ["l: 4", "l: -4", "Bad Content-Length", true],
    ["l: 4", "l: 4\r\nl: 5", "Bad Content-Length", true],
    ["constructor: x", "i: again", "Missing or repeated Call-ID", true],
    ["constructor: x", "no colon", "Bad header line", true],
    ["abc@def", "abc\rInjected: x", "Bad header line", false],
    ["BRANCH", "twig", "Bad Via branch", true],
    [": 5070", ": 70000", "Missing or bad Via", false],
    [";rport,", ';x="open,', "Missing or bad Via", false],
    ["TO:sip:1", "TO:<sip:1", "Bad To", true],
    ["test SIP/2.0", "test SIP/3.0", "Bad start line", true],
    ["INVITE sip:1@example.test SIP/2.0", "SIP/2.0 99 Low", "Bad start line", false],
  ])("%j changed to %j is malformed: %s", (from, to, error, answerable) => {
    const message = parseMessage(AWKWARD.replace(from, to));
    expect([message.error, message.request !== undefined]).toEqual([error, answerable]);
  });

  test("whatever arrives, a response holds only our lines and goes to the source address", () => {
    const source = { address: "127.0.0.1", port: 4000 };
    const property = fc.property(mutationsOf([AWKWARD]), (text) => {
      const message = parseMessage(text);
      const request = message.kind === "malformed" ? message.request : message;
      if (!request) return;
      const written = writeResponse(stampVia(request, source), { status: 400, phrase: "No" }, "t");
      expect(written).toMatch(
        /^SIP\/2.0 400 No\r\n((Via|From|To|Call-ID|CSeq|Content-Length): .*\r\n)+\r\n$/,
      );
      // The transport routes a transaction's response by reading it back.
      const reread = parseMessage(written);
      if (message.kind === "request") expect(responseHop(reread.via).address).toBe(source.address);
    });
    fc.assert(property, { numRuns: 10_000 });
  });

  test("the largest datagrams of one repeated piece take no quadratic time", () => {
    const started = process.cpuUsage();
    for (const piece of [" ", ",", ";", "<", '"', "\r\n ", "\r", "1", "a:", "v:a\r\n"]) {
      const run = piece.repeat(60_000 / piece.length);
      for (const place of ["INVITE", "udp", "TO:", "007", "m: <"])
        parseMessage(AWKWARD.replace(place, place + run));
      readSdp(`m=${run}\r\nc=${run}\r\na=rtpmap:${run}`);
    }
    expect(process.cpuUsage(started).user).toBeLessThan(2e6);
  });

  test("19.1.2: any number stays within the user part, and comes back", () => {
    const property = fc.property(fc.string({ unit: "binary-ascii", minLength: 1 }), (number) => {
      const uri = numberUri(number, "h:1");
      expect(uri).toMatch(/^sip:([\w+*.-]|%[0-9A-F]{2})+@h:1(;user=phone)?$/);
      expect(numberOf(uri)).toBe(number);
    });
    fc.assert(property, { numRuns: 1000 });
  });
});

describe("RFC 4566: SDP", () => {
  const PCMA = { codec: "PCMA", payloadType: 8 };
  const SESSION = { address: "::1", port: 4000, formats: [PCMA], sessionId: 7, version: 2 };

  test("is written with ptime 20 and sendrecv", () => {
    expect(writeSdp(SESSION)).toBe(
      "v=0\r\no=- 7 2 IN IP6 ::1\r\ns=-\r\nc=IN IP6 ::1\r\nt=0 0\r\n" +
        "m=audio 4000 RTP/AVP 8\r\na=rtpmap:8 PCMA/8000\r\na=ptime:20\r\na=sendrecv\r\n",
    );
  });

  test("the first usable stream is read, with its own address and static types", () => {
    const more = ["m=audio 7000 RTP/AVP 0 96 8 20 8 200", "c=IN IP4 127.0.0.2", "a=rtpmap:96 clearmode/8000"];
    expect(readSdp(sdp({ port: 0, more }))).toEqual({
      address: "127.0.0.2",
      port: 7000,
      formats: [{ codec: "PCMU", payloadType: 0 }, { codec: "CLEARMODE", payloadType: 96 }, PCMA],
    });
  });

  test.each([
    ["", "no audio stream"],
    [sdp({ port: 65536 }), "port"],
    [sdp({ address: "host.test" }), "not an IP address"],
    [sdp({ address: "127.0.0.256" }), "not an IP address"],
    [sdp({ types: "96" }), "no codec"],
    [sdp().replace("AVP", "SAVP"), "RTP/AVP"],
  ])("an unusable description gives an error (%#)", (text, words) => {
    expect(readSdp(text)).toEqual({ error: expect.stringContaining(words) });
  });

  test("what is written is read back", () => {
    const format = fc.record({
      codec: fc.constantFrom("PCMA", "PCMU", "CLEARMODE"),
      payloadType: fc.nat(127),
    });
    const stream = fc.record({
      address: fc.oneof(fc.ipV4(), fc.ipV6()),
      port: fc.integer({ min: 1, max: 65535 }),
      formats: fc.uniqueArray(format, { minLength: 1, selector: ({ payloadType }) => payloadType }),
    });
    const property = fc.property(stream, (value) => {
      expect(readSdp(writeSdp({ ...SESSION, ...value }))).toEqual(value);
    });
    fc.assert(property, { numRuns: 500 });
  });

  test("a damaged description gives an error, or a stream that can be used and answered", () => {
    const texts = [writeSdp(SESSION), sdp({ more: ["a=rtpmap:8 PCMA/8000", "m=image 9 udptl t38"] })];
    const property = fc.property(mutationsOf(texts), (text) => {
      const stream = readSdp(text);
      if ("error" in stream) return;
      expect(isIP(stream.address)).not.toBe(0);
      expect(Number.isInteger(stream.port) && stream.port > 0 && stream.port < 65536).toBe(true);
      expect(readSdp(writeSdpAnswer(SESSION, text))).toEqual({ address: "::1", port: 4000, formats: [PCMA] });
    });
    fc.assert(property, { numRuns: 5000 });
  });

  test("an IP literal is what Node takes for one, less zones", () => {
    const property = fc.property(
      mutationsOf(["10.0.0.1", "1:2:3:4:5:6:7:8", "fe::1", "::f:1.2.3.4"]),
      (text) => {
        expect(isIpLiteral(text)).toBe(isIP(text) !== 0 && !text.includes("%"));
      },
    );
    fc.assert(property, { numRuns: 5000 });
  });
});
