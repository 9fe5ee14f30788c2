/** The modems that `--signal` can name. */

import type { ModemRole, Modulation } from "../../../dsp/modem.js";

export interface Signal {
  /** For messages, where the receiver covers more than the option says. */
  readonly name: string;
  /** The receiver to use. It finds the rate, and follows a fallback. */
  readonly modulation: Modulation;
  readonly channels?: Readonly<Record<ModemRole, string>>;
}

const V22_CHANNELS = { caller: "low channel", answerer: "high channel" };

export const MODEMS = {
  v21: { name: "V.21", modulation: "V.21", channels: { caller: "channel 1", answerer: "channel 2" } },
  v23: {
    name: "V.23",
    modulation: "V.23",
    channels: { caller: "backward channel", answerer: "forward channel" },
  },
  v22: { name: "V.22", modulation: "V.22", channels: V22_CHANNELS },
  v22bis: { name: "V.22bis", modulation: "V.22bis", channels: V22_CHANNELS },
  v26ter: { name: "V.26ter", modulation: "V.26ter" },
  v32: { name: "V.32 or V.32bis", modulation: "V.32bis" },
} as const satisfies Record<string, Signal>;

/** NMT's systems, and its data service. They share one modem. */
const NMT = { nmt450: { system: 450 }, nmt900: { system: 900 }, dms: { system: undefined } } as const;

export const SIGNALS = { ...MODEMS, ...NMT };

export type SignalName = keyof typeof SIGNALS;
