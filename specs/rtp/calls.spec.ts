import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, test } from "vitest";
import { expectDataBothWays, openBench } from "../support/bench.js";
import { V21_FIELDS } from "../support/mncc-octets.js";
import { modemTerminal } from "../support/modem-terminal.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { until } from "../support/until.js";
import { withRtcp } from "./pair.js";
import { readByRtpJs, writeByRtpJs } from "./rtp-js.js";
import { openTrunk, TRUNK_SSRC } from "./trunk.js";

const PLAN = { modulation: "V.22bis", userRate: 2400, fixedRate: true };
const OPTIONS = {
  10: { packetMs: 10 },
  20: { packetMs: 20 },
  30: { packetMs: 30 },
  40: {},
  50: { nat: true },
};

let bench;
const ends = {};
beforeAll(async () => {
  const [trunks, routes] = [{}, []];
  for (const [called, options] of Object.entries(OPTIONS)) {
    const terminal = modemTerminal("answerer", PLAN);
    ends[called] = { terminal, trunk: await openTrunk(terminal, options) };
    trunks[`t${called}`] = { peer: ends[called].trunk.peer, latch: options.nat ?? false };
    routes.push({ called, to: `trunk:t${called}` });
  }
  bench = await openBench({ hosts: 0, trunks, routes });
  withRtcp(bench.msc);
});

async function dial(called) {
  const bearer = { ...V21_FIELDS, modem_type: 3 };
  return { ...ends[called], call: await bench.msc.dial(called, { mobile: new NaiveMobile(2400), bearer }) };
}

describe.concurrent("RTP in a modem call", () => {
  test.each(["10", "20", "30"])(
    "RFC 3551 4.2: V.22bis passes in a trunk's packets of %s ms",
    async (packetMs) => {
      const { call, terminal, trunk } = await dial(packetMs);
      await expectDataBothWays(call.mobile, terminal);
      await call.hangUp();
      const { rtp, leg } = (await bench.gateway.recordOf(call)).fixed;
      expect(leg.modem).toBe("V.22bis");
      expect(rtp).toMatchObject({ lostMs: 0, late: 0, ignored: 0, restarts: 0, foreign: 0 });
      expect((rtp.received * packetMs) / (rtp.sent * 20)).toSatisfy((ratio) => ratio > 0.8 && ratio < 1.2);
      expect(new Set(trunk.packets.map(({ payload }) => payload.length))).toEqual(new Set([160]));
    },
  );

  test("a trunk with latch is heard and answered at the source of its packets", async () => {
    const { call, terminal } = await dial("50");
    await expectDataBothWays(call.mobile, terminal);
  });

  test("RFC 3550 6: both legs report and say BYE, and the trunk's reports reach the record", async () => {
    const { call, trunk } = await dial("40");
    const mobileReports = [];
    call.rtcp.on("message", (datagram) => mobileReports.push(readByRtpJs(datagram)));
    trunk.onReport = async (datagram) => {
      const { ssrc, sender } = readByRtpJs(datagram);
      const lastReport = (sender.ntpSeconds % 65536) * 65536 + (sender.ntpFraction >>> 16);
      // Of 450 ms it owns up to 250, so that the rest looks like the network's.
      await sleep(450);
      const blocks = [{ ssrc, packetsLost: 4, jitter: 24, lastReport, delay: 16384 }];
      if (trunk.onReport) trunk.sendRtcp(writeByRtpJs({ ssrc: TRUNK_SSRC, blocks }));
    };
    await until(() => trunk.reports.length > 1 && mobileReports.length > 0);
    trunk.onReport = undefined;
    await call.hangUp();
    const { rtp } = (await bench.gateway.recordOf(call)).fixed;
    const reports = () => trunk.reports.map(({ datagram }) => readByRtpJs(datagram));
    await until(() => reports().at(-1).bye && mobileReports.at(-1).bye);

    expect(rtp.peer).toMatchObject({ lostPackets: 4, jitterMs: 3 });
    expect(rtp.peer.roundTripMs).toSatisfy((ms) => ms >= 195 && ms < 3000);
    expect(reports()[1]).toMatchObject({
      ...{ ssrc: trunk.packets[0].ssrc, bye: false },
      blocks: [{ ssrc: TRUNK_SSRC, packetsLost: 0 }],
    });
    // The BYE comes on another socket than the last packets, and may be read first.
    await until(() => trunk.packets.length >= reports().at(-1).sender.packets);
    expect(reports().at(-1).sender.packets).toBe(trunk.packets.length);
    expect(trunk.reports[0].port).toBe(trunk.gatewayPort + 1);
    expect(mobileReports[0].ssrc).toBe(call.downlink[0].ssrc);
  });
});
