/** The modulations of the pool, and which of them a modem's options leave it. */
import type { ModemOptions, Modulation } from "./modem.js";

interface Entry {
  readonly name: Modulation;
  readonly synchronous: boolean;
  readonly rates: readonly number[];
  /** It is used only by name. Being last, it is below no other, and this keeps the others from being below it. */
  readonly alone?: boolean;
}

/** From the lowest to the best, in the order of `Modulation` in assembly/common/settings.ts. */
export const MODULATIONS: readonly Entry[] = [
  { name: "V.21", synchronous: false, rates: [300] },
  { name: "V.23", synchronous: false, rates: [1200] },
  { name: "V.22", synchronous: true, rates: [1200] },
  { name: "V.22bis", synchronous: true, rates: [1200, 2400] },
  { name: "V.32", synchronous: true, rates: [4800, 9600] },
  { name: "V.32bis", synchronous: true, rates: [4800, 7200, 9600, 12000, 14400] },
  { name: "V.26ter", synchronous: true, rates: [1200, 2400], alone: true },
];

/** From 5 data bits to 8 with parity. */
const PAYLOAD_BITS = [5, 6, 7, 8, 9];
const GUARD_TONES = [0, 550, 1800];

interface Choice {
  /** Bit n allows entry n of `MODULATIONS`. */
  readonly modulations: number;
  readonly minRate: number;
  readonly maxRate: number;
}

/** Throws a RangeError for options that no modem can meet. */
export function checkOptions(options: ModemOptions): Choice {
  const { modulation, payloadBits, rate, guardTone = 0 } = options;
  if (!PAYLOAD_BITS.includes(payloadBits)) {
    throw new RangeError(`A character has 5 to 9 bits between start and stop bit, not ${payloadBits}`);
  }
  if (!GUARD_TONES.includes(guardTone)) {
    throw new RangeError(`A guard tone is 550 or 1800 Hz, or 0 for none, not ${guardTone}`);
  }
  const best = MODULATIONS.map(({ name }) => name).indexOf(modulation);
  if (best < 0) throw new RangeError(`There is no modem for ${modulation}`);

  const minRate = rate ?? 0;
  const maxRate = Math.min(rate ?? Infinity, options.maxRate ?? Infinity, 2 ** 31 - 1);
  const modulations = MODULATIONS.reduce((mask, { rates }, i) => {
    const wanted = i === best || (i < best && options.autobaud && !MODULATIONS[best]!.alone);
    return wanted && rates.some((each) => each >= minRate && each <= maxRate) ? mask | (1 << i) : mask;
  }, 0);
  if (modulations !== 0) return { modulations, minRate, maxRate };
  const limits = [rate === undefined ? "" : ` of ${rate}`, maxRate === rate ? "" : ` up to ${maxRate}`];
  throw new RangeError(`${modulation} has no rate${limits.join("")} bit/s`);
}
