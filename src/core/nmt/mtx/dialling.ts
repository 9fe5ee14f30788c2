/** The digits of a number (450-1 4.4.1.1, states 6 to 8), and of push buttons. */

import { CAUSE, type Cause } from "../../../../codecs/cause.js";
import { agreed } from "../../../../codecs/nmt/frame.js";
import { decodeKey, encodeNumber, LINE_SIGNAL } from "../../../../codecs/nmt/values.js";
import type { Heard } from "./channel.js";
import type { Connection, Steps } from "./connection.js";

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
  const right = [...expected].filter((character, i) => received[i] === character).length;
  return channel.isNamedIn(frame) || connection.isFromMobile(frame) || right >= 6
    ? decodeKey(digit)
    : undefined;
}

export interface Dialled {
  readonly called: string;
  readonly fault?: Cause;
}

/**
 * Each digit comes twice, with no pause, and idle frames end the number. The frames' positions alone would let
 * a fade take digits out unseen, and a wrong number be called, so a hole long enough to hide one ends the call.
 */
export function* collectDigits(connection: Connection): Steps<Dialled> {
  const { line } = connection.channel!;
  connection.signal(LINE_SIGNAL.proceedToSend, 2);
  line.play("dialling");
  let called = "";
  let last: Heard | undefined;
  const failed = (why: string): Dialled => ({
    called,
    fault: { value: CAUSE.invalidNumberFormat, reason: `The mobile's number was not received: ${why}.` },
  });

  for (;;) {
    const frame = yield* connection.expect(last ? NEXT_DIGIT_MS : FIRST_DIGIT_MS, (heard) =>
      (heard.type === "15" ? last !== undefined : keyIn(connection, heard) !== undefined) ? heard : undefined,
    );
    line.play(undefined);
    if (!frame) return failed(last ? "no idle frame ended it" : "no digit came");
    const key = keyIn(connection, frame)?.toLowerCase();
    const missed = last ? Math.round(frame.at - last.at) - 1 : 0;
    if (frame.type === last?.type) {
      if (key !== called.at(-1) || missed >= 2) return failed("a digit was lost");
      last = frame;
      continue;
    }
    // Between two positions digits are lost in pairs. Before the idle frame one is enough.
    const hidden = key === undefined ? 2 : 4;
    if (last ? missed >= hidden : frame.type === "14b") return failed("a digit was lost");
    if (key === undefined) return { called };
    if (called.length === MOST_DIGITS) return failed(`it has more than ${MOST_DIGITS} digits`);
    called += key;
    last = frame;
  }
}
