/** A call whose speech path is through: supervision, push buttons, and the choice of channel and power (450-1 2.5). */

import { FRAME_MS, writeFrame } from "../../../../codecs/nmt/frame.js";
import { LINE_SIGNAL, MOBILE_SIGNAL, SUPERVISORY_ALARM } from "../../../../codecs/nmt/values.js";
import type { Channel, Heard } from "./channel.js";
import { ANSWER_MS, T_PRIME, type Connection, type Steps } from "./connection.js";
import { keyIn } from "./dialling.js";
import { changePower, switchCall } from "./switching.js";

/** 4.3.3.1 has only these two levels in use, 3 and 2. In NMT-900 both are high (Doc 900-5 3.1.2). */
const LOW_POWER = { 450: 2, 900: 1 };
/** By how much another station has to hear the mobile better, so that a call does not go to and fro. */
const BETTER_BY = 3;
/** Every order interrupts the speech, so a station that repeats its alarm is not heeded more often. */
const ALARM_PAUSE_MS = 5000;

export function throughConnect(connection: Connection): void {
  const channel = connection.channel!;
  channel.send(writeFrame("6"), T_PRIME);
  channel.order("startSupervisory");
  connection.through = true;
  connection.emit({ type: "progress", text: `the speech path is through on ${channel.name}` });
}

export class Conversation {
  private measureAt: "start" | "alarm" | undefined = "start";
  private nextAlarm = 0;
  private muted = false;
  /** While the MFT converter is in: the last digit frame, by position and value. */
  private lastKey: string | undefined;
  private nextAcknowledgement = 0;

  constructor(private readonly connection: Connection) {
    connection.otherwise = (frame, on) => {
      if (on === connection.channel) this.take(frame);
    };
  }

  mute(muted: boolean): void {
    this.connection.channel!.line.muted = this.muted = muted;
  }

  *until(over: () => boolean): Steps {
    while (!over()) {
      yield* this.listen();
      if (this.measureAt) yield* this.review();
      yield;
    }
  }

  private *listen(): Steps {
    yield* this.connection.expect(0, () => undefined);
  }

  private take(frame: Heard): void {
    const { connection } = this;
    if (frame.activation === SUPERVISORY_ALARM.firstLimit && connection.around.now >= this.nextAlarm)
      this.measureAt = "alarm";

    const signal = connection.signalIn(frame);
    if (signal === MOBILE_SIGNAL.mftIn || signal === MOBILE_SIGNAL.mftOut) {
      const converting = signal === MOBILE_SIGNAL.mftIn;
      // The signal comes four times, and again if our answer is lost.
      const again =
        converting === (this.lastKey !== undefined) && connection.around.now < this.nextAcknowledgement;
      // Doc 900-5 3.10.1.1: a mobile that signals has no supervisory signal, and an alarm would cut a digit out.
      if (converting !== (this.lastKey !== undefined))
        connection.channel!.order(converting ? "suppressAlarm" : "cancelSuppression");
      this.lastKey = converting ? "" : undefined;
      if (again) return;
      this.nextAcknowledgement = connection.around.now + T_PRIME * FRAME_MS;
      connection.signal(converting ? LINE_SIGNAL.mftInAcknowledged : LINE_SIGNAL.mftOutAcknowledged, T_PRIME);
    }
    const key = this.lastKey === undefined ? undefined : keyIn(connection, frame);
    if (key === undefined || frame.type + key === this.lastKey) return;
    this.lastKey = frame.type + key;
    if (!this.muted) connection.path?.key(key);
  }

  /** 4.4.2.2. A station that gives no result in time is left out. */
  private *measure(through: readonly Channel[]): Steps<Map<Channel, number>> {
    const { connection } = this;
    const target = connection.channel!;
    for (const channel of through) channel.measure(target);
    const until =
      connection.around.now +
      (Math.max(...through.map(({ queued }) => queued)) + 2) * FRAME_MS +
      2 * ANSWER_MS;
    const results = new Map<Channel, number>();
    while (results.size < through.length && connection.around.now < until) {
      yield;
      yield* this.listen();
      for (const channel of through) {
        const strength = channel.measurements.get(target.settings.number);
        if (strength !== undefined) results.set(channel, strength);
      }
    }
    return results;
  }

  private *review(): Steps {
    const { connection } = this;
    const { around, power } = connection;
    const own = connection.channel!;
    const alarmed = this.measureAt === "alarm";
    this.measureAt = undefined;
    if (alarmed) this.nextAlarm = around.now + ALARM_PAUSE_MS;
    if (alarmed && power < own.settings.power) yield* changePower(connection, own.settings.power);

    const results = yield* this.measure([own, ...(alarmed ? this.neighbours(own) : [])]);
    // A result that fading has hit is not a signal of nothing.
    const strength = results.get(own) ?? (alarmed ? (yield* this.measure([own])).get(own) : undefined);
    const [best, bestStrength = 0] =
      [...results].filter(([{ free }]) => free).sort((a, b) => b[1] - a[1])[0] ?? [];
    if (best && bestStrength >= (strength ?? 0) + BETTER_BY) {
      if (yield* switchCall(connection, best)) this.measureAt = "start";
      this.mute(this.muted);
    } else if (
      !alarmed &&
      (strength ?? 0) >= around.register.lowPowerFrom &&
      power > LOW_POWER[around.system]
    )
      yield* changePower(connection, LOW_POWER[around.system]);
  }

  /** A channel of each other station that could take the call. */
  private neighbours(own: Channel): Channel[] {
    const stations = new Set(this.connection.around.channels.map(({ station }) => station));
    stations.delete(own.station);
    return [...stations].flatMap((station) => this.connection.freeChannel(station) ?? []);
  }
}
