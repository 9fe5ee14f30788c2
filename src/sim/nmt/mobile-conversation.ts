/** A mobile in conversation: switching, power, the coin box's tariff, push buttons and the time-out. */

import { fieldsOf, type FrameType } from "../../../codecs/nmt/frame.js";
import { LINE_SIGNAL, MOBILE_SIGNAL } from "../../../codecs/nmt/values.js";
import { LONG_WAIT, ms, prefix, SHORT_WAIT, type Heard, type Procedure, type Unit } from "./mobile-unit.js";
import { SENSITIVITY_DBUV } from "./radio.js";

/** Test 3.9: it switches itself off after so long without a speech path, which a shorter burst does not restore. */
const [TIME_OUT, LEAST_BURST] = [ms(30_000), ms(2000)];
/** Between the levels of tests 3.6.1.3 and 3.6.1.4. */
const SHORT_PROCEDURE_DBUV = 20;
const REGISTER_RECALL = "5";

/** 4.7.2.1 */
export const isIdentityRequest = (unit: Unit, frame: Heard): boolean =>
  prefix(frame) === "5" && unit.isMine(frame);

export function identify(unit: Unit, request: Heard, type: FrameType, power?: number): void {
  unit.adopt(request, power);
  unit.send(type, 4, request.end);
  unit.engaged = unit.keyed = true;
}

/** 4.4.1.4 and 4.4.1.8, and the short procedure of tests 3.6.1.3, 3.6.1.4 and 3.6.2.2. */
export function* obeyChannelOrder(unit: Unit, frame: Heard): Procedure {
  const short = prefix(frame) === "9" && unit.options.system === 900;
  const order = (short || prefix(frame) === "5") && unit.isMine(frame) ? unit.orderOf(frame) : undefined;
  if (!order) return;
  const { channel, power, listening, sender } = unit;
  const { filler } = sender;
  if (order.number === channel) {
    unit.adopt(frame, order.power);
    // The order is repeated until the exchange has heard the reply.
    if (unit.power !== power || frame.end > unit.repliedUntil) {
      identify(unit, frame, "10b", unit.power);
      unit.repliedUntil = frame.end + SHORT_WAIT;
    }
    return;
  }

  if (short) unit.adopt(frame);
  unit.listening = false;
  unit.tune(order.number);
  if (short && unit.level(order.number) >= SHORT_PROCEDURE_DBUV) unit.send("10b", 1, frame.end + ms(80));
  else {
    const deadline = frame.end + (short ? LONG_WAIT : SHORT_WAIT);
    const request = yield* unit.expect(deadline, (heard) => isIdentityRequest(unit, heard));
    if (request) identify(unit, request, "10b", order.power);
    else {
      unit.tune(channel);
      unit.power = power;
    }
  }
  unit.keyed = true;
  unit.listening = listening;
  sender.filler = filler;
}

/** Sends a line signal, and idle frames from its acknowledgement on. */
function* request(unit: Unit, signal: string, acknowledgement: string | undefined): Procedure<boolean> {
  unit.send("13a", 4, unit.now, { signal });
  const acknowledges = (frame: Heard): boolean => unit.lineSignal(frame) === acknowledgement;
  if (acknowledgement && !(yield* unit.expect(unit.now + SHORT_WAIT + LONG_WAIT, acknowledges))) return false;
  unit.fill();
  return true;
}

function leaveMft(unit: Unit): void {
  unit.send("13a", 4, unit.now, { signal: MOBILE_SIGNAL.mftOut });
  unit.sender.filler = undefined;
}

/** Tests 3.10.1.1 and 3.10.2. In 450-1 nothing acknowledges the MFT converter. */
function* enterMft(unit: Unit): Procedure {
  const { user, lamps, sender } = unit;
  const acknowledgement = unit.options.system === 900 ? LINE_SIGNAL.mftInAcknowledged : undefined;
  lamps.mft = yield* request(unit, MOBILE_SIGNAL.mftIn, acknowledgement);
  if (!lamps.mft || user.dialled === "") return;
  unit.send("15", 4, unit.now);
  unit.sendDigits(user.dialled);
  user.dialled = "";
  leaveMft(unit);
  while (sender.waiting > 0) yield* unit.next();
  lamps.mft = false;
}

function* obeyButtons(unit: Unit): Procedure {
  const { user, lamps, sender } = unit;
  if (sender.waiting > 0) return;
  const keying = lamps.mft || lamps.recall;
  if (keying && user.keys !== "") {
    unit.sendDigits(user.keys[0]!);
    user.keys = user.keys.slice(1);
    return;
  }
  const button = user.buttons.shift();
  if (button === "mft" && lamps.mft) {
    leaveMft(unit);
    lamps.mft = false;
  } else if (keying) return;
  else if (button === "mft") yield* enterMft(unit);
  // Test 3.13.1
  else if (button === "recall")
    lamps.recall = yield* request(unit, REGISTER_RECALL, LINE_SIGNAL.proceedToSend);
  else user.keys = "";
}

function obeyLineSignal(unit: Unit, frame: Heard): void {
  const signal = unit.lineSignal(frame);
  if (signal === LINE_SIGNAL.addressComplete && unit.lamps.recall) {
    unit.sender.cancel();
    unit.lamps.recall = false;
  }
  // 4.7.2.6
  if (signal === "0" && unit.options.category === "coin-box" && frame.end > unit.repliedUntil) {
    unit.tariff = fieldsOf("5b", frame.digits).tariff;
    unit.send("13b", 4, frame.end, { tariff: unit.tariff });
    unit.repliedUntil = frame.end + SHORT_WAIT;
  }
}

export function* converse(unit: Unit): Procedure {
  let [goodAt, badAt] = [unit.now, -Infinity];
  unit.state = "conversation";
  unit.listening = true;
  while (unit.now - goodAt < TIME_OUT) {
    const frame = yield* unit.next();
    if (unit.splitting || unit.level(unit.channel) < SENSITIVITY_DBUV) badAt = unit.now;
    else if (unit.now - badAt >= LEAST_BURST) goodAt = unit.now;
    if (frame) {
      obeyLineSignal(unit, frame);
      yield* obeyChannelOrder(unit, frame);
    } else yield* obeyButtons(unit);
  }
  unit.user.switchedOn = false;
}
