import { appendFileSync, mkdirSync, rmSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { atEnd } from "../support/iwf.js";
import { reservePorts } from "../support/ports.js";
import { until } from "../support/until.js";
import { openDesk } from "./support.js";

let desk;
beforeAll(async () => {
  const { first, release } = await reservePorts();
  atEnd(release);
  const at = (offset) => `127.0.0.1:${first + offset}`;
  const channel = { number: 88, use: "combined", listen: `udp:${at(0)}`, peer: `udp:${at(2)}` };
  desk = await openDesk({
    trunks: { pstn: { peer: `tcp:${at(4)}` } },
    nmt: { system: 450, stations: { hill: { trafficArea: "68", channels: [channel] } } },
  });
});

/** Waits for a warning, and gives the status and the lines of the metrics. */
async function warned(pattern) {
  let status;
  const probe = async () =>
    (status = await desk.get("/api/status")).warnings.some((text) => pattern.test(text));
  await until(probe, () => `${pattern} in ${status.warnings}`);
  return { status, metrics: (await desk.gateway.get("/metrics")).text.split("\n") };
}

describe.concurrent(
  "what needs an operator shows in the status and the metrics, while the gateway stays ready",
  () => {
    test("a trunk that cannot be reached", async () => {
      await desk.msc.dial("5551", { bearer: { transfer: 2, rate_adaption: 0, modem_type: 6 } });
      const { status, metrics } = await warned(/^Trunk pstn is down/);
      expect(status).toMatchObject({ problem: null, trunks: [{ state: "down" }] });
      expect(metrics).toContain('iwf_peer_up{kind="trunk",name="pstn"} 0');
    });

    test("a reload of a bad file", async () => {
      appendFileSync(desk.file, "rutes: []\n");
      desk.gateway.child.kill("SIGHUP");
      expect((await warned(/^The last reload failed.*rutes/)).metrics).toContain("iwf_reload_failed 1");
    });

    test("call records that cannot be written", async () => {
      await until(() => {
        rmSync(desk.config.records, { force: true });
        return mkdirSync(desk.config.records, { recursive: true });
      });
      await desk.msc.dial("999");
      expect((await warned(/EISDIR/)).metrics).toContain('iwf_write_failing{what="records"} 1');
    });

    test("an NMT channel with no base station, which still takes an order", async () => {
      const { status, metrics } = await warned(/^NMT channel 88 of hill: No RTP/);
      expect(status.stations).toMatchObject([{ name: "hill", channels: [{ number: 88, up: false }] }]);
      expect(metrics).toContain('iwf_nmt_channel_up{station="hill",channel="88"} 0');
      const order = (channel) =>
        desk.api("POST", "/api/stations/hill/orders", { channel, order: "alarmReset" });
      expect([(await order(88)).status, (await order(89)).status]).toEqual([202, 404]);
    });
  },
);
