/** How a mobile sets a call up: schemes A, B and D of 4.4.1, and NMT-900's scheme B1 and access channel. */

import type { FrameType } from "../../../codecs/nmt/frame.js";
import { LINE_SIGNAL, MOBILE_SIGNAL } from "../../../codecs/nmt/values.js";
import { REPLY_DELAY } from "./line-sender.js";
import { converse, identify, isIdentityRequest, obeyChannelOrder } from "./mobile-conversation.js";
import { findTrafficChannel } from "./mobile-search.js";
import { frames, LONG_WAIT, ms, prefix, SHORT_WAIT, type Procedure, type Unit } from "./mobile-unit.js";

/** Test 3.5.1 */
const [SEIZURE_ATTEMPTS, ADDRESS_WAIT] = [2, ms(30_000)];
/** Tests 3.4.2 and 6.2.2 */
const [RING, RINGING_WAIT] = [ms(1000), ms(30_000)];
/** Test 3.5.1.3AS: without a right frame 7, a mobile clears when asked for encrypted digits. */
const PROCEED_ENCRYPTED = "B";

/** Finds a free channel, seizes it and gives its identity. `type` is asked when a channel is found. */
function* seize(unit: Unit, type: () => FrameType): Procedure<boolean> {
  unit.state = "seizing";
  for (let attempt = 0; attempt < SEIZURE_ATTEMPTS; attempt++) {
    const free = yield* findTrafficChannel(unit);
    if (!free) return false;
    const [seizure, access] = [type(), prefix(free) === "7"];
    unit.adopt(free);
    unit.send(access ? "10a" : seizure, access ? 1 : 2, free.end);
    unit.engaged = true;
    let request = yield* unit.expect(
      free.end + REPLY_DELAY + LONG_WAIT,
      (frame) => isIdentityRequest(unit, frame) || (access && unit.isMine(frame) && !!unit.orderOf(frame)),
    );
    // Test 3.5.2.1: frame 3d sends the mobile on.
    if (request && !isIdentityRequest(unit, request)) {
      unit.tune(unit.orderOf(request)!.number);
      request = yield* unit.expect(unit.now + LONG_WAIT, (frame) => isIdentityRequest(unit, frame));
    }
    if (request) {
      // Test 3.5.1.2AS: it leaves a frame's time for frame 7.
      identify(
        unit,
        { ...request, end: request.end + frames(Number(unit.options.addedSecurity ?? 0)) },
        seizure,
      );
      return true;
    }
    unit.engaged = false;
  }
  return false;
}

/** The signal to proceed is also the confirmation of roaming. */
function* awaitProceed(unit: Unit): Procedure<boolean> {
  const signals: unknown[] = [LINE_SIGNAL.proceedToSend, PROCEED_ENCRYPTED];
  unit.fill();
  const frame = yield* unit.expect(unit.now + SHORT_WAIT + LONG_WAIT, (frame) =>
    signals.includes(unit.lineSignal(frame)),
  );
  if (!frame) return false;
  unit.updated = true;
  unit.lamps.roamingAlarm = false;
  return unit.lineSignal(frame) === LINE_SIGNAL.proceedToSend;
}

function* dial(unit: Unit): Procedure {
  const { user } = unit;
  const number = user.dialled;
  unit.state = "dialling";
  // Test 3.2.2.2: with no number, the call is only a roaming updating.
  if (!(yield* awaitProceed(unit)) || number === "") return;
  unit.listening = true;
  unit.sendDigits(number);
  const complete = yield* unit.expect(
    unit.now + ADDRESS_WAIT,
    (frame) => unit.lineSignal(frame) === LINE_SIGNAL.addressComplete,
  );
  unit.sender.cancel();
  if (!complete) return;
  user.dialled = "";
  yield* converse(unit);
}

const seizureOf = (unit: Unit): FrameType => (unit.options.category === "coin-box" ? "12" : "10b");

/** 4.4.1.1 and 4.4.1.6 */
export function* originate(unit: Unit): Procedure {
  unit.user.lifted = false;
  if (yield* seize(unit, () => seizureOf(unit))) yield* dial(unit);
  else unit.lamps.roamingAlarm ||= !unit.updated;
}

/** 4.4.1.5. Test 6.1: a call that the user makes meanwhile updates the mobile instead. */
export function* roam(unit: Unit): Procedure {
  const { user } = unit;
  let seizure = "11a" as FrameType;
  const type = (): FrameType => {
    if (user.lifted) seizure = seizureOf(unit);
    user.lifted = false;
    return seizure;
  };
  try {
    if (yield* seize(unit, type)) yield* seizure === "11a" ? awaitProceed(unit) : dial(unit);
  } finally {
    unit.lamps.roamingAlarm = !unit.updated && user.switchedOn;
  }
}

/** 4.4.1.2, from the channel order on. */
export function* terminate(unit: Unit, channel: number, power: number | undefined): Procedure {
  unit.state = "seizing";
  unit.tune(channel);
  const request = yield* unit.expect(unit.tunedAt + LONG_WAIT, (frame) => isIdentityRequest(unit, frame));
  if (!request) return;
  identify(unit, request, "10b", power);
  yield* ring(unit);
}

/** Test 3.4.3: the called mobile finds a channel for itself. */
export function* answerScanningOrder(unit: Unit): Procedure {
  if (yield* seize(unit, () => "10c")) yield* ring(unit);
}

function* ring(unit: Unit): Procedure {
  const { user, lamps } = unit;
  // Test 6.2.3
  let deadline = unit.now + LONG_WAIT;
  while (!(user.lifted && unit.state === "ringing")) {
    if (unit.now >= deadline) return;
    const frame = yield* unit.next();
    if (frame && unit.state === "ringing") yield* obeyChannelOrder(unit, frame);
    if (unit.lineSignal(frame) !== LINE_SIGNAL.ringingOrder) continue;
    unit.state = "ringing";
    lamps.callReceived = true;
    deadline = unit.now + RINGING_WAIT;
    if (unit.now >= unit.ringsUntil) unit.ringsUntil = unit.now + RING;
  }
  user.lifted = lamps.callReceived = lamps.priority = false;
  unit.ringsUntil = 0;
  unit.send("13a", 4, unit.now, { signal: MOBILE_SIGNAL.answer });
  // 4.4.1.7: a priority call is set up towards the mobile, which dials when it has answered.
  const priority = unit.priorityCall;
  unit.priorityCall = false;
  yield* priority ? dial(unit) : converse(unit);
}
