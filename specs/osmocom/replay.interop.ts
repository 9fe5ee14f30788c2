import { beforeAll, expect, test, vi } from "vitest";
import { openBench } from "../support/bench.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { until } from "../support/until.js";
import { replay } from "./replay.js";
import { knownUplink, TRANSPARENT_CALLS } from "./scenarios.js";

vi.setConfig({ maxConcurrency: 20 });

let bench;
beforeAll(async () => void (bench = await openBench({ hosts: TRANSPARENT_CALLS.length })));

test.concurrent.each(TRANSPARENT_CALLS)(
  "09.07 9.2.3.4: $name, replayed to iwf run, gives a host its data with nothing before it",
  async (recording) => {
    const host = Object.assign(bench.nextHost(), { serve: (socket) => socket.write("Welcome") });
    const { user_rate: rate, character_format: format } = recording.rtp;
    // OsmoMSC reports one stop bit, whatever the mobile has.
    const mobile = Object.assign(new NaiveMobile(rate, `${format.slice(0, 2)}1`), { on: true });
    const call = await bench.msc.open({ manual: true, mobile });
    await replay(bench.msc, recording, call, host.called);
    const connection = await host.connection();
    await until(() => connection.closed);

    const known = knownUplink(recording);
    expect(connection.received.subarray(0, known.length).toString("hex")).toBe(known.toString("hex"));
    expect([String(mobile.received), mobile.faults]).toEqual(["Welcome", []]);
    expect(await bench.gateway.recordOf(call)).toMatchObject({ cause: 16, clearedBy: "mobile" });

    const app = recording.mncc.filter(({ fromMsc }) => !fromMsc);
    expect(call.types).toEqual(app.map(({ type }) => type));
    call.messages.forEach(({ type, octets }, i) => {
      // RTP_CONNECT has our own port and SDP.
      const [start, end] = type === "RTP_CONNECT" ? [12, 144] : [8, undefined];
      expect(octets.length).toBe(app[i].length);
      expect(octets.subarray(start, end), type).toEqual(app[i].octets.subarray(start, end));
    });
  },
);
