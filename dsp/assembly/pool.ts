// Puts a modem or a listener together from the modulations that its settings allow.

import { Call } from "./autobaud/call";
import { AnyListener } from "./autobaud/listener";
import { Modem, Pump } from "./common/modem";
import { Oscillator } from "./common/oscillator";
import { Receiver } from "./common/receiver";
import { Modulation, Settings } from "./common/settings";
import { SEND_DBM0 } from "./common/units";
import { v21Listener, v21Pump } from "./v21/v21";
import { V22Listener } from "./v22/listener";
import { V22Pump } from "./v22/pump";
import { allowsV22 } from "./v22/rates";
import { v23Listener, v23Pump } from "./v23/v23";
import { Answering, Calling, StartUp } from "./v25/start-up";
import { v26terListener, V26terPump } from "./v26ter/v26ter";
import { v32Listener, V32Pump } from "./v32/v32";

function allowsV32(settings: Settings): bool {
  return settings.allows(Modulation.V32) || settings.allows(Modulation.V32bis);
}

export function createModem(settings: Settings): Modem {
  // V.25 and the FSK pumps share it, so that one signal runs into the next without a click.
  const oscillator = new Oscillator(SEND_DBM0);
  const startUp = settings.caller
    ? <StartUp>new Calling(oscillator, settings.manual)
    : <StartUp>new Answering(oscillator);
  // From the lowest to the best. The call decides which is offered when.
  const pumps: Pump[] = [];
  if (settings.allows(Modulation.V21)) pumps.push(v21Pump(settings, oscillator));
  if (settings.allows(Modulation.V23)) pumps.push(v23Pump(settings, oscillator));
  if (allowsV22(settings)) pumps.push(new V22Pump(settings));
  if (allowsV32(settings)) pumps.push(new V32Pump(settings));
  if (settings.allows(Modulation.V26ter)) pumps.push(new V26terPump(settings));
  return new Call(startUp, pumps, settings.caller);
}

export function createListener(settings: Settings): Receiver {
  const receivers: Receiver[] = [];
  if (settings.allows(Modulation.V21)) receivers.push(v21Listener(settings));
  if (settings.allows(Modulation.V23)) receivers.push(v23Listener(settings));
  if (allowsV22(settings)) receivers.push(new V22Listener(settings));
  if (allowsV32(settings)) receivers.push(v32Listener(settings));
  if (settings.allows(Modulation.V26ter)) receivers.push(v26terListener(settings));
  return receivers.length === 1 ? receivers[0] : new AnyListener(receivers);
}
