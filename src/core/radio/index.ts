/** The radio channels of the non-transparent service. Each receiver synchronises on its own framing alone. */

import { ATRAU_CHANNEL } from "./atrau-channel.js";
import type { RadioChannel, RadioRate } from "./channel.js";
import { v110Channel } from "./v110-channel.js";

const BY_RATE: Readonly<Record<RadioRate, RadioChannel>> = {
  6: v110Channel(6),
  12: v110Channel(12),
  14.5: ATRAU_CHANNEL,
};

export const RADIO_CHANNELS: readonly RadioChannel[] = Object.values(BY_RATE);

export function radioChannel(rate: RadioRate): RadioChannel {
  return BY_RATE[rate];
}
