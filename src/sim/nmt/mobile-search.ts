/** A mobile's search for a calling channel, and for a free traffic channel. */

import { frames, ms, prefix, type Heard, type Procedure, type Unit } from "./mobile-unit.js";
import { SENSITIVITY_DBUV } from "./radio.js";

/**
 * Tests 3.2.1a and 3.2.3: the weaker a channel, the later the scan that takes it, and one of another traffic
 * area waits longer still. The levels themselves are in Doc 900-3, so these are unverified.
 */
const GRADES = [
  { dbuv: 20, scan: 0, scanIfRoaming: 2 },
  { dbuv: 10, scan: 3, scanIfRoaming: 4 },
  { dbuv: SENSITIVITY_DBUV, scan: 6, scanIfRoaming: 7 },
] as const;
type Grade = (typeof GRADES)[number];

/** Test 3.3.3b */
const TRAFFIC_SCANS = 15;
/** Long enough for a whole frame, wherever in one the receiver comes in. */
const DWELL = frames(2) + ms(20);

/** Goes round the band from `first`, and listens wherever there is a carrier. */
function* scan(
  unit: Unit,
  first: number,
  scans: number,
  accept: (frame: Heard, grade: Grade, scan: number) => boolean,
): Procedure<Heard | undefined> {
  const [low, high] = unit.band;
  const size = high - low + 1;
  const offset = first >= low && first <= high ? first - low : 0;
  let due = unit.now;
  for (let step = 0; step < scans * size; step++) {
    const [channel, round] = [low + ((offset + step) % size), Math.floor(step / size)];
    const level = unit.level(channel);
    const grade = GRADES.find(({ dbuv }) => level >= dbuv);
    unit.tune(channel);
    if (grade && round >= grade.scan) {
      const frame = yield* unit.expect(unit.tunedAt + DWELL, () => true);
      if (frame && accept(frame, grade, round)) return frame;
      due = unit.now;
    }
    due += unit.scanStep;
    while (unit.now < due) yield* unit.next();
  }
  return undefined;
}

/** 4.7.1, and test 3.1.4.5 for the groups. */
export function marksCallingChannel(unit: Unit, frame: Heard): boolean {
  const { group } = unit.options;
  return ["C", "4", group && { A: "B", B: "D" }[group]].includes(prefix(frame));
}

export function* findCallingChannel(unit: Unit): Procedure {
  unit.state = "searching";
  const frame = yield* scan(unit, unit.callingChannel, Infinity, (frame, grade, round) => {
    const area = marksCallingChannel(unit, frame) ? unit.areaOf(frame) : undefined;
    if (!area?.startsWith(unit.country ?? "")) return false;
    return area === unit.trafficArea || unit.trafficArea === undefined || round >= grade.scanIfRoaming;
  });
  const area = unit.areaOf(frame!);
  if (area !== unit.trafficArea) unit.updated = unit.lamps.roamingAlarm = false;
  unit.trafficArea = area;
  unit.callingChannel = unit.channel;
}

/** Gives frame 4, 4b or 1b. Test 3.3.1: a combined channel is left for the second scan. */
export function findTrafficChannel(unit: Unit): Procedure<Heard | undefined> {
  return scan(unit, unit.channel, TRAFFIC_SCANS, (frame, grade, round) => {
    // Z is idle, or opens additional information.
    if (unit.areaOf(frame) !== unit.trafficArea || !"0E".includes(frame.digits[6]!)) return false;
    if (prefix(frame) === "4") return round > grade.scan;
    return prefix(frame) === "3" || (prefix(frame) === "7" && unit.options.system === 900);
  });
}
