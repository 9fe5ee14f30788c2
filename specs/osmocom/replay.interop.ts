import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, expect, test, vi } from "vitest";
import { openBench } from "../support/bench.js";
import { sdpFor } from "../support/mncc-octets.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { until } from "../support/until.js";
import { knownUplink, messageOf, scenario, TRANSPARENT_CALLS, uplinkOf } from "./scenarios.js";

vi.setConfig({ maxConcurrency: 20 });

let bench;
beforeAll(async () => void (bench = await openBench({ hosts: TRANSPARENT_CALLS.length })));

/** A recorded message of the MSC, with the reference, numbers and RTP port of this call. */
function adapted({ type, octets: recorded }, call, called) {
  const octets = Buffer.from(recorded);
  const { port } = call.socket.address();
  octets.writeUInt32LE(call.callref, 4);
  if (type === "SETUP_IND") {
    octets.write(`${called}\0`, 120);
    octets.write(`${call.calling}\0`, 172);
    octets.write(`${sdpFor(port)}\0`, 850);
  }
  if (type === "RTP_CREATE") {
    octets.writeUInt16BE(port, 10);
    octets.write(`${sdpFor(port)}\0`, 144);
  }
  return octets;
}

/** What the real MSC had heard from the app before it sent each of these. */
const AWAITS = { RTP_CREATE: "CALL_PROC_REQ", SETUP_COMPL_IND: "SETUP_RSP", REL_CNF: "REL_REQ" };

/** Plays the MSC's side with the recorded intervals. The clock stands still while the gateway is awaited. */
async function replay(recording, called, mobile) {
  const call = await bench.msc.open({ manual: true, mobile });
  const messages = recording.mncc.filter(({ fromMsc, type }) => fromMsc && type !== "HELLO");
  const events = [...messages, ...(recording.pcap ? uplinkOf(recording) : [])].sort((a, b) => a.t - b.t);
  let zero = performance.now() - 1000 * events[0].t;
  for (const event of events) {
    const early = zero + 1000 * event.t - performance.now();
    if (early > 0) await sleep(early);
    const awaited = event.payload ? "RTP_CONNECT" : AWAITS[event.type];
    if (awaited && !call.types.includes(awaited)) await call.message(awaited);
    zero = Math.max(zero, performance.now() - 1000 * event.t - 20);
    if (event.payload) {
      call.remotePort ??= (await call.message("RTP_CONNECT")).port;
      call.socket.send(event.payload, call.remotePort, "127.0.0.1");
    } else bench.msc.send(adapted(event, call, called));
  }
  return call;
}

test.concurrent.each(TRANSPARENT_CALLS)(
  "09.07 9.2.3.4: $name, replayed to iwf run, gives a host its data with nothing before it",
  async (recording) => {
    const host = Object.assign(bench.nextHost(), { serve: (socket) => socket.write("Welcome") });
    const { user_rate: rate, character_format: format } = recording.rtp;
    // OsmoMSC reports one stop bit, whatever the mobile has.
    const mobile = Object.assign(new NaiveMobile(rate, `${format.slice(0, 2)}1`), { on: true });
    const call = await replay(recording, host.called, mobile);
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

test.concurrent.each([
  "traps/speech-call-answered-with-clearmode",
  "traps/mo-bc-speech-then-fax",
  "traps/mo-bc-v120",
  "traps/mo-bc-v23-gets-2400",
])("the SETUP_IND of %s is refused with a cause coded as the MSC accepted it", async (name) => {
  const call = await bench.msc.open({});
  bench.msc.send(adapted(messageOf(scenario(name), "SETUP_IND", true), call, "7000"));
  await call.ended();
  await bench.gateway.recordOf(call);
  const accepted = messageOf(scenario("traps/mo-reject"), "REJ_REQ", false).octets;
  expect(call.types).toEqual(["DISC_REQ"]);
  expect(call.messages[0].octets.subarray(8)).toEqual(accepted.subarray(8));
});
