import { describe, expect, test } from "vitest";
import { exchange, openBench, testData } from "../support/bench.js";
import { runGateway, writeConfig } from "../support/iwf.js";
import { helloOctets, mnccOctets } from "../support/mncc-octets.js";
import { MscPeer } from "../support/msc-peer.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { until } from "../support/until.js";

async function expectData(ends) {
  const { up, down } = await exchange(ends, 0.2);
  expect(ends.host.received).toEqual(up);
  expect(ends.mobile.received).toEqual(down);
}

describe.concurrent("the MNCC socket", () => {
  test("an absent MSC, and each wrong hello, is said plainly and once; the right one is attached", async () => {
    const written = await writeConfig();
    const gateway = await runGateway(written);
    await gateway.logged(/^Cannot reach the MSC at .*mncc \(ENOENT\)\. Is OsmoMSC running/);
    expect(await gateway.get("/healthz")).toMatchObject({
      status: 503,
      text: expect.stringMatching(/Cannot reach the MSC/),
    });
    expect((await gateway.get("/metrics")).text).toMatch(/^iwf_ready 0$/m);

    for (const [hello, complaint] of [
      [helloOctets({ version: 5 }), /too old for data calls: it speaks MNCC version 5/],
      [helloOctets({ version: 9 }), /newer than this gateway: it speaks MNCC version 9/],
      [helloOctets({ offsets: [100, 792, 808, 828] }), /unknown layout/],
      [Buffer.from("220 ready\r\n"), /did not start with an MNCC hello/],
    ]) {
      const msc = new MscPeer(written.mncc, { hello });
      await until(() => msc.connections >= 2);
      expect(await gateway.get("/healthz")).toEqual({ status: 503, text: expect.stringMatching(complaint) });
      expect(gateway.log().filter(({ msg }) => complaint.test(msg))).toMatchObject([{ level: "error" }]);
      expect(msc.messages).toEqual([]);
      msc.close();
    }
    new MscPeer(written.mncc);
    await gateway.healthy();
  });

  test("an MSC with the old size refuses data if it has no SDP (1.9), and serves it if it has (1.11)", async () => {
    const bench = await openBench({ hosts: 2, msc: { size: 1876 } });
    await bench.gateway.logged(/older than OsmoMSC 1\.12/);
    const call = await bench.msc.dial(bench.nextHost().called, { setup: { sdp: "" } });
    expect(await call.ended()).toBe(58);
    expect(call.messages).toMatchObject([{ type: "DISC_REQ", octets: { length: 1876 } }]);
    await bench.gateway.logged(/The MSC is too old for data calls/);
    await expectData(await bench.callHost());
  });

  test("an MSC that restarts in a call: the call ends, and the next one works", async () => {
    const bench = await openBench({ hosts: 2 });
    const lost = await bench.callHost();
    await expectData(lost);
    bench.msc.close();
    await until(() => lost.host.closed);
    expect(await bench.gateway.recordOf(lost.call)).toMatchObject({ cause: 38 });
    expect((await bench.gateway.get("/healthz")).status).toBe(503);

    bench.msc = new MscPeer(bench.mncc);
    await bench.gateway.healthy();
    await expectData(await bench.callHost());
    expect(bench.msc.messages.filter(({ callref }) => callref === lost.call.callref)).toEqual([]);
  });

  test("garbage, stray messages and a bad call do not harm a call in progress", async () => {
    const bench = await openBench({ hosts: 3 });
    const { msc, gateway } = bench;
    const good = await bench.callHost();
    let seed = 0;
    const babbling = { transmit: () => testData(160, ++seed), receive: () => undefined };
    const bad = await msc.dial(bench.nextHost().called, { mobile: babbling });
    await until(() => good.mobile.networkOn);

    const { callref } = good.call;
    for (const length of [1, 7, 8, 1896]) msc.send(testData(length, length));
    // Every type, with nonsense in every field.
    for (const type of [0x204, 0x205, ...Array.from({ length: 42 }, (_, i) => 0x100 + i)]) {
      for (const length of [200, 1896, 6000]) {
        const junk = testData(length, type + length);
        junk.writeUInt32LE(type);
        msc.send(junk);
      }
    }
    msc.send(Buffer.alloc(0));
    msc.send(helloOctets({ version: 1 }));
    msc.send(mnccOctets("DISC_IND", callref, { cause: 16 }).subarray(0, 100));
    for (const type of ["SETUP_COMPL_IND", "SETUP_RSP", "ALERT_REQ"]) good.call.send(type);
    await gateway.logged(/Ignored an MNCC message: DISC_IND is cut short/);
    bad.send("RTP_CONNECT");
    expect(await bad.ended()).toBe(47);

    const { up, down } = await exchange(good, 0.5);
    expect(good.host.received).toEqual(up);
    expect(good.mobile.received).toEqual(down);
    // A second SETUP_RSP would start the MSC's guard timer, and end the call three minutes later.
    expect(good.call.types.slice(4)).toEqual(["SETUP_RSP"]);
    expect(gateway.log().filter(({ level }) => level === "error")).toEqual([]);
    expect(msc.connections).toBe(1);
  });

  test("GSM 04.08 5.3.4.3: MODIFY, HOLD and DTMF are rejected, and the call goes on", async () => {
    const bench = await openBench();
    const ends = await bench.callHost({ mobile: new NaiveMobile(2400) });
    await until(() => ends.mobile.networkOn);
    for (const type of ["MODIFY_IND", "HOLD_IND", "START_DTMF_IND"]) ends.call.send(type);
    await expectData(ends);
    await ends.call.message("START_DTMF_REJ");
    expect(ends.call.messages.slice(5)).toMatchObject([
      { type: "MODIFY_REJ", cause: 58, bearer: { transfer: 1, user_rate: 3, speech_ver: -1 } },
      { type: "HOLD_REJ", cause: 29 },
      { type: "START_DTMF_REJ", cause: 63 },
    ]);
  });
});
