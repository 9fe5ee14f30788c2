// V.21: 300 bit/s duplex FSK, one channel each way.

import { Pump } from "../common/modem";
import { Oscillator } from "../common/oscillator";
import { Receiver } from "../common/receiver";
import { Modulation, Settings } from "../common/settings";
import { FskChannel } from "../fsk/channel";
import { FskModulator } from "../fsk/modulator";
import { FskPump, FskReceiver } from "../fsk/pump";

function channelAt(meanHz: f64): FskChannel {
  return new FskChannel({
    bitRate: 300,
    bit: 8,
    meanHz,
    deviationHz: 100,
    // Clause 3 asks for 12 Hz.
    maxOffsetHz: 40,
    // Passes the keying sidebands, and has reached its stop band at the other channel's nearer tone.
    cutoffHz: 330,
    taps: 48,
    // Its spectral null, at 667 Hz, is the distance between the channels.
    glide: 12,
    // Table 2, switched network: 300 to 700 ms, and 20 to 80 ms.
    onMs: 320,
    onAgainMs: 320,
    offMs: 45,
  });
}

/** Clause 3. */
const CHANNEL_1 = channelAt(1080);
const CHANNEL_2 = channelAt(1750);
/** Table 2: 400 to 1000 ms. Above 700, the far circuit 109 is ON before our first character. */
const READY_MS: i32 = 760;
/** Longer than a burst of a V.8 caller's CI (V.8 7.1), which is sent on channel 1. */
const OVER_CI_MS: i32 = 2200;

/** 7 a) */
function channelOf(caller: bool): FskChannel {
  return caller ? CHANNEL_1 : CHANNEL_2;
}

export function v21Listener(settings: Settings): Receiver {
  return new FskReceiver(Modulation.V21, channelOf(settings.caller), settings.payloadBits);
}

export function v21Pump(settings: Settings, oscillator: Oscillator): Pump {
  const receiver = new FskReceiver(Modulation.V21, channelOf(!settings.caller), settings.payloadBits);
  const modulator = new FskModulator(channelOf(settings.caller).spec);
  return new FskPump(oscillator, modulator, receiver, READY_MS, READY_MS, settings.caller ? 0 : OVER_CI_MS);
}
