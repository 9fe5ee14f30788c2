import { beforeAll, describe, expect, test, vi } from "vitest";
import { exchange, openBench, testData } from "../support/bench.js";
import { atEnd } from "../support/iwf.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { reservePorts } from "../support/ports.js";
import { until } from "../support/until.js";

vi.setConfig({ maxConcurrency: 20 });

let bench;
beforeAll(async () => {
  const unused = await reservePorts();
  atEnd(unused.release);
  bench = await openBench({ hosts: 15, routes: [{ called: "404", to: `tcp:127.0.0.1:${unused.last}` }] });
});

describe.concurrent("clearing", () => {
  test.each([9600, 300])("by the mobile at %i bit/s, right behind its last character", async (rate) => {
    const { call, mobile, host } = await bench.callHost({ mobile: new NaiveMobile(rate) });
    const data = testData(rate / 20);
    mobile.write(data);
    await until(() => mobile.flushed);
    expect(await call.hangUp()).toBe(16);
    await until(() => host.closed);
    expect(host).toMatchObject({ received: data, error: undefined });
    expect(call.types).toEqual([
      ...["RTP_CREATE", "CALL_PROC_REQ", "RTP_CONNECT", "ALERT_REQ", "SETUP_RSP", "REL_REQ"],
    ]);
    expect(await bench.gateway.recordOf(call)).toMatchObject({ clearedBy: "mobile", cause: 16 });
  });

  test.each([9600, 300])("by the host at %i bit/s, only after the mobile has its last data", async (rate) => {
    const ends = await bench.callHost({ mobile: new NaiveMobile(rate) });
    const { down } = await exchange(ends, 0.1);
    const last = testData(rate / 5, 3);
    ends.host.socket.end(last);
    expect(await ends.call.ended()).toBe(16);
    expect(ends.call.types.at(-1)).toBe("DISC_REQ");
    expect(ends.mobile.received).toEqual(Buffer.concat([down, last]));
    expect(await bench.gateway.recordOf(ends.call)).toMatchObject({
      clearedBy: "fixed",
      mobile: { delivered: down.length + last.length, undelivered: 0 },
    });
  });

  test("by a host that sends a banner and closes at once", async () => {
    const banner = "All lines are busy.\r\n";
    const { call, mobile } = await bench.callHost({ noise: 0.15, serve: (socket) => socket.end(banner) });
    expect(await call.ended()).toBe(16);
    expect(String(mobile.received)).toBe(banner);
  });

  test("by a host that closes at once with nothing to say", async () => {
    const { call } = await bench.callHost({ serve: (socket) => socket.end() });
    expect(await call.ended()).toBe(16);
    expect(await bench.gateway.recordOf(call)).toMatchObject({ clearedBy: "fixed" });
  });

  test("by a host's reset", async () => {
    const ends = await bench.callHost();
    await exchange(ends, 0.1);
    ends.host.socket.resetAndDestroy();
    expect(await ends.call.ended()).toBe(31);
    expect((await bench.gateway.recordOf(ends.call)).reason).toMatch(/broke \(ECONNRESET\)/);
  });

  test("by the MSC, with REL_IND, which gets no reply", async () => {
    const ends = await bench.callHost();
    await exchange(ends, 0.1);
    ends.call.send("REL_IND", { cause: 41 });
    await until(() => ends.host.closed);
    expect(await bench.gateway.recordOf(ends.call)).toMatchObject({ clearedBy: "mobile", cause: 41 });
    expect(ends.call.types.at(-1)).toBe("SETUP_RSP");
  });

  test("by a mobile that leaves data behind, which the record counts", async () => {
    const { call, mobile, host } = await bench.callHost({ mobile: new NaiveMobile(300) });
    host.socket.write(testData(2000));
    await until(() => mobile.received.length > 0);
    await call.hangUp();
    const { delivered, undelivered } = (await bench.gateway.recordOf(call)).mobile;
    expect(delivered + undelivered).toBe(2000);
    expect(undelivered).toBeGreaterThan(0);
    await bench.gateway.logged(new RegExp(`^${undelivered} characters for the mobile side were not`));
  });

  test("before the channel is assigned, so that the host is never called", async () => {
    const host = bench.nextHost();
    const call = await bench.msc.dial(host.called, { manual: true });
    await call.message("CALL_PROC_REQ");
    call.send("DISC_IND", { cause: 16 });
    await call.message("REL_REQ");
    expect(await bench.gateway.recordOf(call)).toMatchObject({ clearedBy: "mobile", answeredAt: null });
    expect(host.connections).toEqual([]);
  });

  test("when the MSC cannot create its RTP endpoint", async () => {
    const call = await bench.msc.dial(bench.nextHost().called, { manual: true });
    await call.message("CALL_PROC_REQ");
    call.send("RTP_CREATE");
    expect((await call.message("DISC_REQ")).cause).toBe(47);
    expect((await bench.gateway.recordOf(call)).reason).toMatch(/could not create an RTP endpoint/);
  });

  test("when the host refuses the connection: cause 27, and no answer", async () => {
    const call = await bench.msc.dial("404");
    expect(await call.ended()).toBe(27);
    expect(call.types).not.toContain("SETUP_RSP");
    expect(await bench.gateway.recordOf(call)).toMatchObject({
      answeredAt: null,
      reason: expect.stringMatching(/^The host 127.0.0.1:\d+ refused the connection.$/),
    });
  });
});
