/** Calls from mobiles, and roaming (450-1 4.4.1.1 and 4.4.1.5 to 4.4.1.7). */

import { CAUSE } from "../../../../codecs/cause.js";
import { encodeNumber, LINE_SIGNAL } from "../../../../codecs/nmt/values.js";
import { fits } from "../../routing/find-route.js";
import type { Channel, Heard } from "./channel.js";
import { T_PRIME, type Connection, type Scheme, type Steps } from "./connection.js";
import { Conversation, throughConnect } from "./conversation.js";
import { collectDigits } from "./dialling.js";
import { identify, subscriberOf, type Identity } from "./identity.js";
import { allocate, page, ring } from "./terminating.js";

const DEFAULT_TARIFF = "01";
const LONGEST_QUEUE_MS = 120_000;

/** Schemes A and D. A seizure that no identity follows is noise or a stray, and starts no call. */
export function* seizure(connection: Connection, channel: Channel, first: Heard): Scheme {
  connection.seize(channel);
  connection.talkOn(channel);
  connection.roaming = first.type === "11a";
  // The seizure has two frames, and the second is no answer to our request.
  const identity = yield* identify(
    connection,
    channel,
    ({ type, at }) => type === first.type && at > first.at + 1.5,
  );
  if (identity === "none") return undefined;
  const { subscriber, around } = connection;
  if (connection.roaming) {
    const outcome = identity === "right" ? "has roamed to" : "is refused on";
    around.note(
      "info",
      `NMT mobile ${subscriber} ${outcome} ${channel.name}. ${identity === "right" ? "" : identity.reason}`.trim(),
    );
    if (identity !== "right") return undefined;
    connection.supersede(({ through }) => through, CAUSE.temporaryFailure);
    connection.signal(LINE_SIGNAL.proceedToSend, 2);
    while (channel.queued > 0) yield;
    return undefined;
  }
  if (identity === "right") return yield* dial(connection, first.type === "12");
  connection.emit({ type: "setup", calling: subscriber, called: "", fault: identity });
  return undefined;
}

/** 4.4.1.7: the mobile is queued until its station has a channel, and is then rung to send its number. */
export function* priorityCall(connection: Connection, calling: Channel): Scheme {
  const outcome = yield* callBack(connection, calling);
  if (outcome === "right") return yield* dial(connection, false);
  if (outcome !== "none")
    connection.emit({ type: "setup", calling: connection.subscriber, called: "", fault: outcome });
  return undefined;
}

function* callBack(connection: Connection, calling: Channel): Steps<Identity> {
  const { subscriber, around } = connection;
  let on: Channel | undefined = calling;
  let channel = connection.freeChannel(calling.station);
  if (!channel) {
    calling.send(connection.write(calling, "2c"));
    around.note("info", `NMT mobile ${subscriber} is queued with priority at ${calling.station.name}.`);
    const until = around.now + LONGEST_QUEUE_MS;
    while (!(channel = connection.freeChannel(calling.station)) && around.now < until) yield;
    if (!channel) {
      const reason = `No channel of ${calling.station.name} came free in ${LONGEST_QUEUE_MS / 1000} s.`;
      return { value: CAUSE.noCircuitAvailable, reason };
    }
    // A combined channel stays marked, since it may be the only one on which to call the mobile.
    if (channel.settings.use === "traffic") connection.seize(channel);
    on = yield* page(connection, () => around.channels.filter(({ station }) => station === calling.station));
    if (!on || (channel.owner !== connection && !channel.free))
      return { value: CAUSE.noUserResponding, reason: "The queued mobile did not answer its call." };
  }
  const identity = yield* allocate(connection, on, channel);
  return identity === "right" ? ((yield* ring(connection)) ?? "right") : identity;
}

function* dial(connection: Connection, coinBoxSeizure: boolean): Scheme {
  connection.supersede(({ paged }) => paged, CAUSE.userBusy);
  const dialled = yield* collectDigits(connection);
  connection.emit({ type: "setup", calling: connection.subscriber, ...dialled });
  if (dialled.fault) return undefined;
  // Not before: identity frames alone may be those of its call, overheard by a station on the same frequency.
  connection.supersede(({ through }) => through, CAUSE.temporaryFailure);
  connection.signal(LINE_SIGNAL.addressComplete, T_PRIME);
  const coinBox = coinBoxSeizure || subscriberOf(connection)?.category === "coin-box";
  throughConnect(connection);

  const conversation = new Conversation(connection);
  conversation.mute(coinBox);
  yield* conversation.until(() => connection.far !== undefined);
  if (connection.far === "alerting") connection.channel!.line.play("ringing");
  yield* conversation.until(() => connection.far === "answered");
  connection.channel!.line.play(undefined);
  const unpaid = coinBox ? yield* charge(connection, dialled.called) : undefined;
  if (unpaid) return unpaid;
  conversation.mute(false);
  connection.emit({ type: "connected" });
  yield* conversation.until(() => false);
  return undefined;
}

/** 4.4.1.6, states 13 and 14, and 4.7.2.6. */
function* charge(connection: Connection, called: string): Scheme {
  const channel = connection.channel!;
  const tariffClass =
    connection.around.register.tariffs.find((each) => fits(each.called, called))?.class ?? DEFAULT_TARIFF;
  const tariff = encodeNumber(tariffClass);
  const acknowledged = yield* connection.compel(
    channel,
    connection.write(channel, "5b", { tariff }),
    (frame) => frame.type === "13b" && connection.isFromMobile(frame) && frame.tariff === tariff,
  );
  if (!acknowledged)
    return {
      value: CAUSE.recoveryOnTimerExpiry,
      reason: `The coin box did not acknowledge tariff class ${tariffClass}.`,
    };
  connection.emit({ type: "progress", text: `the coin box charges tariff class ${tariffClass}` });
  return undefined;
}
