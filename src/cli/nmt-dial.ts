/** `iwf nmt dial`: a simulated NMT mobile and its base stations, with a DMS call on standard input and output. */

import { setTimeout as sleep } from "node:timers/promises";
import { encodeTrafficArea } from "../../codecs/nmt/values.js";
import { compileDsp, createDsp } from "../../dsp/index.js";
import { DmsCall } from "../sim/nmt/mobile-data.js";
import type { NmtMobile } from "../sim/nmt/mobile.js";
import { NmtNetwork } from "../sim/nmt/network.js";
import { cannotOpen } from "../sim/nmt/ss/rtp-lines.js";
import { readSite } from "./nmt-lines.js";
import type { NmtDialOptions } from "./nmt.js";
import { interrupted } from "./signals.js";

/** After the end of its input the mobile hangs up once nothing has come for this long. */
const LAST_REPLY_MS = 3000;
/** For a calling channel, and for the clearing frames to go out. */
const [SERVICE_MS, CLEARING_MS] = [30_000, 2000];
const POLL_MS = 50;

const say = (text: string): boolean => process.stderr.write(`${text}\n`);

/** Gives false at the limit, or once `signal` is aborted. */
async function until(condition: () => boolean, signal?: AbortSignal, limitMs = Infinity): Promise<boolean> {
  const deadline = Date.now() + limitMs;
  while (!condition()) {
    if (signal?.aborted || Date.now() > deadline) return false;
    await sleep(POLL_MS);
  }
  return true;
}

/** Gives whether the call was made and ended soundly. */
async function converse(call: DmsCall, mobile: NmtMobile, signal: AbortSignal): Promise<boolean> {
  const { terminal } = call;
  let [over, busyAt] = [false, Date.now()];
  void call.ended.then(() => (over = true));
  terminal.on("data", () => (busyAt = Date.now())).pipe(process.stdout, { end: false });
  await until(() => over || mobile.state === "conversation", signal);
  if (mobile.state === "conversation") {
    say("CONNECT 1200");
    process.stdin.pipe(terminal);
  }
  await until(() => {
    if (!terminal.writableEnded || !terminal.sent || terminal.isPaused()) busyAt = Date.now();
    return over || Date.now() - busyAt > LAST_REPLY_MS;
  }, signal);
  call.hangUp();
  await until(() => mobile.state === "standby" || mobile.state === "searching", undefined, CLEARING_MS);
  say("NO CARRIER");
  return call.ended;
}

/** Without `called`, it answers a call instead. */
export async function dialNmt(called: string | undefined, options: NmtDialOptions): Promise<void> {
  const { system, lines, subscriber, station } = readSite(options, "MS");
  const { number, password, category } = subscriber;
  if (number === undefined)
    throw new Error("The mobile has no number. Give --mobile, or list one in nmt.subscribers.");
  const dsp = createDsp(await compileDsp());
  const network = new NmtNetwork(dsp, system);
  const stop = new AbortController();
  void interrupted().then(() => stop.abort());
  try {
    for (const line of lines) {
      const { channel, local, remote, ...rest } = line;
      const { unit } = await network
        .addChannel({ ...rest, number: channel, local, exchange: remote })
        .catch((cause: unknown) => {
          throw cannotOpen(line, cause);
        });
      // An exchange that has not missed the line since the last call sends no new order to start.
      unit.transceiver.on = true;
    }
    const channels = lines.map(({ channel }) => channel);
    const mobile = network.addMobile({
      number,
      band: [Math.min(...channels), Math.max(...channels)],
      ...(password !== undefined && { password }),
      ...(category && { category }),
      // A mobile that answers has to roam first, so that the exchange knows where it is.
      ...(station &&
        called !== undefined && { trafficArea: encodeTrafficArea(system, station.trafficArea, 0) }),
    });
    process.exitCode = 1;
    if (!(await until(() => mobile.lamps.service, stop.signal, SERVICE_MS))) {
      if (!stop.signal.aborted)
        say(`NO SERVICE: no calling channel was heard in ${SERVICE_MS / 1000} s. Is the exchange running?`);
      return;
    }
    if (mobile.lamps.roamingAlarm)
      say(`warning: the exchange did not confirm ${number}'s roaming. Is it a subscriber?`);
    if (called === undefined) say(`Waiting for a call to ${number}.`);
    const call = new DmsCall(dsp, mobile, called, options.bits === "7" ? 7 : 8);
    if (await converse(call, mobile, stop.signal)) process.exitCode = 0;
  } finally {
    process.stdin.destroy();
    network.close();
  }
}
