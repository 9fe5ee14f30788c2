/** A simulated NMT mobile: its controls, its indicators and its audio paths. */

import type { Dsp } from "../../../dsp/modem.js";
import { FfskReceiver } from "../../core/nmt/ffsk/receiver.js";
import { BLOCK_OCTETS } from "../../core/rtp/block.js";
import { FRAME_SAMPLES, FrameSender } from "./line-sender.js";
import { operate } from "./mobile-standby.js";
import { ms, Unit, type Heard, type MobileOptions, type MobileState, type Procedure } from "./mobile-unit.js";
import { SENSITIVITY_DBUV, type Antenna, type RadioMobile } from "./radio.js";

export type { MobileOptions, MobileState };

/** Keys and buttons that can wait to be sent. */
const MAX_KEYS = 256;
/** Test 5.8.3: NMT-900 lowers its power by itself, this long after the signal passes a level between 46 and 66 dBµV. */
const [STRONG_DBUV, STRONG_FOR] = [56, ms(5000)];
/** The check list's limit A: an NMT-900 earpiece is muted for this long after a frame's sync. */
const MUTED_900 = ms(150);

/** What is at the mobile's microphone and earpiece. */
export interface Handset {
  /** Fills a block that starts as silence. */
  speak(samples: Int16Array): void;
  hear(samples: Int16Array): void;
  /** The conversation has begun, or is over. */
  connected?(through: boolean): void;
}

function checkKeys(keys: string): string {
  if (!/^[0-9*#A-D]*$/.test(keys))
    throw new RangeError(`"${keys}" has keys other than 0 to 9, *, # and A to D.`);
  if (keys.length > MAX_KEYS) throw new RangeError(`A mobile holds at most ${MAX_KEYS} keys.`);
  return keys;
}

export class NmtMobile implements RadioMobile {
  handset: Handset | undefined;
  readonly output = new Int16Array(BLOCK_OCTETS);
  carrier = false;
  microphoneOpen = false;
  earpieceOpen = false;

  private readonly unit: Unit;
  private readonly procedure: Procedure;
  private readonly receiver: FfskReceiver;
  private readonly input = new Int16Array(BLOCK_OCTETS);
  private readonly heard: Heard[] = [];
  private antenna: Antenna | undefined;
  private through = false;
  private reduced = false;
  private steadyAt = 0;

  constructor(dsp: Dsp, options: MobileOptions) {
    if (!/^\d{7}$/.test(options.number))
      throw new RangeError(`An NMT subscriber's number has seven digits, unlike "${options.number}".`);
    this.unit = new Unit(
      options,
      new FrameSender(dsp),
      (channel) => this.antenna?.level(channel) ?? -Infinity,
    );
    this.procedure = operate(this.unit);
    this.receiver = new FfskReceiver(dsp, {
      frame: (frame) => frame.shortened || this.heard.push(frame),
    });
  }

  get state(): MobileState {
    return this.unit.state;
  }

  get on(): boolean {
    return this.state !== "off";
  }

  get lamps(): Readonly<Unit["lamps"]> {
    return this.unit.lamps;
  }

  get ringing(): boolean {
    return this.unit.now < this.unit.ringsUntil;
  }

  get malfunction(): boolean {
    return this.unit.malfunction;
  }

  /** Q1 Q2, as a coin box last received them. */
  get tariff(): string | undefined {
    return this.unit.tariff;
  }

  get channel(): number {
    return this.unit.channel;
  }

  /** The level that it sends at, which may be below the one that was ordered. */
  get power(): number {
    return Math.min(this.unit.power, this.reduced ? 1 : 3);
  }

  /** One scan of a band with no carrier in it. */
  get scanMs(): number {
    const { band, scanStep } = this.unit;
    return ((band[1] - band[0] + 1) * scanStep) / ms(1);
  }

  switchOn(): void {
    this.unit.user.switchedOn = true;
  }

  switchOff(): void {
    this.unit.user.switchedOn = false;
  }

  selectCountry(y1: string): void {
    this.unit.country = y1;
  }

  dial(digits: string): void {
    this.unit.user.dialled = checkKeys(digits);
  }

  /** Calls, or answers. A mobile that is still searching calls once it has found a channel. */
  offHook(): void {
    const { user } = this.unit;
    user.lifted ||= !user.offHook;
    user.offHook = true;
  }

  onHook(): void {
    const { user } = this.unit;
    if (!user.offHook) return;
    // Only a call that this handset has begun or answered is cleared.
    user.hungUp ||= !user.lifted && !this.unit.malfunction;
    user.offHook = user.lifted = this.unit.malfunction = false;
    user.dialled = user.keys = "";
    user.buttons.length = 0;
  }

  /** The mobile rings when the exchange has a channel for it, and dials when that is answered. */
  priorityCall(): void {
    if (this.unit.options.category !== "priority") throw new Error("This mobile has no priority.");
    this.unit.user.priority = true;
  }

  /** Switches the MFT converter in or out. Digits dialled during the call are sent by themselves. */
  mft(): void {
    this.push("mft");
  }

  recall(): void {
    this.push("recall");
  }

  /** Push buttons count only with the MFT converter in, or after a register recall. */
  press(keys: string): void {
    const { user } = this.unit;
    user.keys = checkKeys(user.keys + keys);
  }

  step(antenna: Antenna): void {
    const { unit, receiver, output, input } = this;
    this.antenna = antenna;
    const level = antenna.level(unit.channel);
    // In a call there is no squelch (test 3.9.2).
    if (this.on && unit.now >= unit.tunedAt && (unit.engaged || level >= SENSITIVITY_DBUV)) {
      antenna.receive(unit.channel, input);
      receiver.receive(input, BLOCK_OCTETS);
    } else {
      input.fill(0);
      receiver.gap(BLOCK_OCTETS);
    }
    unit.splitting = receiver.splitting;
    for (let frame = this.heard.shift(); frame; frame = this.heard.shift())
      if (frame.end - FRAME_SAMPLES >= unit.tunedAt) this.procedure.next(frame);
    this.procedure.next(undefined);
    this.watchStrength(level);

    const through = unit.state === "conversation";
    if (through !== this.through) this.handset?.connected?.(through);
    this.through = through;
    // 4.6.8 and 4.6.10
    const muted = unit.options.system === 900 ? unit.now - receiver.lastSync < MUTED_900 : unit.splitting;
    this.earpieceOpen = unit.listening && !muted;
    this.microphoneOpen = through && unit.keyed && !unit.sender.busy;
    this.handset?.hear(this.earpieceOpen ? input : input.fill(0));
    this.handset?.speak(output.fill(0));
    if (!this.microphoneOpen) output.fill(0);
    this.carrier = unit.sender.transmit(output) || unit.keyed;
  }

  close(): void {
    this.receiver.close();
    this.unit.sender.close();
  }

  private push(button: "mft" | "recall"): void {
    const { buttons } = this.unit.user;
    if (this.state === "conversation" && buttons.length < MAX_KEYS) buttons.push(button);
  }

  private watchStrength(level: number): void {
    const { now, options } = this.unit;
    const strong = options.system === 900 && level >= STRONG_DBUV;
    if (strong === this.reduced) this.steadyAt = now;
    else if (now - this.steadyAt >= STRONG_FOR) this.reduced = strong;
  }
}
