/** Reads a call's figures as an engineer would, and says what is wrong. */

import type { CallRecord } from "../core/call/record.js";
import type { Side, SideFigures } from "./view/types.js";
import { count, lossOf, MODEM_PHASES, percent } from "./view/words.js";

const SIDES: readonly Side[] = ["mobile", "fixed"];
/** Q.850's "normal call clearing" and "normal, unspecified". */
const NORMAL = { clearing: 16, unspecified: 31 };
/** Two seconds of our packets. Before that, a silent peer may only be slow. */
const PATIENCE_PACKETS = 100;
const MANY_BAD_FRAMES = 0.05;
const MANY_RETRIES = 10;

function clearedNormally({ cause, clearedBy }: CallRecord): boolean {
  return cause === NORMAL.clearing || (cause === NORMAL.unspecified && clearedBy !== "gateway");
}

/** Why a call that was cleared normally has still failed its user, who saw NO CARRIER or lost data. */
export function verdictOf(record: CallRecord): string | undefined {
  const { clearedBy, answeredAt, mobile, fixed } = record;
  if (!clearedNormally(record)) return undefined;
  const left = clearedBy === "gateway" ? "The call was hung up" : `The ${clearedBy} side hung up`;
  if (answeredAt === null) return `${left} before the answer.`;
  if (mobile?.leg.goodFrames === 0) return `${left} before any good frame had come from the mobile.`;
  if (mobile?.leg.synchronised === "no") return `${left} before the link to the mobile had come up.`;
  const phase = fixed?.leg.modem === undefined ? undefined : String(fixed.leg.phase);
  if (phase !== undefined && phase !== "data" && phase !== "retraining")
    return `${left} before the modems had connected: ours was still ${MODEM_PHASES[phase] ?? phase}.`;
  if (fixed?.leg.synchronised === "no") return `${left} before the fixed side had synchronised.`;
  // What was on its way to the side that hung up is nobody's loss.
  const staying = SIDES.find((side) => side !== clearedBy && (record[side]?.undelivered ?? 0) > 0);
  if (staying && clearedBy !== "gateway")
    return `${left}, and ${count(record[staying]!.undelivered, "character")} of its data did not reach the ${staying} side.`;
  return undefined;
}

export function hasFailed(record: CallRecord): boolean {
  return !clearedNormally(record) || verdictOf(record) !== undefined;
}

function aboutRtp(side: Side, { rtp, leg }: SideFigures): string[] {
  if (!rtp) return [];
  if (rtp.received === 0) {
    if (rtp.sent < PATIENCE_PACKETS) return [];
    if (rtp.foreign)
      return [
        `RTP for the ${side} side came only from another address than the one signalled. Look for a NAT.`,
      ];
    if (rtp.ignored > 1)
      return [`RTP from the ${side} side was all ignored. Its payload type may not be the one agreed.`];
    return [`No RTP came from the ${side} side. Check that it can reach rtp.address and rtp.ports.`];
  }
  if (rtp.lostMs === 0) return [];
  const bare = leg.errorControl === "none" || (leg.retransmissions === undefined && leg.modem === undefined);
  const effect = bare ? " This leg has no error control, so any data in it is lost." : "";
  return [
    `${Math.round(rtp.lostMs)} ms of RTP from the ${side} side never arrived (${percent(lossOf(rtp))}).${effect}`,
  ];
}

function aboutLeg(side: Side, { leg, undelivered, parityErrors }: SideFigures): string[] {
  const number = (key: string): number => (typeof leg[key] === "number" ? leg[key] : 0);
  const [good, bad] = [number("goodFrames"), number("badFrames")];
  return [
    number("alignmentErrors") > 0 &&
      `The E2 and E3 bits from the ${side} side were out of turn ${count(number("alignmentErrors"), "time")}. An older OsmoBTS does that.`,
    // The idle frames before the answer count as bad too, but nothing is sent again for them.
    "goodFrames" in leg &&
      number("retransmissions") + number("rejects") >= MANY_RETRIES &&
      bad > MANY_BAD_FRAMES * (good + bad) &&
      `${percent(bad / (good + bad))} of the frames from the ${side} side were damaged. The radio link may be poor.`,
    number("resets") > 0 && `The link to the ${side} side was reset ${count(number("resets"), "time")}.`,
    number("retrains") > 0 &&
      `The modems retrained ${count(number("retrains"), "time")}. The line may be poor.`,
    number("slips") > 0 &&
      `The synchronous stream on the ${side} side slipped ${count(number("slips"), "time")}.`,
    parityErrors > 0 &&
      `${count(parityErrors, "character")} for the ${side} side came with the wrong parity. The ends may differ in their character format.`,
    undelivered > 0 && `${count(undelivered, "character")} for the ${side} side could not be delivered.`,
  ].filter((finding) => typeof finding === "string");
}

export function findingsOf(sides: Readonly<Record<Side, SideFigures | null>>): string[] {
  return SIDES.flatMap((side) => {
    const figures = sides[side];
    return figures ? [...aboutRtp(side, figures), ...aboutLeg(side, figures)] : [];
  });
}
