/** Gives `iwf dial` a simulated MSC with a gateway attached to it. */

import { openGateway, type Gateway } from "../gateway/gateway.js";
import { createLog } from "../gateway/log.js";
import { SimulatedMsc } from "../sim/msc.js";
import { openNetwork } from "../sim/network.js";
import { readConfig } from "./check.js";

/** A running gateway tries its MNCC socket twice a second. */
const RUNNING_GATEWAY_WAIT_MS = 3000;

export interface AttachedMsc {
  readonly msc: SimulatedMsc;
  close(): Promise<void>;
}

export async function attachMsc(file: string | undefined): Promise<AttachedMsc> {
  // The reason for a refusal is in the gateway's warnings, and no real mobile ever gets to see it.
  const log = createLog("warn", ({ msg }) => process.stderr.write(`gateway: ${msg}\n`));
  if (file === undefined) return openNetwork(log, (stream) => stream.pipe(stream));

  const config = readConfig(file);
  const { mncc } = config.mobile;
  if (mncc === undefined) throw new Error(`The simulated MSC needs mobile.mncc, which ${file} does not set.`);
  const msc = new SimulatedMsc(mncc, config.rtp.address);
  let gateway: Gateway | undefined;
  const close = async (): Promise<void> => {
    await gateway?.close();
    msc.close();
  };
  try {
    if (!(await msc.attached(RUNNING_GATEWAY_WAIT_MS))) {
      process.stderr.write(`No running gateway came to ${mncc}, so one is started from ${file}.\n`);
      ({ gateway } = await openGateway(config, log));
      await msc.attached(RUNNING_GATEWAY_WAIT_MS);
    }
  } catch (error) {
    await close();
    throw error;
  }
  return { msc, close };
}
