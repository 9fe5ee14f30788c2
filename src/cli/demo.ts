/** `iwf demo`: calls through a real gateway, with the data compared both ways. */

import { randomBytes } from "node:crypto";
import { connect } from "node:net";
import type { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { CAUSE } from "../../codecs/cause.js";
import { createLog } from "../gateway/log.js";
import type { MscCall } from "../sim/msc-call.js";
import { HOST_NUMBER, METER_NUMBER, openNetwork, type Network } from "../sim/network.js";
import { bearerOption, formatOption } from "./options.js";
import { interrupted } from "./signals.js";

interface DemoCall {
  readonly title: string;
  readonly called: string;
  readonly cbst: string;
  readonly format: string;
  readonly halfRate?: boolean;
  readonly octets: number;
  readonly clearedBy: "mobile" | "far end";
}

// prettier-ignore
const CALLS: readonly DemoCall[] = [
  { title: "non-transparent 9600 bit/s over a SIP trunk to a V.32 modem, with V.42", called: "5550032", cbst: "7,0,1", format: "8N1", octets: 2000, clearedBy: "mobile" },
  { title: "non-transparent 9600 bit/s to a TCP host", called: HOST_NUMBER, cbst: "71,0,1", format: "8N1", octets: 2000, clearedBy: "mobile" },
  { title: "transparent 9600 bit/s to a TCP host", called: HOST_NUMBER, cbst: "71,0,0", format: "8N1", octets: 1500, clearedBy: "mobile" },
  { title: "transparent 4800 bit/s 7E1 on a half-rate channel to a TCP host, which hangs up", called: HOST_NUMBER, cbst: "70,0,0", format: "7E1", halfRate: true, octets: 500, clearedBy: "far end" },
  { title: "transparent 9600 bit/s over a SIP trunk to an ISDN terminal", called: "5554321", cbst: "71,0,0", format: "8N1", octets: 1000, clearedBy: "mobile" },
  { title: "a TCP head-end polls a mobile, non-transparent at 9600 bit/s", called: METER_NUMBER, cbst: "71,0,1", format: "8N1", octets: 1000, clearedBy: "far end" },
  { title: "transparent 300 bit/s over a SIP trunk to a V.21 modem", called: "5551234", cbst: "1,0,0", format: "8N1", octets: 60, clearedBy: "mobile" },
];
const CALL_LIMIT_MS = 60_000;
const POLL_MS = 20;

const say = (text: string): boolean => process.stdout.write(`${text}\n`);

/** One end of a call: it sends random data, and keeps what arrives. */
class Station {
  readonly sent: Buffer;
  received = Buffer.alloc(0);
  stream: Duplex | undefined;

  constructor(plan: DemoCall) {
    const mask = (1 << formatOption(plan.format).dataBits) - 1;
    this.sent = Buffer.from(randomBytes(plan.octets).map((octet) => octet & mask));
  }

  attach(stream: Duplex): void {
    this.stream = stream;
    stream
      .on("data", (data: Buffer) => (this.received = Buffer.concat([this.received, data])))
      .write(this.sent);
  }
}

function compare(direction: string, from: Station, to: Station): boolean {
  const same = to.received.equals(from.sent);
  say(
    `  ${direction}: ${from.sent.length} bytes sent, ${to.received.length} received, ${same ? "identical" : "DIFFERENT"}`,
  );
  return same;
}

/** Gives nothing if the gateway closes the connection and calls no mobile. */
function poll({ msc, pollingPort }: Network, far: Station): Promise<MscCall | undefined> {
  return new Promise((resolve) => {
    msc.handsets.set(METER_NUMBER, {
      called(call) {
        call.answer();
        resolve(call);
      },
    });
    const socket = connect({ host: "127.0.0.1", port: pollingPort, noDelay: true });
    far.attach(socket.on("error", () => undefined).on("close", () => resolve(undefined)));
  });
}

async function place(plan: DemoCall, network: Network, far: Station): Promise<boolean> {
  const mobile = new Station(plan);
  const bearer = { ...bearerOption(plan.cbst), format: formatOption(plan.format) };
  const call = await (plan.called === METER_NUMBER
    ? poll(network, far)
    : network.msc.dial({ called: plan.called, bearer, halfRate: plan.halfRate ?? false }));
  if (!call) return false;
  mobile.attach(call.terminal);

  const arrived = (): boolean => Math.min(mobile.received.length, far.received.length) >= plan.octets;
  const deadline = Date.now() + CALL_LIMIT_MS;
  while (!arrived() && !call.terminal.readableEnded && Date.now() < deadline) await sleep(POLL_MS);
  if (plan.clearedBy === "far end" && arrived()) far.stream?.end();
  else call.hangUp();
  const cause = await call.ended;
  // The gateway's last words on the call, and any stray character, come after the MSC's.
  await sleep(400);
  const results = [compare("mobile to far end", mobile, far), compare("far end to mobile", far, mobile)];
  return results.every(Boolean) && cause === CAUSE.normalClearing;
}

export async function demo(stay: boolean): Promise<void> {
  let startedAt = Date.now();
  const log = createLog("info", ({ call, msg }) => {
    say(call === undefined ? msg : `  ${((Date.now() - startedAt) / 1000).toFixed(1).padStart(4)} s  ${msg}`);
  });
  say("A real gateway, between a simulated MSC and a simulated PSTN on loopback.");
  let far: Station | undefined;
  const network = await openNetwork(log, (stream) => far?.attach(stream));
  if (stay) say("Calls go on until you press Ctrl-C.");

  const stop = new AbortController();
  void interrupted().then(() => {
    stop.abort();
    return network.close();
  });
  let [placed, failed] = [0, 0];
  try {
    for (; stay || placed < CALLS.length; placed++) {
      const plan = CALLS[placed % CALLS.length]!;
      say(`\nCall ${placed + 1}: ${plan.title}`);
      startedAt = Date.now();
      far = new Station(plan);
      const passed = await place(plan, network, far);
      if (stop.signal.aborted) break;
      if (!passed) failed++;
    }
  } finally {
    await network.close();
  }
  say(failed === 0 ? `\nAll data arrived in ${placed} calls.` : `\n${failed} of ${placed} calls failed.`);
  process.exitCode = failed === 0 && (stay || placed === CALLS.length) ? 0 : 1;
}
