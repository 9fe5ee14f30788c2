import { describe, expect, test } from "vitest";
import { isCompressing, readSdp, writeSdp, writeSdpAnswer } from "../../codecs/sip/sdp.js";

const offer = (types, ...lines) =>
  ["c=IN IP4 127.0.0.1", `m=audio 3456 RTP/AVP ${types}`, ...lines, ""].join("\r\n");
const session = (codec, payloadType, voiceBandData) => ({
  ...{ address: "127.0.0.1", port: 4000, sessionId: 1, version: 1 },
  ...{ formats: [{ codec, payloadType }], voiceBandData },
});

describe("V.152 7.1", () => {
  test("an answer marks the peer's own payload type, and turns voice processing off", () => {
    expect(writeSdpAnswer(session("PCMU", 98, true), offer("98", "a=rtpmap:98 PCMU/8000"))).toContain(
      "a=gpmd:98 vbd=yes\r\na=silenceSupp:off - - - -\r\na=ecan:fb off -\r\n",
    );
  });

  test("neither speech nor CLEARMODE is marked", () => {
    for (const each of [session("PCMA", 8, false), session("CLEARMODE", 97, true)])
      expect(writeSdp(each)).not.toMatch(/gpmd|silenceSupp|ecan/);
  });

  test.each([
    ["a=gpmd:98 vbd=yes", [98, 18, 0]],
    ["a=gpmd: 98 vbd=yes", [98, 18, 0]],
    ["a=gpmd:98 dsd=no;vbd=yes;ecan=off", [98, 18, 0]],
    ["a=gpmd:98 vbd=no", [18, 0, 98]],
    ["a=gpmd:99 vbd=yes", [18, 0, 98]],
  ])("with %s the order is %j", (line, order) => {
    const { formats } = readSdp(offer("18 0 98", "a=rtpmap:98 PCMU/8000", line));
    expect(formats.map(({ payloadType }) => payloadType)).toEqual(order);
  });
});

test("RFC 3551 6: compressing codecs are known, also by their static types", () => {
  const named = readSdp(offer("3 4 9 18")).formats.map(({ codec }) => codec);
  expect(named).toEqual(["GSM", "G723", "G722", "G729"]);
  const all = [
    ...named,
    "AMR-WB",
    "opus",
    "iLBC",
    "G726-32",
    "GSM-EFR",
    "PCMA",
    "CLEARMODE",
    "telephone-event",
    "CN",
  ];
  expect(all.filter((codec) => !isCompressing(codec))).toEqual([
    "PCMA",
    "CLEARMODE",
    "telephone-event",
    "CN",
  ]);
});
