/** `iwf dial`: a simulated mobile on standard input and output. What a modem would say goes to standard error. */

import { setTimeout as sleep } from "node:timers/promises";
import { CAUSE, causeName } from "../../codecs/cause.js";
import { MOBILE_RLP } from "../sim/assignment.js";
import type { MscCall } from "../sim/msc-call.js";
import { attachMsc } from "./attach-msc.js";
import { checkDialOptions, type DialOptions } from "./dial-options.js";
import { interrupted } from "./signals.js";

/** After the end of its input the mobile hangs up once nothing has come for this long. */
const LAST_REPLY_MS = 2000;
const POLL_MS = 50;

const say = (text: string): boolean => process.stderr.write(`${text}\n`);

export async function dial(called: string, options: DialOptions): Promise<void> {
  const { calling, halfRate = false } = options;
  const bearer = checkDialOptions(called, options);
  const network = await attachMsc(options.config);
  try {
    const call = await network.msc.dial({
      called,
      calling,
      bearer,
      halfRate,
      rlp: { ...MOBILE_RLP, compression: options.compress === true },
    });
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
