/** A radio channel as the exchange sees it: its marking, and its base station's orders and alarms (450-1 4.4.2). */

import { readAlarm } from "../../../../codecs/nmt/alarms.js";
import { agreed, FRAME_MS, readFrame, writeFrame } from "../../../../codecs/nmt/frame.js";
import type { Fields, Frame, FrameType } from "../../../../codecs/nmt/frame.js";
import * as nmt from "../../../../codecs/nmt/values.js";
import type { Dsp } from "../../../../dsp/modem.js";
import { BLOCK_MS } from "../../rtp/block.js";
import type { ReceivedFrame } from "../ffsk/receiver.js";
import { Line } from "./line.js";
import type { ChannelState, ExchangeEvent, Occupant, StationOrder } from "./messages.js";
import type { ChannelSettings, StationSettings } from "./settings.js";

/** T' of 4.4.2.1, and the same again for the line's delay. */
const ACKNOWLEDGEMENT_MS = 8 * FRAME_MS;
const LONGEST_RETRY_MS = 60_000;
const LINE_SILENT_MS = 5000;
/** Frames that wait to be sent, which is 9 s of them. */
const MOST_QUEUED = 64;

export interface Heard extends Frame {
  readonly digits: string;
  readonly shortened: boolean;
  /** When it ended, in frame periods of the line's own clock, which network jitter does not move. */
  readonly at: number;
}

export interface ChannelOwner extends Occupant {
  hear(channel: Channel, frame: Heard): void;
  sent(channel: Channel, digits: string): void;
  blocked(channel: Channel, reason: string): void;
}

export interface ChannelContext {
  readonly system: nmt.NmtSystem;
  readonly dsp: Dsp;
  readonly now: () => number;
  readonly emit: (event: ExchangeEvent) => void;
  /** A frame from a mobile, on a channel that has no owner. */
  readonly unowned: (channel: Channel, frame: Heard) => void;
}

export class Channel {
  readonly line: Line;
  owner: ChannelOwner | undefined;
  /** Sent while an owner has nothing else. */
  filler: string | undefined;
  /** The latest result for each channel that its station was ordered to measure. */
  readonly measurements = new Map<number, number>();

  private readonly queue: string[] = [];
  private readonly marking: string;
  private blockedBy: string | undefined;
  /** The operator has taken it out of service, to idle or to loop it. */
  private testing = false;
  private awaited: { readonly status: string; readonly until: number } | undefined;
  private unanswered = false;
  private lastMaintenance: string | undefined;
  /** When to start the station again, until it acknowledges. */
  private retry = { at: 0, afterMs: ACKNOWLEDGEMENT_MS };
  private reported = "";

  constructor(
    readonly station: StationSettings,
    readonly settings: ChannelSettings,
    private readonly context: ChannelContext,
  ) {
    const { use } = settings;
    this.marking =
      use === "calling" ? this.write("1a", { additional: "" }) : this.write(use === "traffic" ? "4" : "1b");
    this.line = new Line(settings, context.dsp, {
      next: () => this.next(),
      take: (frame) => this.take(frame),
    });
    this.restart();
  }

  get name(): string {
    return `channel ${this.settings.number} of ${this.station.name}`;
  }

  get queued(): number {
    return this.queue.length;
  }

  get free(): boolean {
    return !this.owner && !this.testing && this.blockedBy === undefined;
  }

  get silentMs(): number {
    return this.line.silentBlocks * BLOCK_MS;
  }

  get lineDown(): boolean {
    return this.silentMs >= LINE_SILENT_MS;
  }

  /** A frame with this channel's number, traffic area and area. */
  write(type: FrameType, fields: Fields = {}, power = this.settings.power): string {
    const { system } = this.context;
    const { number } = this.settings;
    return writeFrame(type, {
      channel: this.numberAt(power),
      trafficArea: nmt.encodeTrafficArea(system, this.station.trafficArea, number),
      additional: nmt.encodeArea(this.station.area),
      ...fields,
    });
  }

  /** Na Nb Nc */
  designation(power = this.settings.power): string {
    return nmt.encodeTrafficChannel(this.context.system, { number: this.settings.number, power });
  }

  /** N1 N2 N3 */
  numberAt(power: number): string {
    return nmt.encodeChannel(this.context.system, { number: this.settings.number, power });
  }

  /** Whether N1 N2 N3 are this channel's: at `power`, or at any. */
  isNamedIn({ channel }: Frame, power?: number): boolean {
    return (power === undefined ? [0, 1, 2, 3] : [power]).some((at) => this.numberAt(at) === channel);
  }

  /** Tells our mobiles from those of a distant station on the same frequency. The oldest ones name no area. */
  isAreaOf({ areaInfo = "00" }: Frame): boolean {
    const { area, trafficArea } = this.station;
    const own = nmt.encodeAreaInfo(area, nmt.encodeTrafficArea(this.context.system, trafficArea, 0));
    return area === undefined || areaInfo === "00" || own.startsWith(areaInfo) || areaInfo === "0";
  }

  isSending(digits: string): boolean {
    return this.queue.includes(digits);
  }

  send(digits: string, times = 1): void {
    for (let i = 0; i < times && this.queue.length < MOST_QUEUED; i++) this.queue.push(digits);
  }

  /** Takes back what is still waiting of these frames. */
  withdraw(unwanted: (digits: string) => boolean): void {
    this.queue.splice(0, Infinity, ...this.queue.filter((digits) => !unwanted(digits)));
  }

  /** 4.3.3.1: towards a base station the power bits are always high. */
  order(order: StationOrder): void {
    if (order === "alarmReset" || order === "testLoopIn" || order === "testLoopOut") {
      this.lastMaintenance = undefined;
      this.send(this.write("22", { maintenance: nmt.MAINTENANCE_ORDER[order] }, 3));
      return;
    }
    const supervisory =
      order === "startSupervisory" ? nmt.SUPERVISORY_CODES[this.station.supervisory - 1] : "";
    this.send(this.write("20", { activation: nmt.ACTIVATION[order].order, supervisory }, 3));
  }

  /** The operator's. Those that leave the channel unfit for calls hold until the transmitter is started. */
  maintain(order: StationOrder): void {
    if (order === "idle" || order === "loopLine" || order === "testLoopIn") {
      this.testing = true;
      this.owner?.blocked(this, `The operator took ${this.name} out of service.`);
    }
    if (order === "startTransmitter" && this.testing) {
      this.testing = false;
      this.order("testLoopOut");
      // Only this opens a line's loop.
      this.order("idle");
    }
    if (order === "alarmReset" && this.blockedBy !== undefined) this.unblock();
    else this.order(order);
  }

  measure(target: Channel): void {
    this.measurements.delete(target.settings.number);
    this.send(this.write(this.owner ? "21c" : "21b", { trafficChannel: target.designation(3) }, 3));
  }

  release(): void {
    this.owner = this.filler = undefined;
    this.line.connect(undefined);
    this.line.play(undefined);
    this.line.muted = false;
  }

  poll(): void {
    if (this.awaited && this.context.now() > this.awaited.until) {
      this.awaited = undefined;
      this.unanswered = true;
    }
    // A station that comes after our first order has missed it.
    if (this.lineDown || (!this.line.everHeard && this.silentMs > FRAME_MS)) this.unblock();
    else if (this.free && this.context.now() >= this.retry.at) this.restart();
    const { state, problem, owner } = this;
    const report = state + (problem ?? "") + (owner ? `${owner.subscriber}${owner.power}` : "");
    if (report === this.reported) return;
    this.reported = report;
    const channel = {
      station: this.station.name,
      number: this.settings.number,
      use: this.settings.use,
      up: !this.lineDown,
      state,
    };
    this.context.emit({
      type: "channel",
      channel: { ...channel, ...(problem !== undefined && { problem }) },
      ...(owner && { occupant: { subscriber: owner.subscriber, power: owner.power } }),
    });
  }

  private get state(): ChannelState["state"] {
    if (this.blockedBy !== undefined) return "blocked";
    if (this.testing) return "testing";
    return this.owner ? "busy" : this.settings.use === "calling" ? "calling" : "free";
  }

  private get problem(): string | undefined {
    if (this.blockedBy !== undefined) return `Its station has blocked it: ${this.blockedBy}.`;
    if (this.lineDown) return "No RTP comes on its line.";
    return this.unanswered ? "Its station did not acknowledge the last order." : undefined;
  }

  /** Most faults have no deblocking signal (4.3.3.9). The restart shows whether one still stands. */
  private unblock(): void {
    this.blockedBy = undefined;
    this.retry = { at: 0, afterMs: ACKNOWLEDGEMENT_MS };
  }

  /** The station may have been started after us, or again. The reset makes it repeat the alarms that stand. */
  private restart(): void {
    const afterMs = Math.min(2 * this.retry.afterMs, LONGEST_RETRY_MS);
    this.retry = { at: this.context.now() + afterMs, afterMs };
    this.order("startTransmitter");
    this.order("alarmReset");
  }

  private next(): string | undefined {
    const digits = this.queue.shift();
    if (digits === undefined) return this.owner ? this.filler : this.free ? this.marking : undefined;
    const { activation } = readFrame(digits, "from-mtx") ?? {};
    const status = Object.values(nmt.ACTIVATION).find(({ order }) => order === activation)?.status;
    if (status) this.awaited = { status, until: this.context.now() + ACKNOWLEDGEMENT_MS };
    this.owner?.sent(this, digits);
    return digits;
  }

  private take({ digits, shortened, end }: ReceivedFrame): void {
    const read = readFrame(digits, "to-mtx", shortened);
    // 4.7.2: anywhere but on a calling channel, it is a whole frame that a fade has cut short.
    if (!read || (shortened && (this.owner || this.settings.use === "traffic"))) return;
    const frame = { ...read, digits, shortened, at: end / (8 * FRAME_MS) };
    // 4.7.2.10. A station that has lost its channel number sends fourteens (4.3.2.3).
    const fromStation = ["25", "26", "27", "28"].includes(frame.type);
    if (fromStation && !this.isNamedIn(frame) && !(frame.type === "28" && frame.channel === "EEE")) return;
    if (fromStation) this.fromStation(frame);
    if (this.owner) this.owner.hear(this, frame);
    else if (!fromStation && this.free) this.context.unowned(this, frame);
  }

  private fromStation({
    type,
    channel,
    activation,
    trafficChannel = "",
    result,
    maintenance = "",
  }: Frame): void {
    const { system, emit } = this.context;
    if (type === "25" && activation === this.awaited?.status) {
      this.awaited = undefined;
      this.unanswered = false;
      if (activation === nmt.ACTIVATION.startTransmitter.status) this.retry.at = Infinity;
    }
    const [measured, strength] = [nmt.decodeTrafficChannel(system, trafficChannel), agreed(result, 2, 2)];
    if (type === "26" && measured && strength) this.measurements.set(measured.number, parseInt(strength, 16));
    if (type === "27")
      emit({ type: "note", level: "info", text: `NMT ${this.name} responds with ${maintenance}.` });
    if (type !== "28" || maintenance === this.lastMaintenance) return;

    this.lastMaintenance = maintenance;
    const { action, text } = readAlarm(maintenance);
    emit({
      type: "note",
      level: action === "deblock" ? "info" : "warn",
      text: `NMT ${this.name} reports: ${text}.`,
    });
    if (action === "block") {
      this.blockedBy = text;
      this.owner?.blocked(this, `The station blocked ${this.name}: ${text}.`);
      this.queue.length = 0;
    }
    if (action === "deblock") this.blockedBy = undefined;
    if ((action === "deblock" || channel === "EEE") && this.free) this.order("startTransmitter");
  }
}
