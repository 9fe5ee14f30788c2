/** The mobile telephone exchange (MTX) of NMT Doc 450-1. It has no socket or clock: its lines are stages. */

import { CAUSE } from "../../../../codecs/cause.js";
import { decodeNumber, type NmtSystem } from "../../../../codecs/nmt/values.js";
import type { Dsp } from "../../../../dsp/modem.js";
import { BLOCK_MS, BLOCK_OCTETS } from "../../rtp/block.js";
import { Channel, type Heard } from "./channel.js";
import { Connection, type Scheme, type Surroundings } from "./connection.js";
import type { SpeechPath } from "./line.js";
import type { ConnectionEvent, ExchangeCommand, ExchangeEvent, Occupant } from "./messages.js";
import { priorityCall, seizure } from "./originating.js";
import type { NmtSettings, Register } from "./settings.js";
import { callToMobile } from "./terminating.js";

const LATE_ACKNOWLEDGEMENT_MS = 2000;

/** The end of a scheme brings the clearing. */
function* leftBehind(connection: Connection, channel: Channel, power: number): Scheme {
  connection.seize(channel);
  connection.talkOn(channel);
  connection.power = power;
  yield;
  return undefined;
}

export class Exchange implements Surroundings {
  readonly system: NmtSystem;
  readonly channels: readonly Channel[];
  readonly locations = new Map<string, string>();
  readonly pagedAt = new Map<string, number>();
  register: Register;

  /** In the order of their coming, which is the order of the priority queue. */
  private readonly connections = new Map<string, Connection>();
  private readonly paths = new Map<string, SpeechPath>();
  private readonly discarded = new Uint8Array(BLOCK_OCTETS);
  private seizures = 0;
  private due: number;

  constructor(
    settings: NmtSettings,
    dsp: Dsp,
    private readonly emit: (event: ExchangeEvent) => void,
    public now: number,
  ) {
    const system = (this.system = settings.system);
    this.register = settings;
    this.due = now;
    const unowned = (channel: Channel, frame: Heard): void => this.unowned(channel, frame);
    const context = { system, dsp, emit, unowned, now: (): number => this.now };
    this.channels = settings.stations.flatMap((station) =>
      station.channels.map((channel) => new Channel(station, channel, context)),
    );
  }

  note(level: "info" | "warn", text: string): void {
    this.emit({ type: "note", level, text });
  }

  connectionsOf(subscriber: string): Connection[] {
    return [...this.connections.values()].filter((each) => each.subscriber === subscriber);
  }

  command(command: ExchangeCommand): void {
    if (command.type === "register") this.register = command.register;
    else if (command.type === "order" || command.type === "release") {
      const channel = this.channels.find(
        ({ station, settings }) => station.name === command.station && settings.number === command.channel,
      );
      if (command.type === "order") channel?.maintain(command.order);
      else if (channel?.free) this.release(channel, command.occupant);
    } else if (command.type === "page") this.page(command.connection, command.subscriber);
    else {
      const connection = this.connections.get(command.connection);
      if (command.type === "clear") connection?.end();
      else if (connection) connection.far = command.type === "alert" ? "alerting" : "answered";
    }
  }

  /** Joins a call's media to a connection, or with no path takes it away. It may outlive the connection. */
  attach(id: string, path: SpeechPath | undefined): void {
    if (path) this.paths.set(id, path);
    else this.paths.delete(id);
    this.connections.get(id)?.attach(path);
  }

  /** Gives the time when it is next due. */
  poll(now: number): number {
    this.now = now;
    if (now < this.due) return this.due;
    this.due = Math.max(this.due + BLOCK_MS, now - BLOCK_MS);
    for (const [id, connection] of this.connections) {
      connection.step();
      if (connection.done) this.connections.delete(id);
    }
    for (const channel of this.channels) channel.poll();
    // Each block that a leg sends is a tick of its clock, which has to run while no line takes them.
    for (const [id, path] of this.paths)
      if (!this.connections.get(id)?.through) path.transmit(this.discarded);
    return this.due;
  }

  private open(id: string, subscriber: string, scheme: (connection: Connection) => Scheme): void {
    const listener = (event: ConnectionEvent): void => this.emit({ ...event, connection: id });
    const connection = new Connection(subscriber, this, listener, scheme);
    this.connections.set(id, connection);
    connection.step();
  }

  /** Call control has cleared its call already, so it is told nothing. */
  private release(channel: Channel, { subscriber, power }: Occupant): void {
    const connection = new Connection(
      subscriber,
      this,
      () => undefined,
      (self) => leftBehind(self, channel, power),
    );
    this.connections.set(`r${++this.seizures}`, connection);
    connection.step();
  }

  private page(id: string, subscriber: string): void {
    if (this.connectionsOf(subscriber).every(({ ended, roaming }) => ended || roaming))
      this.open(id, subscriber, callToMobile);
    else {
      const cause = { value: CAUSE.userBusy, reason: `The mobile ${subscriber} has a call already.` };
      this.emit({ type: "ended", connection: id, cause });
    }
  }

  private unowned(channel: Channel, frame: Heard): void {
    const subscriber = decodeNumber(frame.subscriber);
    if (subscriber === undefined) return;
    const { use } = channel.settings;
    const own = this.connectionsOf(subscriber).filter(({ ended }) => !ended);
    // On a combined channel, only a shortened frame is meant for the calling channel.
    const onCalling = use === "calling" || (use === "combined" && (frame.shortened || frame.type === "11b"));
    const acknowledges = ["10a", "10b", "10c", "10d", "11b"].includes(frame.type);
    const paged = own.find((each) => each.paged);
    if (paged && acknowledges && onCalling) {
      paged.hear(channel, frame);
      return;
    }
    // Frame 1a has no area information (Doc 900-5 2.1.1.2), so a mobile that seizes a calling channel cannot know it.
    if (!channel.isNamedIn(frame) || (use !== "calling" && !channel.isAreaOf(frame))) return;
    const id = `m${++this.seizures}`;
    if (onCalling) {
      const known = this.register.subscribers.find(({ number }) => number === subscriber);
      // 450-1 has one frame for both, and the call that it acknowledges may just have been withdrawn.
      const late = this.now - (this.pagedAt.get(subscriber) ?? -Infinity) < LATE_ACKNOWLEDGEMENT_MS;
      const seizes = frame.type === "11b" || (acknowledges && this.system === 450 && !late);
      if (seizes && own.length === 0 && known?.category === "priority")
        this.open(id, subscriber, (connection) => priorityCall(connection, channel));
    } else if (["10b", "11a", "12"].includes(frame.type))
      this.open(id, subscriber, (connection) => seizure(connection, channel, frame));
  }
}
