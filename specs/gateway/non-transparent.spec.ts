import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { exchange, openBench, testData } from "../support/bench.js";
import { spawnIwf } from "../support/iwf.js";
import { NaiveRlpMobile } from "../support/naive-rlp-mobile.js";
import { seededRandom } from "../support/random.js";
import { openHost } from "../support/tcp-host.js";
import { until } from "../support/until.js";

vi.setConfig({ maxConcurrency: 20 });

const NON_TRANSPARENT = { transp: 1 };
const [XON, XOFF, IAC, BRK] = [0x11, 0x13, 255, 243];

let bench, inBand, telnet;
beforeAll(async () => {
  [inBand, telnet] = [await openHost(), await openHost()];
  const routes = [
    { called: "1", to: inBand.to, flowControl: "xon-xoff" },
    { called: "2", to: telnet.to.replace("tcp:", "telnet:") },
  ];
  bench = await openBench({ hosts: 12, routes });
});

const callHost = ({ mobile = new NaiveRlpMobile(), bearer, ...rest } = {}) =>
  bench.callHost({ mobile, bearer: { ...NON_TRANSPARENT, ...bearer }, ...rest });

async function callNumber(called, host) {
  const mobile = new NaiveRlpMobile();
  const call = await bench.msc.dial(called, { mobile, bearer: NON_TRANSPARENT });
  const connection = await host.connection();
  await until(() => mobile.up && mobile.flushed, "the RLP link");
  return { call, mobile, host: connection };
}

describe.concurrent("09.07 9.2.4: a non-transparent call through the built command", () => {
  test.each([
    ["12 kbit/s", 9600, {}, 12],
    ["6 kbit/s", 4800, {}, 6],
    ["6 kbit/s at half rate", 4800, { halfRate: true }, 6],
    ["12 kbit/s, though the bearer says 2400", 9600, { bearer: { user_rate: 3 } }, 12],
  ])("carries all octet values both ways at %s", async (_, rate, options, radioRate) => {
    const ends = await callHost({ mobile: new NaiveRlpMobile(rate), ...options });
    const { up, down } = await exchange(ends, 3);
    await until(() => ends.mobile.flushed);
    await ends.call.hangUp();
    expect([ends.host.received, ends.mobile.received]).toEqual([up, down]);
    expect(await bench.gateway.recordOf(ends.call)).toMatchObject({
      cause: 16,
      mobile: { leg: { radioRate } },
      fixed: { delivered: up.length },
    });
  });

  test("recovers from lost frames and lost packets", async () => {
    const random = seededRandom(5);
    const mobile = Object.assign(new NaiveRlpMobile(), { loses: () => mobile.up && random() < 0.05 });
    const ends = await callHost({
      mobile,
      network: (datagram, index) => (index % 37 === 36 ? [] : [datagram]),
    });
    const { up, down } = await exchange(ends, 3);
    await ends.call.hangUp();
    expect([ends.host.received, mobile.received]).toEqual([up, down]);
    const { leg } = (await bench.gateway.recordOf(ends.call)).mobile;
    expect(Math.min(leg.retransmissions, leg.rejects, leg.badFrames)).toBeGreaterThan(0);
  });

  test("delivers all that a host sent before the link was up and before it closed, then sends DISC and clears", async () => {
    const data = testData(6000);
    const { call, mobile } = await callHost({ serve: (socket) => socket.end(data) });
    expect(await call.ended()).toBe(16);
    expect([mobile.received, mobile.heard.at(-1)]).toEqual([data, "DISC"]);
    expect(await bench.gateway.recordOf(call)).toMatchObject({
      clearedBy: "fixed",
      mobile: { delivered: 6000, undelivered: 0 },
    });
  });

  test("holds a host back while the mobile says X, and loses nothing", async () => {
    const data = testData(6000);
    const { mobile, host } = await callHost();
    mobile.flowControl(true);
    await until(() => mobile.up && mobile.flushed);
    host.socket.write(data);
    await sleep(1500);
    expect(mobile.received).toHaveLength(0);
    mobile.flowControl(false);
    await until(() => mobile.received.length >= data.length);
    expect(mobile.received).toEqual(data);
  });

  test("answers the mobile's DISC with UA, and clears normally", async () => {
    const { call, mobile, host } = await callHost();
    mobile.write(Buffer.from("bye"));
    await until(() => mobile.up && mobile.flushed);
    mobile.say({ type: "DISC", poll: true });
    expect(await call.ended()).toBe(16);
    expect(await bench.gateway.recordOf(call)).toMatchObject({ clearedBy: "mobile" });
    expect([mobile.heard.at(-1), host.received.toString()]).toEqual(["UA", "bye"]);
  });

  test("releases with a cause, and counts what was lost, when the radio goes", async () => {
    const { call, mobile, host } = await callHost();
    await until(() => mobile.up && mobile.flushed);
    mobile.loses = () => true;
    host.socket.write("into the void");
    expect(await call.ended()).toBe(102);
    expect(await bench.gateway.recordOf(call)).toMatchObject({
      reason: expect.stringContaining("RLP link failed"),
      mobile: { delivered: 0, undelivered: 13 },
    });
  });

  test("9.2.4.5: XON and XOFF work both ways on an xon-xoff route, and never cross the radio", async () => {
    const { mobile, host } = await callNumber("1", inBand);
    mobile.flowControl(true);
    await until(() => host.received.length === 1);
    mobile.flowControl(false);
    await until(() => host.received.length === 2);
    host.socket.write(Buffer.of(97, XOFF, 98));
    await until(() => mobile.wasStopped && mobile.received.length === 2);
    mobile.write(Buffer.from("c"));
    host.socket.write(Buffer.of(XON));
    await until(() => host.received.length === 3);
    expect([[...host.received], mobile.received.toString()]).toEqual([[XOFF, XON, 99], "ab"]);
  });

  test("9.2.4.7: a break crosses a telnet route both ways in its place, and is acknowledged", async () => {
    const { mobile, host } = await callNumber("2", telnet);
    mobile.write(Buffer.from("a"));
    mobile.sendBreak();
    mobile.write(Buffer.from("b"));
    host.socket.write(Buffer.of(99, IAC, BRK, 100));
    await until(
      () => mobile.received.length === 2 && mobile.breakAcknowledgements === 1 && host.received.at(-1) === 98,
    );
    expect([[...host.received.subarray(-4)], mobile.received.toString(), mobile.breaks]).toEqual([
      [97, IAC, BRK, 98],
      "cd",
      [1],
    ]);
  });

  test("iwf dial echoes text through the 14.5 kbit/s channel with V.42bis", async () => {
    const text = "Meter 4711 reads 123456 kWh. ".repeat(500);
    const run = spawnIwf("dial", "2323", "--bearer", "75,0,1", "--compress");
    run.child.stdin.end(text);
    await run.exited;
    expect([run.code, run.stdout.toString(), run.stderr]).toEqual([
      0,
      text,
      expect.stringContaining("CONNECT 14400"),
    ]);
  });
});
