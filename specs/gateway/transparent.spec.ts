import { beforeAll, describe, expect, test, vi } from "vitest";
import { exchange, openBench, testData } from "../support/bench.js";
import { framesIn, NaiveMobile } from "../support/naive-mobile.js";
import { openUdp, readRtpOctets, rtpOctets } from "../support/rtp-peer.js";
import { until } from "../support/until.js";

vi.setConfig({ maxConcurrency: 20 });

let bench;
beforeAll(async () => void (bench = await openBench({ hosts: 40, media: { workers: 2 } })));

/** Data both ways at once, then a normal clearing, with not one character more or less. */
async function expectCleanCall(options) {
  const ends = await bench.callHost(options);
  const { call, mobile, host } = ends;
  const { up, down } = await exchange(ends);
  expect(await call.hangUp()).toBe(16);
  await until(() => host.closed);
  expect(host.received).toEqual(up);
  expect(mobile.received).toEqual(down);
  expect(mobile.faults).toEqual([]);
  return { call, record: await bench.gateway.recordOf(call) };
}

describe.concurrent("09.07 9.2.3: a transparent call carries data both ways to a TCP host", () => {
  test.each([
    [9600, "8N1", "full"],
    [9600, "7E1", "full"],
    [9600, "8O2", "full"],
    [4800, "8N2", "full"],
    [4800, "7O1", "half"],
    [2400, "8E1", "full"],
    [2400, "7N1", "half"],
    [1200, "7M2", "full"],
    [1200, "8N1", "half"],
    [300, "8N1", "full"],
    [300, "7S1", "half"],
  ])("%i bit/s %s at %s rate", async (rate, format, channel) => {
    await expectCleanCall({
      mobile: new NaiveMobile(rate, format),
      halfRate: channel === "half",
      noise: 0.15,
    });
  });

  test.each([300, 2400, 9600])("9.2.3.4: a mobile that is already ON at %i bit/s, in noise", async (rate) => {
    await expectCleanCall({ mobile: Object.assign(new NaiveMobile(rate), { on: true }), noise: 0.15 });
  });

  test("11: frames that start anywhere in a packet, and again after a slip", async () => {
    let [stream, slip] = [Buffer.alloc(13, 0xff), 0];
    const network = (datagram) => {
      stream = Buffer.concat([stream, Buffer.alloc(slip, 0xff), datagram.subarray(12)]);
      const shifted = Buffer.concat([datagram.subarray(0, 12), stream.subarray(0, 160)]);
      [stream, slip] = [stream.subarray(160), 0];
      return [shifted];
    };
    const ends = await bench.callHost({ network });
    const { call, host } = ends;
    const first = await exchange(ends, 0.2);
    expect(host.received).toEqual(first.up);
    slip = 7;
    const slippedAt = call.blocks;
    await until(() => call.blocks > slippedAt + 25);
    // The frames of the slip itself are errors, which a transparent call passes on.
    ends.mobile.write(first.up.reverse());
    await until(() => host.received.subarray(-first.up.length).equals(first.up));
    await call.hangUp();
    expect((await bench.gateway.recordOf(call)).mobile.leg.syncLosses).toBe(1);
  });

  test("9.2.1.2: a host takes a call that names a modem", async () => {
    await expectCleanCall({ bearer: { transfer: 2, rate_adaption: 0, modem_type: 6 } });
  });

  test.each([2, 3])('"both" (%i) is answered with transparent, and the rest unchanged', async (transp) => {
    const { call } = await expectCleanCall({ mobile: new NaiveMobile(4800, "7E1"), bearer: { transp } });
    expect((await call.message("CALL_PROC_REQ")).bearer).toMatchObject({
      ...{ transp: 0, transfer: 1, rate_adaption: 1, async: 1, speech_ver: -1 },
      ...{ user_rate: 4, interm_rate: 2, nr_data_bits: 7, parity: 2, nr_stop_bits: 1 },
    });
  });

  test("9.2.3.4: the downlink is 1/OFF until the mobile's frames come, and for timer T after", async () => {
    let silent = true;
    const { call, mobile } = await bench.callHost({
      mobile: Object.assign(new NaiveMobile(), { on: true }),
      network: (datagram) => (silent ? [] : [datagram]),
      serve: (socket) => socket.write("early"),
    });
    await until(() => call.downlink.length >= 60);
    expect(mobile.networkOn).toBe(false);
    const before = call.downlink.length;
    silent = false;
    await until(() => mobile.received.length >= 5);

    const frames = call.downlink.flatMap(({ payload }) => framesIn(payload, 9600));
    const held = frames.findIndex(({ data, status }) => [...data, ...status].includes(0));
    expect(5 * (held - 4 * before)).toBeGreaterThanOrEqual(500);
    expect(String(mobile.received)).toBe("early");
    await call.hangUp();
  });

  test.each([
    [9600, 120, "011"],
    [2400, 97, "110"],
    [300, 120, "100"],
  ])("the downlink at %i bit/s, payload type %i, is as OsmoBTS needs it", async (rate, payloadType, e) => {
    const { call } = await expectCleanCall({ mobile: new NaiveMobile(rate), payloadType });
    const connect = await call.message("RTP_CONNECT");
    expect(connect).toMatchObject({ address: "127.0.0.1", payloadType });
    expect(connect.sdp).toContain(`m=audio ${connect.port} RTP/AVP ${payloadType}\r\n`);
    expect(connect.sdp).toContain(`a=rtpmap:${payloadType} CLEARMODE/8000\r\n`);
    expect(connect.port).toBeGreaterThanOrEqual(bench.ports.first);
    expect(connect.port).toBeLessThanOrEqual(bench.ports.last);

    const [first] = call.downlink;
    call.downlink.forEach(({ payload, ...header }, i) => {
      expect(header).toEqual({
        ...{ firstOctet: 0x80, marker: false, payloadType, port: connect.port, ssrc: first.ssrc },
        sequence: (first.sequence + i) % 2 ** 16,
        timestamp: (first.timestamp + 160 * i) % 2 ** 32,
      });
      for (const frame of framesIn(payload, rate)) expect(frame.e.slice(0, 3).join("")).toBe(e);
    });
  });
});

describe.concurrent("RFC 3550: no byte is lost or added by", () => {
  /** Applies `change(datagram, n, call)` to the packets that carry the mobile's data. */
  function duringData(change) {
    let n = 0;
    return (datagram, _, call) =>
      call.mobile.networkOn && !call.mobile.flushed ? change(datagram, n++, call) : [datagram];
  }

  test("packets that come in threes, last first", async () => {
    const held = [];
    await expectCleanCall({ network: (datagram) => (held.unshift(datagram) === 3 ? held.splice(0) : []) });
  });

  test("duplicates, at once and late", async () => {
    const past = [];
    const network = (datagram) => (past.push(datagram), [datagram, datagram, past.at(-8) ?? datagram]);
    const { record } = await expectCleanCall({ network });
    expect(record.mobile.rtp.late).toBeGreaterThan(100);
  });

  test("a wrap of sequence number and timestamp", async () => {
    const mobile = new NaiveMobile();
    const rtp = { sequence: 2 ** 16 - 100, timestamp: 2 ** 32 - 160 * 110 };
    const ends = await bench.callHost({ mobile, rtp });
    const { up } = await exchange(ends, 3);
    expect(ends.host.received).toEqual(up);
    await ends.call.hangUp();
    expect((await bench.gateway.recordOf(ends.call)).mobile.rtp).toMatchObject({ restarts: 0, lostMs: 0 });
  });

  test("a new SSRC, with other numbers", async () => {
    const network = duringData((datagram, n, call) => {
      if (n === 20) Object.assign(call.header, { ssrc: 42, sequence: 50_000, timestamp: 3e9 });
      return [datagram];
    });
    expect((await expectCleanCall({ network })).record.mobile.rtp.restarts).toBe(1);
  });

  test("datagrams that are not the call's RTP", async () => {
    const network = duringData((datagram, n) => {
      const header = readRtpOctets(datagram);
      const strays = [
        Buffer.alloc(0),
        Buffer.of(0x23),
        datagram.subarray(0, 11),
        datagram.subarray(0, 12),
        Buffer.from("80c8000600000001" + "00".repeat(20), "hex"),
        Buffer.concat([Buffer.of(0x40), datagram.subarray(1, 12), Buffer.alloc(160)]),
        rtpOctets({ ...header, payloadType: 8 }, Buffer.alloc(160)),
        rtpOctets({ ...header, ssrc: n }, Buffer.alloc(160)),
        testData(1400, n + 1),
      ];
      return [strays[n % strays.length], datagram];
    });
    expect((await expectCleanCall({ network })).record.mobile.rtp.ignored).toBeGreaterThan(30);
  });

  test("the same stream from a port that was not announced", async () => {
    const stranger = await openUdp();
    const network = duringData((datagram, _, call) => {
      const ahead = {
        ...call.header,
        sequence: call.header.sequence + 2,
        timestamp: call.header.timestamp + 320,
      };
      stranger.send(rtpOctets(ahead, Buffer.alloc(160, 0x3f)), call.remotePort, "127.0.0.1");
      return [datagram];
    });
    await expectCleanCall({ network }).finally(() => stranger.close());
  });
});
