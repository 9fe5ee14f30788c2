/** The characters or bits of a transparent call. */

import { FORMAT_8N1, formatName } from "../../../codecs/character-format.js";
import { readEBits, readStatus, STATUS } from "../../../codecs/v110.js";
import { BitReceiver } from "../../core/synchronous/bit-receiver.js";
import { CharacterReceiver } from "../../core/v110/character-receiver.js";
import type { FrameFinder } from "../../core/v110/frame-sync.js";
import { frameFinder, hasNic } from "../../core/v110/traffic-channel.js";
import { transparentRate } from "../../core/v110/transparent-line.js";
import type { DecodeOptions } from "./options.js";
import type { Findings } from "./output.js";
import { playFlow, type RtpFlow } from "./rtp-flow.js";

/** A recording has no DISCONNECT to mark the noise of clearing, but there is no hurry either. */
const LOOK_AHEAD_MS = 250;

function frameFields(frame: Uint8Array, aligned: boolean): object {
  const status = readStatus(frame);
  const line = (mask: number): string =>
    (status & mask) === 0 ? "on" : (status & mask) === mask ? "off" : "mixed";
  const e = Array.from({ length: 7 }, (_, i) => (readEBits(frame) >> i) & 1).join("");
  return {
    hex: Buffer.from(frame).toString("hex"),
    aligned,
    e,
    sa: line(STATUS.sa),
    sb: line(STATUS.sb),
    x: line(STATUS.x),
  };
}

export function decodeTransparent(
  flow: RtpFlow,
  userRate: number,
  options: DecodeOptions,
  findings: Findings,
): void {
  const { format = FORMAT_8N1, bearer } = options;
  const synchronous = bearer?.synchronous ?? false;
  findings.notes.push(`transparent, ${userRate} bit/s ${synchronous ? "synchronous" : formatName(format)}`);

  const rate = transparentRate(userRate);
  const nic = bearer?.transfer === "audio" && hasNic(rate);
  const receiver = new (synchronous ? BitReceiver : CharacterReceiver)(
    { userRate, format, lookAheadMs: LOOK_AHEAD_MS, guardMs: 0, nic },
    findings,
  );
  let [on, synchronised] = [false, true];
  const sync: FrameFinder = frameFinder(rate, {
    erasure: () => receiver.erasure(),
    frame(frame, aligned): void {
      if (options.frames) findings.frame(frameFields(frame, aligned));
      receiver.frame(frame, aligned);
      if (receiver.on !== on) findings.event(`status ${receiver.on ? "ON" : "OFF"}`);
      if (sync.synchronised !== synchronised)
        findings.event(`frame synchronisation ${synchronised ? "lost" : "regained"}`);
      [on, synchronised] = [receiver.on, sync.synchronised];
    },
  });
  playFlow(flow, sync, findings);
  receiver.finish();
  if (receiver instanceof BitReceiver) {
    if (sync.shifts > 0) findings.notes.push(`the frames moved ${sync.shifts} times, so bits have slipped`);
    if (receiver.nic)
      findings.notes.push(
        `NIC: ${receiver.nic.compensations} compensations, ${receiver.nic.unread} unreadable words`,
      );
  } else if (receiver.gate.dropped > 0)
    findings.notes.push(`${receiver.gate.dropped} characters were dropped as signalling noise`);
}
