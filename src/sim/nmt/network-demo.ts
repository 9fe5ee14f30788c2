/** The NMT part of the demonstration network: one base station, and a mobile with a data adapter. */

import { compileDsp, createDsp } from "../../../dsp/index.js";
import { DmsCall } from "./mobile-data.js";
import { NmtNetwork } from "./network.js";

const [STATION, TRAFFIC_AREA] = ["hill", "68"];
const SUBSCRIBER = { number: "6909265", password: "076" };
const CHANNELS = [
  { number: 88, use: "calling" },
  { number: 94, use: "traffic" },
] as const;

export interface NmtCell {
  /** The gateway's `nmt` key. */
  readonly configuration: object;
  dial(called: string): DmsCall;
  close(): void;
}

export async function openNmtCell(): Promise<NmtCell> {
  const dsp = createDsp(await compileDsp());
  const network = new NmtNetwork(dsp, 450);
  const channels = [];
  try {
    for (const channel of CHANNELS) {
      const { line } = await network.addChannel({ station: STATION, number: channel.number });
      channels.push({ ...channel, listen: "udp:127.0.0.1:0", peer: `udp:127.0.0.1:${line.local.port}` });
    }
  } catch (error) {
    network.close();
    throw error;
  }
  const mobile = network.addMobile({ ...SUBSCRIBER, trafficArea: TRAFFIC_AREA });
  return {
    configuration: {
      stations: { [STATION]: { trafficArea: TRAFFIC_AREA, channels } },
      subscribers: [SUBSCRIBER],
    },
    dial: (called) => new DmsCall(dsp, mobile, called),
    close: () => network.close(),
  };
}
