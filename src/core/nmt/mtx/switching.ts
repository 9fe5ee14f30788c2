/** Switching a call in progress (450-1 4.4.1.4), and changing the mobile's power (4.4.1.8). */

import { LINE_SIGNAL } from "../../../../codecs/nmt/values.js";
import type { Channel } from "./channel.js";
import { T, T_PRIME, type Connection, type Steps } from "./connection.js";
import { isIdentity } from "./identity.js";

/** Scheme C. If the mobile does not come, the call goes on where it was. */
export function* switchCall(connection: Connection, to: Channel): Steps<boolean> {
  const from = connection.channel!;
  connection.seize(to);
  to.order("startTransmitter");
  from.send(connection.write(from, "3a", { trafficChannel: to.designation() }), T);
  const came = yield* connection.compel(
    to,
    connection.write(to, "3b"),
    (frame) => isIdentity(frame) && connection.isFromMobile(frame),
  );
  connection.withdraw(from);
  // The station may have blocked it meanwhile.
  const ours = to.owner === connection;
  if (!came || !ours) {
    if (ours) connection.signal(LINE_SIGNAL.clearing, T_PRIME, to);
    if (ours) connection.leave(to);
    connection.emit({
      type: "progress",
      text: `the mobile did not come to ${to.name}, and stays on ${from.name}`,
    });
    return false;
  }
  connection.talkOn(to);
  connection.around.locations.set(connection.subscriber, to.station.trafficArea);
  to.order("startSupervisory");
  from.order("stopSupervisory");
  connection.leave(from);
  connection.emit({ type: "progress", text: `switched from ${from.name} to ${to.name}` });
  return true;
}

export function* changePower(connection: Connection, power: number): Steps {
  const channel = connection.channel!;
  const before = connection.power;
  // NMT-900 has no power in Na, so there the order carries it in N1.
  if (connection.around.system === 900) connection.power = power;
  const changed = yield* connection.compel(
    channel,
    connection.write(channel, "3a", { trafficChannel: channel.designation(power) }),
    (frame) => isIdentity(frame) && connection.isFromMobile(frame) && channel.isNamedIn(frame, power),
  );
  connection.power = changed ? power : before;
  const text = changed
    ? `the mobile's power is now level ${power}`
    : `the mobile did not confirm power level ${power}`;
  connection.emit({ type: "progress", text });
}
