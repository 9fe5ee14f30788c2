// V.23 in asymmetrical duplex: the answerer sends 1200 bit/s (mode 2), and the caller 75 bit/s.

import { Pump } from "../common/modem";
import { Oscillator } from "../common/oscillator";
import { Receiver } from "../common/receiver";
import { Modulation, Settings } from "../common/settings";
import { FskChannel } from "../fsk/channel";
import { FskModulator } from "../fsk/modulator";
import { FskPump, FskReceiver } from "../fsk/pump";

/** Clauses 2 and 3, and Table 3. The filter has reached its stop band at the backward channel. */
const FORWARD = new FskChannel({
  bitRate: 1200,
  bit: 4,
  meanHz: 1700,
  deviationHz: 400,
  maxOffsetHz: 60,
  cutoffHz: 850,
  taps: 24,
  glide: 2,
  onMs: 320,
  onAgainMs: 60,
  offMs: 10,
});

/** Clauses 4 and 5, and Table 3. */
const BACKWARD = new FskChannel({
  bitRate: 75,
  bit: 8,
  meanHz: 420,
  deviationHz: 30,
  maxOffsetHz: 15,
  cutoffHz: 90,
  taps: 32,
  glide: 32,
  onMs: 320,
  onAgainMs: 320,
  offMs: 60,
});

/** Table 3: 750 to 1400 ms while the call is established, and then 200 to 275 ms. */
const READY_MS: i32 = 760;
const READY_AGAIN_MS: i32 = 240;
/**
 * The echo of our calling tone is the same as the forward channel's mark. This is longer than a burst's
 * near echo with its far echo running on from it.
 */
const OVER_CALLING_TONE_MS: i32 = 1300;

function channelOf(caller: bool): FskChannel {
  return caller ? BACKWARD : FORWARD;
}

export function v23Listener(settings: Settings): Receiver {
  return new FskReceiver(Modulation.V23, channelOf(settings.caller), settings.payloadBits);
}

export function v23Pump(settings: Settings, oscillator: Oscillator): Pump {
  const receiver = new FskReceiver(Modulation.V23, channelOf(!settings.caller), settings.payloadBits);
  const modulator = new FskModulator(channelOf(settings.caller).spec);
  const doubtMs = settings.caller && !settings.manual ? OVER_CALLING_TONE_MS : 0;
  return new FskPump(oscillator, modulator, receiver, READY_MS, READY_AGAIN_MS, doubtMs);
}
