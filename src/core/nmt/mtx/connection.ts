/**
 * One mobile's use of the radio path. Its signalling scheme is a generator, so that it reads in the order of the
 * standard's states. The exchange resumes it at every tick and frame.
 */

import { CAUSE, type Cause } from "../../../../codecs/cause.js";
import { agreed, FRAME_MS, readFrame, type Fields, type FrameType } from "../../../../codecs/nmt/frame.js";
import {
  encodeNumber,
  LINE_SIGNAL,
  MOBILE_SIGNAL,
  SUPERVISORY_ALARM,
  type NmtSystem,
} from "../../../../codecs/nmt/values.js";
import type { Channel, ChannelOwner, Heard } from "./channel.js";
import { labelOf } from "./labels.js";
import type { SpeechPath } from "./line.js";
import type { ConnectionEvent } from "./messages.js";
import type { Register, StationSettings } from "./settings.js";

/** T and T' of 4.4, in frames. */
export const T = 8;
export const T_PRIME = 4;
/** For the answer to the last frame of a series: its own length, the mobile's delay and the line's. */
export const ANSWER_MS = 4 * FRAME_MS;
const MOST_UNREAD = 64;
const LINE_LOST_MS = 30_000;

export type Steps<Result = void> = Generator<void, Result, void>;

/** It returns why the connection ends, if call control has to be told. */
export type Scheme = Steps<Cause | undefined>;

export interface Surroundings {
  readonly system: NmtSystem;
  readonly channels: readonly Channel[];
  readonly register: Register;
  /** The traffic area in which each mobile was last heard. */
  readonly locations: Map<string, string>;
  readonly now: number;
  note(level: "info" | "warn", text: string): void;
  /** When each subscriber was last called on a calling channel. */
  readonly pagedAt: Map<string, number>;
  /** Those that are being cleared too. */
  connectionsOf(subscriber: string): Connection[];
}

export class Connection implements ChannelOwner {
  /** The one that it talks on. During a switch it owns a second. */
  channel: Channel | undefined;
  power = 3;
  /** The speech path is connected through. */
  through = false;
  path: SpeechPath | undefined;
  /** What call control has said of the called party. */
  far: "alerting" | "answered" | undefined;
  /** It waits for a frame on a calling channel. */
  paged = false;
  roaming = false;
  ended = false;
  /** Of the last frame that was accepted, in the line's frame periods. */
  heardAt = 0;
  /** Gets the frames that the procedure in hand has no use for. */
  otherwise: ((frame: Heard, on: Channel) => void) | undefined;

  private readonly field: string;
  private readonly unread: { readonly on: Channel; readonly frame: Heard }[] = [];
  private readonly owned = new Set<Channel>();
  private readonly last = { in: "", out: "" };
  private steps: Scheme;
  /** The mobile has sent its clearing signal or release guard. */
  private guarded = false;
  private lostOn: Channel | undefined;

  constructor(
    readonly subscriber: string,
    readonly around: Surroundings,
    private readonly listener: (event: ConnectionEvent) => void,
    scheme: (connection: Connection) => Scheme,
  ) {
    this.field = encodeNumber(subscriber);
    this.steps = scheme(this);
  }

  get done(): boolean {
    return this.ended && this.owned.size === 0;
  }

  emit(event: ConnectionEvent): void {
    if (!this.ended) this.listener(event);
  }

  step(): void {
    if (this.channel && this.channel.silentMs > LINE_LOST_MS) {
      const reason = `No RTP came on the line of ${this.channel.name} for ${LINE_LOST_MS / 1000} s.`;
      this.end({ value: CAUSE.networkOutOfOrder, reason });
    }
    // 4.5 b. While a call is switched, the mobile is bound to be missing from one of its two channels.
    if (this.lostOn && this.lostOn === this.channel && this.owned.size === 1)
      this.end({ value: CAUSE.temporaryFailure, reason: `The radio path on ${this.lostOn.name} was lost.` });
    try {
      const result = this.steps.next();
      if (result.done) this.end(result.value);
    } catch (error) {
      // A bug ends the connection that met it, and no other.
      if (this.ended) for (const channel of [...this.owned]) this.leave(channel);
      this.end({ value: CAUSE.temporaryFailure, reason: `The NMT exchange failed: ${String(error)}` });
    }
    this.attach(this.path);
  }

  end(cause?: Cause): void {
    if (this.ended) return;
    this.emit({ type: "ended", ...(cause && { cause }) });
    this.ended = true;
    this.through = this.paged = false;
    this.steps = this.clearing();
  }

  attach(path: SpeechPath | undefined): void {
    this.path = path;
    for (const channel of this.owned)
      channel.line.connect(this.through && channel === this.channel ? path : undefined);
  }

  /** A live line first, and a traffic channel before a combined one, on which the station's other mobiles rest. */
  freeChannel(station: StationSettings): Channel | undefined {
    const rank = ({ lineDown, settings }: Channel): number =>
      (lineDown ? 2 : 0) + (settings.use === "traffic" ? 0 : 1);
    return this.around.channels
      .filter((channel) => channel.station === station && channel.free && channel.settings.use !== "calling")
      .sort((a, b) => rank(a) - rank(b))[0];
  }

  seize(channel: Channel): void {
    channel.owner = this;
    this.owned.add(channel);
  }

  talkOn(channel: Channel): void {
    this.channel = channel;
    this.lostOn = undefined;
    this.power = channel.settings.power;
  }

  leave(channel: Channel): void {
    this.owned.delete(channel);
    channel.release();
  }

  /** A frame to this mobile. */
  write(channel: Channel, type: FrameType, fields: Fields = {}): string {
    return channel.write(
      type,
      { subscriber: this.field, ...fields },
      channel === this.channel ? this.power : undefined,
    );
  }

  signal(signal: string, times: number, channel = this.channel!): void {
    channel.send(this.write(channel, "5a", { signal }), times);
  }

  /** Takes back the frames to this mobile that still wait. */
  withdraw(channel: Channel): void {
    channel.withdraw((digits) => digits.startsWith(this.field, 6));
  }

  isFromMobile({ subscriber }: Heard): boolean {
    return subscriber === this.field;
  }

  /** 4.7.2.3b */
  signalIn(frame: Heard): string | undefined {
    return frame.type === "13a" && this.isFromMobile(frame) ? agreed(frame.signal, 3) : undefined;
  }

  /** Reads frames until `accept` takes one, or `ms` have passed. The others are ignored (4.7.2). */
  *expect<Result>(
    ms: number,
    accept: (frame: Heard, on: Channel) => Result | undefined | false,
  ): Steps<Result | undefined> {
    const until = this.around.now + ms;
    for (;;) {
      for (let next = this.unread.shift(); next; next = this.unread.shift()) {
        const result = accept(next.frame, next.on);
        if (result !== undefined && result !== false) {
          this.heardAt = next.frame.at;
          return result;
        }
        this.otherwise?.(next.frame, next.on);
      }
      if (this.around.now >= until) return undefined;
      yield;
    }
  }

  /** Repeats a frame for T at most, until `accept` takes an answer on that channel. */
  *compel<Result>(
    channel: Channel,
    digits: string,
    accept: (frame: Heard) => Result | undefined | false,
  ): Steps<Result | undefined> {
    channel.send(digits, T);
    const ms = (channel.queued + 1) * FRAME_MS + ANSWER_MS;
    const result = yield* this.expect(ms, (frame, on) => on === channel && accept(frame));
    channel.withdraw((waiting) => waiting === digits);
    return result;
  }

  hear(channel: Channel, frame: Heard): void {
    this.trace("in", channel, labelOf(frame));
    if (frame.activation === SUPERVISORY_ALARM.secondLimit && channel === this.channel) this.lostOn = channel;
    if (this.signalIn(frame) === MOBILE_SIGNAL.clearing) {
      this.guarded = true;
      this.end({ value: CAUSE.normalClearing, reason: "The mobile cleared the call." });
    } else if (this.unread.length < MOST_UNREAD) this.unread.push({ on: channel, frame });
    this.step();
  }

  sent(channel: Channel, digits: string): void {
    this.trace("out", channel, labelOf(readFrame(digits, "from-mtx")!));
  }

  /** 4.3.3.9, note 5: the channel has been idled, so nothing reaches the mobile. */
  blocked(channel: Channel, reason: string): void {
    this.leave(channel);
    if (channel === this.channel) this.end({ value: CAUSE.networkOutOfOrder, reason });
  }

  /** The mobile has turned up here, so it is not where these others have it. */
  supersede(which: (other: Connection) => boolean, value: number): void {
    const reason = `The mobile ${this.subscriber} has seized ${this.channel!.name}.`;
    for (const other of this.around.connectionsOf(this.subscriber))
      if (which(other)) other.end({ value, reason });
  }

  private trace(direction: "in" | "out", channel: Channel, text: string | undefined): void {
    const label = `${text}, channel ${channel.settings.number}`;
    if (text === undefined || label === this.last[direction]) return;
    this.last[direction] = label;
    this.emit({ type: "frame", direction, label });
  }

  /** 4.4.1.3. The release guard stops the series, and a mobile that clears gets a short one. */
  private *clearing(): Scheme {
    const byMobile = this.guarded;
    for (const channel of this.owned) {
      this.withdraw(channel);
      channel.line.play(undefined);
      channel.filler = undefined;
      this.signal(LINE_SIGNAL.clearing, byMobile ? T_PRIME : T, channel);
    }
    const sending = (): boolean => [...this.owned].some(({ queued }) => queued > 0);
    while (sending() && this.guarded === byMobile) yield;
    for (const channel of [...this.owned]) {
      this.withdraw(channel);
      channel.order("stopSupervisory");
      this.leave(channel);
    }
    return undefined;
  }
}
