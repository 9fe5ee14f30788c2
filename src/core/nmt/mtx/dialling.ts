/** The digits of a number (450-1 4.4.1.1, states 6 to 8), and of push buttons. */

import { CAUSE, type Cause } from "../../../../codecs/cause.js";
import { agreed, FRAME_MS } from "../../../../codecs/nmt/frame.js";
import { decodeKey, encodeNumber, LINE_SIGNAL } from "../../../../codecs/nmt/values.js";
import type { Heard } from "./channel.js";
import { T_PRIME, type Connection, type Steps } from "./connection.js";

const FIRST_DIGIT_MS = 5000;
const NEXT_DIGIT_MS = 3000;
const MOST_DIGITS = 32;

/** 4.7.2.1: the key in a digit frame that is to be accepted. */
export function keyIn(connection: Connection, frame: Heard): string | undefined {
  const digit = agreed(frame.digit, 3);
  if (digit === undefined) return undefined;
  const channel = connection.channel!;
  const expected = channel.numberAt(connection.power) + encodeNumber(connection.subscriber);
  const received = `${frame.channel}${frame.subscriber}`;
  const right = expected.split("").filter((character, i) => received[i] === character).length;
  return channel.isNamedIn(frame) || connection.isFromMobile(frame) || right >= 6
    ? decodeKey(digit)
    : undefined;
}

export interface Dialled {
  readonly called: string;
  readonly fault?: Cause;
}

/**
 * Each digit comes twice, and idle frames fill the time before and after. The frames' positions alone would let
 * a fade take digits out unseen, and a wrong number be called, so a hole long enough to hide one ends the call.
 */
export function* collectDigits(connection: Connection): Steps<Dialled> {
  const { line } = connection.channel!;
  connection.signal(LINE_SIGNAL.proceedToSend, 2);
  line.play("dialling");
  let called = "";
  let last: Heard | undefined;
  /** The mobile's last signal has just begun, and has T' to run. */
  let heardAt = connection.heardAt + T_PRIME - 1;
  /** An idle frame ends the number, unless it is the one that a station sends before an alarm (4.4.2.3). */
  let idle: Heard | undefined;
  const missedBefore = ({ at }: Heard): number => Math.round(at - heardAt) - 1;
  const failed = (why: string): Dialled => ({
    called,
    fault: { value: CAUSE.invalidNumberFormat, reason: `The mobile's number was not received: ${why}.` },
  });

  let until = connection.around.now + FIRST_DIGIT_MS;
  for (;;) {
    const frame = yield* connection.expect(idle ? 2 * FRAME_MS : until - connection.around.now, (heard) =>
      heard.type === "15" || heard.type === "28" || keyIn(connection, heard) !== undefined
        ? heard
        : undefined,
    );
    if (idle && (!frame || frame.type === "15"))
      return missedBefore(idle) >= 2 ? failed("a digit was lost") : { called: called.replace(/^a/, "+") };
    if (!frame) return failed(last ? "no idle frame ended it" : "no digit came");
    idle = last && frame.type === "15" ? frame : undefined;
    if (!last && frame.type === "15") heardAt = Math.max(heardAt, frame.at);
    const key = keyIn(connection, frame)?.toLowerCase();
    if (key === undefined) continue;

    line.play(undefined);
    const repeated = frame.type === last?.type;
    // Between two positions, digits are lost in pairs.
    const lost = repeated ? key !== called.at(-1) || missedBefore(frame) >= 2 : missedBefore(frame) >= 4;
    if (lost || (!last && frame.type === "14b")) return failed("a digit was lost");
    [last, heardAt] = [frame, frame.at];
    if (repeated) continue;
    if (called.length === MOST_DIGITS) return failed(`it has more than ${MOST_DIGITS} digits`);
    called += key;
    until = connection.around.now + NEXT_DIGIT_MS;
  }
}
