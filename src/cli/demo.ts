/** `iwf demo`: calls through a real gateway, with the data compared both ways. */

import { setTimeout as sleep } from "node:timers/promises";
import { CAUSE } from "../../codecs/cause.js";
import { count } from "../admin/view/words.js";
import { createLog } from "../gateway/log.js";
import { DMS_NUMBER, HOST_NUMBER, METER_NUMBER, openNetwork, type Network } from "../sim/network.js";
import { openNmtCell } from "../sim/nmt/network-demo.js";
import { BUSY_NUMBER } from "../sim/pstn.js";
import { Caller, type DemoCall } from "./demo-call.js";
import { interrupted } from "./signals.js";

// prettier-ignore
const IN_TURN: readonly DemoCall[] = [
  { title: "non-transparent 9600 bit/s over a SIP trunk to a V.32 modem, with V.42", called: "5550032", cbst: "7,0,1", octets: 2000 },
  { title: "non-transparent 9600 bit/s to a TCP host", called: HOST_NUMBER, cbst: "71,0,1", octets: 2000 },
  { title: "transparent 9600 bit/s to a TCP host", called: HOST_NUMBER, cbst: "71,0,0", octets: 1500 },
  { title: "transparent 4800 bit/s 7E1 on a half-rate channel to a TCP host, which hangs up", called: HOST_NUMBER, cbst: "70,0,0", format: "7E1", halfRate: true, octets: 500, clearedBy: "far end" },
  { title: "transparent 9600 bit/s over a SIP trunk to an ISDN terminal", called: "5554321", cbst: "71,0,0", octets: 1000 },
  { title: "a TCP head-end polls a mobile, non-transparent at 9600 bit/s", called: METER_NUMBER, cbst: "71,0,1", octets: 1000, clearedBy: "far end" },
  { title: "transparent 300 bit/s over a SIP trunk to a V.21 modem", called: "5551234", cbst: "1,0,0", octets: 60 },
  { title: "an NMT-450 mobile, with DMS over a SIP trunk to a V.22bis modem", called: DMS_NUMBER, octets: 150 },
];

/** Their lengths differ, so that they end at different times. */
// prettier-ignore
const TOGETHER: readonly DemoCall[] = [
  { title: "non-transparent 9600 bit/s to a V.32 modem", called: "5550032", cbst: "7,0,1", octets: 600, seconds: 170 },
  { title: "non-transparent 2400 bit/s to a V.22bis modem", called: "5550022", cbst: "4,0,1", octets: 150, seconds: 110 },
  { title: "transparent 9600 bit/s to an ISDN terminal", called: "5554321", cbst: "71,0,0", octets: 500, seconds: 70 },
  { title: "non-transparent 9600 bit/s to a TCP host, which hangs up", called: HOST_NUMBER, cbst: "71,0,1", octets: 700, seconds: 20, clearedBy: "far end" },
  { title: "an NMT-450 mobile, with DMS to a V.22bis modem", called: DMS_NUMBER, octets: 30, seconds: 90 },
  { title: "to a number that is always busy", called: BUSY_NUMBER, cbst: "7,0,1", octets: 1 },
];
const [REDIAL_MS, BUSY_REDIAL_MS] = [3000, 45_000];

const say = (text: string): boolean => process.stdout.write(`${text}\n`);

class Demo {
  readonly caller = new Caller();
  readonly stop = new AbortController();
  startedAt = Date.now();
  compared = 0;
  failed = 0;
  /** Calls that an operator has hung up, and that have not been accounted for. */
  hungUp = 0;
  private placed = 0;

  async inTurn(network: Network): Promise<void> {
    for (const plan of IN_TURN) {
      say(`\nCall ${++this.placed}: ${plan.title}`);
      this.startedAt = Date.now();
      const { passed, comparison } = await this.caller.place(plan, network);
      if (this.stop.signal.aborted) return;
      for (const line of comparison) say(`  ${line}`);
      this.count(passed);
    }
  }

  async repeat(plan: DemoCall, network: Network): Promise<void> {
    const { signal } = this.stop;
    const busy = plan.called === BUSY_NUMBER;
    for (;;) {
      const name = `Call ${++this.placed}`;
      say(`${name}: ${plan.title}`);
      const { passed, cutShort, cause, comparison } = await this.caller.place(plan, network);
      if (signal.aborted) return;
      if (busy && cause === CAUSE.userBusy) say(`${name} was refused, as it should be.`);
      else if (!passed && cutShort && this.hungUp > 0) {
        this.hungUp--;
        say(`${name} was hung up by an operator. Its data was right until then.`);
      } else {
        say([`${name} ended with cause ${cause}`, ...comparison].join("\n  "));
        this.count(passed && !busy);
      }
      if (await sleep(busy ? BUSY_REDIAL_MS : REDIAL_MS, false, { signal }).catch(() => true)) return;
    }
  }

  private count(passed: boolean): void {
    this.compared++;
    if (!passed) this.failed++;
  }
}

export async function demo(stay: boolean): Promise<void> {
  const run = new Demo();
  const log = createLog("info", ({ call, msg }) => {
    if (/^ended .*An operator/.test(msg)) run.hungUp++;
    if (call === undefined) say(msg);
    // The accounts of calls that run together are on the page.
    else if (!stay) say(`  ${((Date.now() - run.startedAt) / 1000).toFixed(1).padStart(4)} s  ${msg}`);
  });
  say("A real gateway, between a simulated MSC, NMT base station and PSTN on loopback.");
  const network = await openNetwork(log, run.caller.answer, await openNmtCell());
  void interrupted().then(() => {
    run.stop.abort();
    return network.close();
  });
  if (stay) say(`\nWatch the calls at ${network.adminUrl}/\nThey go on until you press Ctrl-C.\n`);
  try {
    await (stay ? Promise.all(TOGETHER.map((plan) => run.repeat(plan, network))) : run.inTurn(network));
  } finally {
    await network.close();
  }
  const { compared, failed } = run;
  say(
    failed === 0
      ? `\nAll data arrived in ${count(compared, "call")}.`
      : `\n${failed} of ${compared} calls failed.`,
  );
  process.exitCode = failed === 0 && (stay || compared === IN_TURN.length) ? 0 : 1;
}
