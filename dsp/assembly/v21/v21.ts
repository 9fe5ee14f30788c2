// V.21: 300 bit/s duplex FSK, one channel each way.

import { Pump } from "../common/modem";
import { Oscillator } from "../common/oscillator";
import { Receiver } from "../common/receiver";
import { Modulation, Settings } from "../common/settings";
import { FskChannel } from "../fsk/channel";
import { FskModulator } from "../fsk/modulator";
import { FskPump, FskReceiver } from "../fsk/pump";

/** Clause 3. */
const CHANNEL_1 = new FskChannel(1080, 100);
const CHANNEL_2 = new FskChannel(1750, 100);
/** Table 2: 400 to 1000 ms. Above 700, the far circuit 109 is ON before our first character. */
const READY_MS: i32 = 760;

/** 7 a) */
function channelOf(caller: bool): FskChannel {
  return caller ? CHANNEL_1 : CHANNEL_2;
}

export function v21Listener(settings: Settings): Receiver {
  return new FskReceiver(Modulation.V21, channelOf(settings.caller), settings.payloadBits);
}

export function v21Pump(settings: Settings, oscillator: Oscillator): Pump {
  const receiver = new FskReceiver(Modulation.V21, channelOf(!settings.caller), settings.payloadBits);
  return new FskPump(new FskModulator(oscillator, channelOf(settings.caller)), receiver, READY_MS);
}
