/** The identity check on a traffic channel (450-1 4.4.1.1, states 4 and 5), and who is served. */

import { CAUSE, type Cause } from "../../../../codecs/cause.js";
import { encodeNumber } from "../../../../codecs/nmt/values.js";
import type { Channel, Heard } from "./channel.js";
import type { Connection, Steps } from "./connection.js";
import type { NmtSubscriber } from "./settings.js";

export type Identity = "right" | "none" | Cause;

export function subscriberOf({ subscriber, around }: Connection): NmtSubscriber | undefined {
  return around.register.subscribers.find(({ number }) => number === subscriber);
}

export function notSubscribed(number: string, value: number): Cause {
  return { value, reason: `The mobile ${number} is not among nmt.subscribers.` };
}

/** A coin box names itself in frame 12, and a called mobile of NMT-900 may in 10c. */
export const isIdentity = ({ type }: Heard): boolean => type === "10b" || type === "10c" || type === "12";

export function* identify(connection: Connection, channel: Channel, counts = isIdentity): Steps<Identity> {
  const { subscriber, around } = connection;
  const known = subscriberOf(connection);
  const password = known?.password === undefined ? undefined : encodeNumber(known.password);
  const heard: Heard[] = [];
  // A frame has no checksum, so a wrong password is believed only when no right one follows.
  const right = yield* connection.compel(channel, connection.write(channel, "3b"), (frame) => {
    if (!counts(frame) || !connection.isFromMobile(frame)) return false;
    heard.push(frame);
    return password === undefined || frame.password === password;
  });
  if (heard.length === 0) return "none";
  if (!known) return notSubscribed(subscriber, CAUSE.callRejected);
  if (!right) return { value: CAUSE.callRejected, reason: `The mobile ${subscriber} gave a wrong password.` };
  around.locations.set(subscriber, channel.station.trafficArea);
  return "right";
}
