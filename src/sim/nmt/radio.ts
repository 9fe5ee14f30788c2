/** The air between base stations and mobiles. Of several carriers on a channel, a receiver hears the strongest. */

import type { NmtSystem } from "../../../codecs/nmt/values.js";
import { BLOCK_OCTETS } from "../../core/rtp/block.js";
import { seededRandom } from "../line.js";
import { FadingPath } from "./radio-fading.js";

const DEFAULT_DBUV = 40;
/** By power level. 450-1 4.3.3.1 has one high level and 900-5 3.1.2a1H two. The steps of 10 dB are unverified. */
const MOBILE_POWER_DB = { 450: [-20, -10, -10, 0], 900: [-20, -10, 0, 0] } as const;
/** A weaker carrier opens no squelch and stops no scan. */
export const SENSITIVITY_DBUV = -4;
const SILENCE = new Int16Array(BLOCK_OCTETS);

/** The radio of one channel of a base station. */
export class Transceiver {
  on = false;
  /** It sends the supervisory signal (450-1 4.5), which at 4 kHz cannot be part of the audio. */
  supervisory = false;
  /** Without a carrier, `uplink` is silence and not noise. */
  squelch = true;
  readonly downlink = new Int16Array(BLOCK_OCTETS);
  readonly uplink = new Int16Array(BLOCK_OCTETS);
  /** The mean level of the mobile's carrier. */
  uplinkDbuv = -Infinity;
  /** The supervisory signal comes back. */
  looped = false;

  constructor(
    readonly station: string,
    public channel: number,
  ) {}
}

/** The air as one mobile meets it. */
export interface Antenna {
  /** The mean level in dBµV. */
  level(channel: number): number;
  receive(channel: number, samples: Int16Array): void;
}

export interface RadioMobile {
  readonly channel: number;
  readonly carrier: boolean;
  readonly power: number;
  /** The supervisory signal is looped whenever the microphone is open. */
  readonly microphoneOpen: boolean;
  readonly output: Int16Array;
  step(antenna: Antenna): void;
}

export class Radio {
  /** The mobiles' speed in km/h. At 0 nothing fades. */
  fading = 0;

  private readonly random: () => number;
  private readonly uplinks = new Map<Transceiver, FadingPath>();
  private readonly antennas = new Map<RadioMobile, Antenna>();
  private readonly levels = new Map<string, Map<RadioMobile | undefined, number>>();

  constructor(
    readonly system: NmtSystem,
    seed = 1,
  ) {
    this.random = seededRandom(seed);
  }

  add(part: Transceiver | RadioMobile): void {
    const path = new FadingPath(this.system, this.random);
    if (part instanceof Transceiver) return void this.uplinks.set(part, path);
    this.antennas.set(part, {
      level: (channel) => this.levelOf(this.heardBy(part, channel)?.station, part),
      receive: (channel, samples) => {
        const from = this.heardBy(part, channel);
        path.carry(from?.downlink ?? SILENCE, samples, this.levelOf(from?.station, part), this.fading);
      },
    });
  }

  /** How strongly a station reaches one mobile, or else all of them. The way back has the same loss. */
  setLevel(station: string, dbuv: number, mobile?: RadioMobile): void {
    const levels = (mobile && this.levels.get(station)) ?? new Map<RadioMobile | undefined, number>();
    this.levels.set(station, levels.set(mobile, dbuv));
  }

  /** What a station's signal strength receiver finds on a channel, in dBµV. */
  measure(station: string, channel: number): number {
    return this.uplinkLevel(station, this.heardAt(station, channel));
  }

  /** Runs one block: from each transceiver's `downlink`, through the mobiles, to its `uplink`. */
  step(): void {
    for (const [mobile, antenna] of this.antennas) mobile.step(antenna);
    for (const [transceiver, path] of this.uplinks) {
      const { station, channel, uplink } = transceiver;
      const mobile = this.heardAt(station, channel);
      const dbuv = this.uplinkLevel(station, mobile);
      transceiver.uplinkDbuv = dbuv;
      transceiver.looped =
        transceiver.supervisory && !!mobile?.microphoneOpen && this.heardBy(mobile, channel) === transceiver;
      if (transceiver.squelch && dbuv < SENSITIVITY_DBUV) uplink.fill(0);
      else path.carry(mobile?.output ?? SILENCE, uplink, dbuv, this.fading);
    }
  }

  private levelOf(station: string | undefined, mobile: RadioMobile): number {
    if (station === undefined) return -Infinity;
    const levels = this.levels.get(station);
    return levels?.get(mobile) ?? levels?.get(undefined) ?? DEFAULT_DBUV;
  }

  private uplinkLevel(station: string, mobile: RadioMobile | undefined): number {
    return mobile ? this.levelOf(station, mobile) + MOBILE_POWER_DB[this.system][mobile.power]! : -Infinity;
  }

  private heardBy(mobile: RadioMobile, channel: number): Transceiver | undefined {
    let best: Transceiver | undefined;
    for (const each of this.uplinks.keys()) {
      if (!each.on || each.channel !== channel) continue;
      if (this.levelOf(each.station, mobile) > this.levelOf(best?.station, mobile)) best = each;
    }
    return best;
  }

  private heardAt(station: string, channel: number): RadioMobile | undefined {
    let best: RadioMobile | undefined;
    for (const each of this.antennas.keys()) {
      if (!each.carrier || each.channel !== channel) continue;
      if (this.uplinkLevel(station, each) > this.uplinkLevel(station, best)) best = each;
    }
    return best;
  }
}
