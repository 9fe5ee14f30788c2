/** A real gateway between a simulated MSC, a simulated PSTN and a TCP host, all on loopback. */

import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer, type AddressInfo, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Duplex } from "node:stream";
import type { Logger } from "pino";
import { openGateway } from "../gateway/gateway.js";
import { readConfiguration } from "../gateway/reloader.js";
import { SimulatedMsc } from "./msc.js";
import type { NmtCell } from "./nmt/network-demo.js";
import { openPstn } from "./pstn.js";

/** Reaches the TCP host. Every other number goes to the trunk. */
export const HOST_NUMBER = "2323";
/** The mobile that a connection to `pollingPort` calls. */
export const METER_NUMBER = "1002";
/** An NMT mobile's call to this number is data, to a V.22bis modem. */
export const DMS_NUMBER = "5550450";
const ATTACH_WAIT_MS = 10_000;

export interface Network {
  readonly msc: SimulatedMsc;
  readonly nmt: NmtCell | undefined;
  readonly adminUrl: string | undefined;
  readonly pollingPort: number;
  close(): Promise<void>;
}

/** `farEnd` gets the host's connection, or the terminal behind the trunk, of each call. `nmt` is closed with the rest. */
export async function openNetwork(
  logger: Logger,
  farEnd: (stream: Duplex, called: string) => void,
  nmt?: NmtCell,
): Promise<Network> {
  const cleanUp: (() => unknown)[] = [() => nmt?.close()];
  const close = async (): Promise<void> => {
    for (const step of cleanUp.splice(0).reverse()) await step();
  };
  try {
    const folder = mkdtempSync(join(tmpdir(), "iwf-"));
    cleanUp.push(() => rmSync(folder, { recursive: true, force: true }));
    const mncc = join(folder, "mncc");
    const msc = new SimulatedMsc(mncc);
    cleanUp.push(() => msc.close());
    const pstn = await openPstn(farEnd);
    cleanUp.push(() => pstn.close());
    const host = createServer({ noDelay: true }, (socket: Socket) =>
      farEnd(
        socket.on("error", () => undefined),
        HOST_NUMBER,
      ),
    );
    await once(host.listen(0, "127.0.0.1"), "listening");
    cleanUp.push(() => host.close());

    const configuration = {
      mobile: { mncc },
      ...(nmt && { nmt: nmt.configuration }),
      sip: { listen: "udp:127.0.0.1:0" },
      admin: { listen: "127.0.0.1:0" },
      media: { workers: 1 },
      trunks: { pstn: { peer: `udp:127.0.0.1:${pstn.address.port}`, codecs: ["PCMA", "PCMU", "CLEARMODE"] } },
      routes: [
        { called: HOST_NUMBER, to: `tcp:127.0.0.1:${(host.address() as AddressInfo).port}` },
        ...(nmt ? [{ called: DMS_NUMBER, to: "trunk:pstn", dms: "4,0,1" }] : []),
        { called: "*", to: "trunk:pstn" },
      ],
      numbers: [{ called: METER_NUMBER, bearer: "71,0,1", listen: "tcp:127.0.0.1:0" }],
    };
    const { gateway, ports } = await openGateway(readConfiguration(configuration).config, logger);
    cleanUp.push(() => gateway.close());
    if (!(await msc.attached(ATTACH_WAIT_MS)))
      throw new Error("The gateway did not attach to the simulated MSC.");
    return { msc, nmt, adminUrl: gateway.adminUrl, pollingPort: ports.portOf(METER_NUMBER)!, close };
  } catch (error) {
    await close();
    throw error;
  }
}
