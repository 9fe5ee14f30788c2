/** `iwf dial`: a simulated mobile on standard input and output. What a modem would say goes to standard error. */

import { setTimeout as sleep } from "node:timers/promises";
import { CAUSE, causeName } from "../../codecs/cause.js";
import { MOBILE_RLP } from "../sim/assignment.js";
import type { MscCall } from "../sim/msc-call.js";
import type { Handset, SimulatedMsc } from "../sim/msc.js";
import { attachMsc } from "./attach-msc.js";
import { checkDialOptions, type DialOptions } from "./dial-options.js";
import { interrupted } from "./signals.js";

/** After the end of its input the mobile hangs up once nothing has come for this long. */
const LAST_REPLY_MS = 2000;
const POLL_MS = 50;

const say = (text: string): boolean => process.stderr.write(`${text}\n`);

/** Gives nothing if the wait is interrupted. */
async function answerCall(
  msc: SimulatedMsc,
  number: string,
  handset: Omit<Handset, "called">,
): Promise<MscCall | undefined> {
  const called = new Promise<MscCall>((resolve) => {
    msc.handsets.set(number, {
      ...handset,
      called(call, calling) {
        msc.handsets.set(number, { busy: true, called: () => undefined });
        say(`RING from ${calling ?? "a withheld number"}`);
        call.answer();
        resolve(call);
      },
    });
  });
  say(`Waiting for a call to ${number}.`);
  return Promise.race([called, interrupted().then(() => undefined)]);
}

/** Without `called`, it answers a call instead. */
export async function dial(called: string | undefined, options: DialOptions): Promise<void> {
  const { calling, halfRate = false } = options;
  const bearer = checkDialOptions(called, options);
  const rlp = { ...MOBILE_RLP, compression: options.compress === true };
  const network = await attachMsc(options.config);
  try {
    const call =
      called === undefined
        ? await answerCall(network.msc, calling, { halfRate, rlp })
        : await network.msc.dial({ called, calling, bearer, halfRate, rlp });
    if (!call) {
      process.exitCode = 1;
      return;
    }
    void interrupted().then(() => call.hangUp());
    call.terminal.pipe(process.stdout, { end: false });
    const connected = await call.connected;
    if (connected) {
      say(`CONNECT ${call.userRate}`);
      process.stdin.pipe(call.terminal);
      await hangUpAfterInput(call);
    }
    const cause = await call.ended;
    say(`${cause === CAUSE.userBusy ? "BUSY" : "NO CARRIER"} (cause ${cause}, ${causeName(cause)})`);
    process.exitCode = connected && cause === CAUSE.normalClearing ? 0 : 1;
  } finally {
    process.stdin.destroy();
    await network.close();
  }
}

async function hangUpAfterInput(call: MscCall): Promise<void> {
  const { terminal } = call;
  let busyAt = Date.now();
  terminal.on("data", () => (busyAt = Date.now()));
  const ended = call.ended.then(() => true);
  while (Date.now() - busyAt < LAST_REPLY_MS) {
    if (await Promise.race([ended, sleep(POLL_MS, false)])) return;
    if (!terminal.writableEnded || !call.sent || terminal.isPaused()) busyAt = Date.now();
  }
  call.hangUp();
}
