// What the modem and the listener both know of the choice of rate.

import { Modulation, Settings } from "../common/settings";

/** 6.3.1.2: so much of the scrambled signal, with no S1 before it, settles on 1200 bit/s. */
export const SCRAMBLED_MS: i32 = 270;
/** 6.3.1.1.1 d) says 450 ms. The equaliser is ready by this time, and the four points are among the 16. */
export const SIXTEEN_WAY_MS: i32 = 380;

/** One modem serves both Recommendations. */
export function allowsV22(settings: Settings): bool {
  return settings.allows(Modulation.V22) || settings.allows(Modulation.V22bis);
}

export function allowsFast(settings: Settings): bool {
  return settings.allows(Modulation.V22bis) && settings.allowsRate(2400);
}

/** At 1200 bit/s the two are the same on the line. */
export function modulationAt(settings: Settings, rate: i32): Modulation {
  return rate === 1200 && settings.allows(Modulation.V22) ? Modulation.V22 : Modulation.V22bis;
}
