// Puts a modem or a listener together from the modulations that its settings allow.

import { Call } from "./autobaud/call";
import { AnyListener } from "./autobaud/listener";
import { Modem, Pump } from "./common/modem";
import { Oscillator } from "./common/oscillator";
import { Receiver } from "./common/receiver";
import { Modulation, Settings } from "./common/settings";
import { SEND_DBM0 } from "./common/units";
import { v21Listener, v21Pump } from "./v21/v21";
import { Answering, Calling, StartUp } from "./v25/start-up";

/** Long enough for a round trip of 1.2 s and the slowest reply. */
const OFFER_MS: i32 = 3000;

export function createModem(settings: Settings): Modem {
  // V.25 and the FSK pumps share it, so that one signal runs into the next without a click.
  const oscillator = new Oscillator(SEND_DBM0);
  const startUp = settings.caller
    ? <StartUp>new Calling(oscillator, settings.manual)
    : <StartUp>new Answering(oscillator);
  const pumps: Pump[] = [];
  if (settings.allows(Modulation.V21)) pumps.push(v21Pump(settings, oscillator));

  const call = new Call(startUp, pumps[0], OFFER_MS);
  for (let i = 1; i < pumps.length; i++) call.add(pumps[i], OFFER_MS);
  return call;
}

export function createListener(settings: Settings): Receiver {
  const receivers: Receiver[] = [];
  if (settings.allows(Modulation.V21)) receivers.push(v21Listener(settings));
  return receivers.length === 1 ? receivers[0] : new AnyListener(receivers);
}
