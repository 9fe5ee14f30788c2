/**
 * What the procedures of a mobile share: its memory, its indicators, and the sending of and waiting for frames.
 * Clauses are those of Doc 450-1, and "test" names one in the check list of Doc 900-5. Time is in samples.
 */

import { agreed, fieldsOf, writeFrame, type Fields, type FrameType } from "../../../codecs/nmt/frame.js";
import {
  ADDITIONAL,
  decodeChannel,
  decodeTrafficChannel,
  encodeAreaInfo,
  encodeChannel,
  encodeKey,
  encodeNumber,
  LINE_SIGNAL,
  type NmtSystem,
} from "../../../codecs/nmt/values.js";
import { FRAME_SAMPLES, REPLY_DELAY, SHORTENED, type FrameSender } from "./line-sender.js";

export const ms = (milliseconds: number): number => 8 * milliseconds;
export const frames = (count: number): number => count * FRAME_SAMPLES;
/** 4.4.1's T and T'. */
export const [LONG_WAIT, SHORT_WAIT] = [frames(8), frames(4)];
/** Test 3.4.1.1a: NMT-900 has a second clearing signal. */
const CLEARING_WITH_TRANSFER = "D";

export interface MobileOptions {
  readonly system: NmtSystem;
  /** Z X1..X6 */
  readonly number: string;
  readonly password?: string;
  readonly category?: "ordinary" | "priority" | "coin-box";
  /** The NMT-900 calling channels that it may use besides the ordinary ones. */
  readonly group?: "A" | "B";
  /** On a channel of high power it needs a stronger signal (test 3.1.2a1H). */
  readonly handheld?: boolean;
  /** It has the timing of added security but no algorithm, so that to it every frame 7 is wrong. */
  readonly addedSecurity?: boolean;
  /** Y1 Y2 as sent, of the area where it is already updated. */
  readonly trafficArea?: string;
  /** The country selector: Y1. By default that of `trafficArea`, or else any. */
  readonly country?: string;
  readonly band?: readonly [number, number];
  /** What a scan spends on a channel with no carrier. */
  readonly scanStepMs?: number;
}

export type MobileState =
  "off" | "searching" | "standby" | "seizing" | "dialling" | "ringing" | "conversation" | "clearing";

export interface Heard {
  readonly digits: string;
  readonly end: number;
}

/** A procedure is resumed with each frame, and once a block with none. */
export type Procedure<Result = void> = Generator<void, Result, Heard | undefined>;

/** Ends whatever procedure is running: either side has cleared, or the mobile was switched off. */
export class Release extends Error {
  constructor(readonly at: number) {
    super("released");
  }
}

export const prefix = ({ digits }: Heard): string => digits[3]!;

export class Unit {
  state: MobileState = "searching";
  readonly lamps = {
    service: false,
    callReceived: false,
    roamingAlarm: false,
    priority: false,
    mft: false,
    recall: false,
    callTransfer: false,
  };
  malfunction = false;
  ringsUntil = 0;
  tariff: string | undefined;

  /** What the user has done. */
  readonly user = {
    switchedOn: true,
    offHook: false,
    /** These two are edges, kept until a procedure acts on them. */
    lifted: false,
    hungUp: false,
    priority: false,
    buttons: [] as ("mft" | "recall")[],
    /** The dialled digits memory. */
    dialled: "",
    keys: "",
  };
  country: string | undefined;
  trafficArea: string | undefined;
  /** The exchange knows that the mobile is in `trafficArea`. */
  updated: boolean;

  readonly band: readonly [number, number];
  readonly scanStep: number;
  callingChannel: number;
  channel: number;
  /** A frame that began earlier is not of this channel. */
  tunedAt = 0;
  power = 3;
  /** The exchange may have this mobile on a traffic channel, so it must be cleared. */
  engaged = false;
  /** The carrier stays on between frames. */
  keyed = false;
  listening = false;
  /** The receiver hears signalling, and not speech. */
  splitting = false;
  /** It has asked for a priority call, so the next call to it is that one. */
  priorityCall = false;
  /** Until then an order is a repetition of the one that has been answered. */
  repliedUntil = 0;

  private readonly subscriber: string;
  private area: number | undefined;
  private digitsSent = 0;

  constructor(
    readonly options: MobileOptions,
    readonly sender: FrameSender,
    readonly level: (channel: number) => number,
  ) {
    this.subscriber = encodeNumber(options.number);
    this.trafficArea = options.trafficArea;
    this.country = options.country ?? options.trafficArea?.[0];
    this.updated = options.trafficArea !== undefined;
    this.band = options.band ?? [1, options.system === 450 ? 180 : 1000];
    this.scanStep = ms(options.scanStepMs ?? 2);
    this.channel = this.callingChannel = this.band[0];
  }

  get now(): number {
    return this.sender.now;
  }

  /** The receiver, which has had this block, is deaf for the next. */
  tune(channel: number): void {
    this.sender.cancel();
    this.keyed = false;
    this.channel = channel;
    this.tunedAt = this.now + ms(40);
  }

  /** The next frame, or nothing at the end of a block. */
  *next(): Procedure<Heard | undefined> {
    const frame = yield;
    const signal = this.engaged ? this.lineSignal(frame) : undefined;
    const transfer = signal === CLEARING_WITH_TRANSFER && this.options.system === 900;
    if (frame && (signal === LINE_SIGNAL.clearing || transfer)) {
      this.lamps.callTransfer = transfer;
      this.sender.cancel();
      throw new Release(frame.end);
    }
    if (!this.user.hungUp && this.user.switchedOn) return frame;
    this.sender.cancel();
    throw new Release(this.now);
  }

  /** The first frame that `accept` takes, or nothing at `deadline`. */
  *expect(deadline: number, accept: (frame: Heard) => boolean): Procedure<Heard | undefined> {
    while (this.now < deadline) {
      const frame = yield* this.next();
      if (frame && accept(frame)) return frame;
    }
    return undefined;
  }

  isMine({ digits }: Heard): boolean {
    return fieldsOf("2a", digits).subscriber === this.subscriber;
  }

  /** 4.7.2.3a */
  lineSignal(frame: Heard | undefined): string | undefined {
    if (!frame || prefix(frame) !== "6" || !this.isMine(frame)) return undefined;
    // A tariff class may look like two equal signals.
    if (frame.digits[13] === "0" && this.options.category === "coin-box") return "0";
    return agreed(fieldsOf("5a", frame.digits).signal, 2);
  }

  /** Y1 Y2 of a frame that names the channel that it was heard on (4.1.1.1). */
  areaOf(frame: Heard): string | undefined {
    const area = frame.digits.slice(4, 6);
    if (this.powerOf(frame) === undefined) return undefined;
    // The top bit is part of an NMT-900 channel's number.
    return this.options.system === 900 ? `${parseInt(area[0]!, 16) & 7}${area[1]}` : area;
  }

  /** Na Nb Nc, if that is a channel. */
  orderOf({ digits }: Heard): { readonly number: number; readonly power?: number } | undefined {
    return decodeTrafficChannel(this.options.system, digits.slice(13));
  }

  /** Takes the power level of N1 unless one is `ordered`, and the area information. */
  adopt(frame: Heard, ordered?: number): void {
    this.power = ordered ?? this.powerOf(frame) ?? this.power;
    const tail = frame.digits.slice(13);
    if (tail === "000" || ADDITIONAL.areas.includes(tail)) this.area = ADDITIONAL.areas.indexOf(tail) + 1;
  }

  /** Sends T'' after `after`, or else behind the frames that are going out. */
  send(type: FrameType, count: number, after: number, fields: Fields = {}): void {
    const { system, password } = this.options;
    const digits = writeFrame(type, {
      channel: encodeChannel(system, { number: this.channel, power: this.power }),
      subscriber: this.subscriber,
      areaInfo: encodeAreaInfo(this.area, this.trafficArea ?? "00"),
      password: password && encodeNumber(password),
      ...fields,
    });
    this.sender.send(digits, count, after + REPLY_DELAY, SHORTENED.includes(type));
  }

  /** Sends idle frames between the others, and starts the count of digits anew. */
  fill(): void {
    this.sender.filler = writeFrame("15");
    this.digitsSent = 0;
  }

  sendDigits(keys: string): void {
    for (const key of keys)
      this.send(this.digitsSent++ % 2 === 0 ? "14a" : "14b", 2, this.now, { digit: encodeKey(key) });
  }

  private powerOf({ digits }: Heard): number | undefined {
    const channel = decodeChannel(this.options.system, digits.slice(0, 3), digits.slice(4, 6));
    return channel?.number === this.channel ? channel.power : undefined;
  }
}
