/** A mobile's main states: off, searching for a calling channel, and resting on one (4.7.1). */

import { ADDITIONAL, MOBILE_SIGNAL } from "../../../codecs/nmt/values.js";
import { answerScanningOrder, originate, roam, terminate } from "./mobile-call.js";
import { findCallingChannel, marksCallingChannel } from "./mobile-search.js";
import { frames, ms, prefix, Release, type Heard, type Procedure, type Unit } from "./mobile-unit.js";

/** 4.7.1: two frames can be lost between two correct ones. */
const LOST = frames(3.5);
/** Test 3.1.2a */
const [WEAK_DBUV, WEAK_HANDHELD_DBUV, WEAK_FOR] = [10, 18, ms(90_000)];
/** Test 3.1.2b: after two calls this close together, it waits so long for a channel order. */
const [CALLS_APART, ORDER_WAIT] = [ms(10_000), ms(2450)];

export function* operate(unit: Unit): Procedure {
  for (;;) {
    let releasedAt: number | undefined;
    try {
      yield* findCallingChannel(unit);
      const call = yield* standBy(unit);
      unit.lamps.service = false;
      if (call) yield* call;
    } catch (error) {
      if (!(error instanceof Release)) throw error;
      releasedAt = error.at;
    }
    yield* release(unit, releasedAt ?? unit.now);
    while (!unit.user.switchedOn) {
      unit.state = "off";
      unit.malfunction = unit.lamps.callReceived = unit.lamps.priority = false;
      yield;
    }
  }
}

/** 4.4.1.3: clearing and release guard are the same four frames. */
function* release(unit: Unit, at: number): Procedure {
  const { user, lamps, sender } = unit;
  // The call has ended, or failed, in the user's hand.
  if (user.offHook && !user.lifted && !user.hungUp) unit.malfunction = true;
  if (unit.engaged) {
    unit.state = "clearing";
    unit.priorityCall = lamps.priority = false;
    unit.send("13a", 4, at, { signal: MOBILE_SIGNAL.clearing });
  }
  sender.filler = undefined;
  unit.engaged = unit.listening = user.hungUp = lamps.service = lamps.mft = lamps.recall = false;
  unit.ringsUntil = 0;
  while (sender.busy) yield;
  unit.keyed = false;
}

/** Gives the procedure that takes the mobile off the calling channel, or nothing if the channel is lost. */
function* standBy(unit: Unit): Procedure<Procedure | undefined> {
  const { user, lamps, options } = unit;
  const { country } = unit;
  let [markedAt, strongAt, calledAt, sentAt, leaveAt] = [unit.now, unit.now, -Infinity, -Infinity, Infinity];
  const reply = (frame: Heard): void => {
    const type = unit.priorityCall ? "11b" : prefix(frame) === "4" ? "10d" : "10a";
    unit.send(options.system === 450 ? "10a" : type, 1, frame.end);
    sentAt = frame.end;
  };
  unit.state = "standby";
  for (;;) {
    // A priority call that the exchange neither queues nor serves has failed.
    if (!lamps.priority && unit.now - sentAt > ORDER_WAIT) unit.priorityCall = false;
    if (user.lifted) return originate(unit);
    if (!unit.updated && !lamps.roamingAlarm) return roam(unit);
    lamps.service = true;
    const frame = yield* unit.next();
    const weak = options.handheld && unit.power >= 2 ? WEAK_HANDHELD_DBUV : WEAK_DBUV;
    if (unit.level(unit.channel) >= weak) strongAt = unit.now;
    const deadline = Math.min(markedAt + LOST, strongAt + WEAK_FOR, leaveAt);
    if ((frame?.end ?? unit.now) > deadline || unit.country !== country) return undefined;
    if (!frame) continue;

    if (marksCallingChannel(unit, frame) && unit.areaOf(frame) === unit.trafficArea) {
      markedAt = frame.end;
      unit.adopt(frame);
      // 4.4.1.7, and test 3.11.1: only while the channel is free.
      if (user.priority && "0E".includes(frame.digits[6]!)) {
        [user.priority, unit.priorityCall] = [false, true];
        reply(frame);
      }
    }
    // 4.7.2.2: the identity alone decides.
    if (!unit.isMine(frame)) continue;
    markedAt = frame.end;
    const tail = frame.digits.slice(13);
    const order = frame.end - sentAt < ORDER_WAIT ? unit.orderOf(frame) : undefined;
    if (order) return terminate(unit, order.number, order.power);
    if (tail === ADDITIONAL.scan) return answerScanningOrder(unit);
    if (tail === ADDITIONAL.priorityQueue || tail === ADDITIONAL.ordinaryQueue) {
      lamps.priority ||= tail === ADDITIONAL.priorityQueue;
      [calledAt, leaveAt] = [-Infinity, Infinity];
    } else if (!unit.sender.busy) {
      reply(frame);
      if (frame.end - calledAt < CALLS_APART) leaveAt = Math.min(leaveAt, frame.end + ORDER_WAIT);
      calledAt = frame.end;
    }
  }
}
