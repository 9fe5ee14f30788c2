import { expect, test } from "vitest";
import { ntpOf, writeRtcp } from "../../codecs/rtcp.js";
import { dissect } from "../isup/tshark.js";

test("RFC 3550 6.1: tshark reads our compound packets as we meant them, with no remark", () => {
  const sender = {
    ...ntpOf(Date.UTC(2020, 0, 2, 3, 4, 5, 500)),
    timestamp: 2 ** 32 - 1,
    packets: 250,
    octets: 40_000,
  };
  const block = {
    ssrc: 7,
    fractionLost: 64,
    packetsLost: 70_000,
    highestSequence: 65_599,
    jitter: 48,
    lastReport: 9,
    delay: 11,
  };
  const datagrams = [
    writeRtcp({ ssrc: 5, sender, blocks: [block] }, "sixteen+letters/"),
    writeRtcp({ ssrc: 5, blocks: [{ ...block, packetsLost: -2 }], bye: true }, "ab"),
  ];
  const [first, second, control] = dissect([...datagrams, datagrams[0].subarray(0, 40)], "rtcp", {
    ...{
      types: "rtcp.pt",
      name: "rtcp.sdes.text",
      time: "rtcp.timestamp.ntp",
      timestamp: "rtcp.timestamp.rtp",
    },
    ...{
      packets: "rtcp.sender.packetcount",
      octets: "rtcp.sender.octetcount",
      fraction: "rtcp.ssrc.fraction",
    },
    ...{ lost: "rtcp.ssrc.cum_nr", highest: "rtcp.ssrc.ext_high", jitter: "rtcp.ssrc.jitter" },
    ...{ last: "rtcp.ssrc.lsr", delay: "rtcp.ssrc.dlsr", lengthOk: "rtcp.length_check" },
  });
  const common = { fraction: "64", highest: "65599", jitter: "48", last: "9", delay: "11", lengthOk: "1" };
  expect(first).toEqual({
    ...{ ...common, types: "200,202", name: "sixteen+letters/", lost: "70000" },
    ...{
      time: "Jan  2, 2020 03:04:05.500000000 UTC",
      timestamp: "4294967295",
      packets: "250",
      octets: "40000",
    },
  });
  expect(second).toEqual({ ...common, types: "201,202,203", name: "ab", lost: "-2" });
  expect(control.remark).toBeDefined();
});
