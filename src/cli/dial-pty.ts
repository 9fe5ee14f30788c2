/** `iwf dial --pty`: a simulated mobile as a serial port. Standard output gets its path and nothing else. */

import { fitsHalfRate, MOBILE_RLP } from "../sim/assignment.js";
import { Pty } from "../sim/pty.js";
import { SerialMobile } from "../sim/serial-mobile.js";
import { attachMsc } from "./attach-msc.js";
import { checkDialOptions, type DialOptions } from "./dial-options.js";
import { linkPort } from "./port-link.js";
import { interrupted } from "./signals.js";

export async function dialPty(
  number: string | undefined,
  options: DialOptions,
  revision: string,
): Promise<void> {
  const bearer = checkDialOptions(number, options);
  const { calling, halfRate = false, compress = false } = options;
  const stop = interrupted();
  const pty = new Pty();
  try {
    if (options.link !== undefined) linkPort(pty.path, options.link);
    const network = await attachMsc(options.config);
    try {
      const mobile = new SerialMobile(pty, {
        bearer,
        compression: compress,
        revision,
        dial: (called, settings) =>
          network.msc.dial({
            ...settings,
            called,
            calling,
            halfRate: halfRate && fitsHalfRate(settings.bearer),
          }),
        report: (text) => process.stderr.write(`${text}\n`),
      });
      network.msc.handsets.set(calling, {
        halfRate,
        rlp: { ...MOBILE_RLP, compression: compress },
        get busy() {
          return mobile.busy;
        },
        called: (call, caller) => mobile.called(call, caller),
      });
      if (number !== undefined) mobile.dial(number);
      process.stdout.write(`${pty.path}\n`);
      await stop;
      await mobile.close();
    } finally {
      await network.close();
    }
  } finally {
    pty.close();
  }
}
