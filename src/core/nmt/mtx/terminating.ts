/** Calls to mobiles (450-1 4.4.1.2). */

import { CAUSE, type Cause } from "../../../../codecs/cause.js";
import { FRAME_MS, writeFrame } from "../../../../codecs/nmt/frame.js";
import { LINE_SIGNAL, MOBILE_SIGNAL } from "../../../../codecs/nmt/values.js";
import type { Channel, Heard } from "./channel.js";
import { ANSWER_MS, T_PRIME, type Connection, type Scheme, type Steps } from "./connection.js";
import { Conversation, throughConnect } from "./conversation.js";
import { identify, notSubscribed, subscriberOf, type Identity } from "./identity.js";

/** 450-1 leaves these to the exchange's own specification, which we lack. */
const PAGES = 3;
const RINGING_PERIOD_MS = 5000;
const RINGS = 12;

const isCalling = ({ free, settings }: Channel): boolean => free && settings.use !== "traffic";

/** States 2 and 3. Gives the calling channel on which the mobile acknowledged. */
export function* page(
  connection: Connection,
  among: (attempt: number) => readonly Channel[],
): Steps<Channel | undefined> {
  connection.paged = true;
  const { subscriber, around } = connection;
  const roams = (): boolean => around.connectionsOf(subscriber).some(({ roaming }) => roaming);
  let found: Channel | undefined;
  for (let attempt = 0; attempt < PAGES && !found; attempt++) {
    around.pagedAt.set(subscriber, around.now);
    const channels = among(attempt).filter(isCalling);
    const call = (channel: Channel): string => connection.write(channel, "2a");
    for (const channel of channels) channel.send(call(channel));
    if (channels[0]) connection.sent(channels[0], call(channels[0]));
    const queued = Math.max(0, ...channels.map((channel) => channel.queued));
    // 4.7.2.2: only the identity has to be right.
    found = yield* connection.expect((queued + 1) * FRAME_MS + 2 * ANSWER_MS, (frame, on) =>
      connection.isFromMobile(frame) && isCalling(on) ? on : undefined,
    );
    // A mobile that is updating its location is not on the calling channel, so those calls do not count.
    if (!found && roams()) attempt = -1;
    while (!found && roams()) yield;
  }
  connection.paged = false;
  return found;
}

/** States 4 to 9. */
export function* allocate(connection: Connection, calling: Channel, channel: Channel): Steps<Identity> {
  const order = connection.write(calling, "2b", { trafficChannel: channel.designation() });
  connection.seize(channel);
  connection.talkOn(channel);
  calling.send(order);
  if (calling !== channel) {
    connection.sent(calling, order);
    channel.order("startTransmitter");
    // The identity request lasts only T, and a busy calling channel must not use that up.
    channel.filler = writeFrame("6");
    while (calling.isSending(order)) yield;
    channel.filler = undefined;
  }
  return yield* identify(connection, channel);
}

/** States 10 to 13. */
export function* ring(connection: Connection): Steps<Cause | undefined> {
  const channel = connection.channel!;
  channel.filler = writeFrame("6");
  for (let i = 0; i < RINGS; i++) {
    connection.signal(LINE_SIGNAL.ringingOrder, T_PRIME);
    const answered = (frame: Heard): boolean => connection.signalIn(frame) === MOBILE_SIGNAL.answer;
    if (!(yield* connection.expect(RINGING_PERIOD_MS, answered))) continue;
    channel.filler = undefined;
    connection.withdraw(channel);
    return undefined;
  }
  return {
    value: CAUSE.noAnswer,
    reason: `Nobody answered the mobile in ${(RINGS * RINGING_PERIOD_MS) / 1000} s.`,
  };
}

/** Scheme B. The mobile is sought where it was last heard, and at the last attempt everywhere. */
export function* callToMobile(connection: Connection): Scheme {
  const { subscriber, around } = connection;
  if (!subscriberOf(connection)) return notSubscribed(subscriber, CAUSE.unassignedNumber);
  if (!around.channels.some(isCalling))
    return {
      value: CAUSE.noCircuitAvailable,
      reason: "No NMT calling channel is free to call the mobile on.",
    };
  const calling = yield* page(connection, (attempt) => {
    const area = attempt < PAGES - 1 ? around.locations.get(subscriber) : undefined;
    return around.channels.filter(({ station }) => area === undefined || area === station.trafficArea);
  });
  if (!calling) {
    const reason = `The mobile ${subscriber} acknowledged none of ${PAGES} calls. It is off, or out of coverage.`;
    return { value: CAUSE.noUserResponding, reason };
  }
  const channel = connection.freeChannel(calling.station);
  if (!channel)
    return {
      value: CAUSE.noCircuitAvailable,
      reason: `No traffic channel of ${calling.station.name} is free.`,
    };
  const identity = yield* allocate(connection, calling, channel);
  if (identity === "none")
    return {
      value: CAUSE.noUserResponding,
      reason: `The mobile acknowledged the call, but did not come to ${channel.name}.`,
    };
  if (identity !== "right") return identity;

  connection.emit({ type: "ringing" });
  const failure = yield* ring(connection);
  if (failure) return failure;
  throughConnect(connection);
  connection.emit({ type: "answered" });
  yield* new Conversation(connection).until(() => false);
  return undefined;
}
