/**
 * Takes a synchronous stream from the circuit at a line's own pace. The channel is the elastic store.
 *
 * A writer with a clock of its own gets a store that is primed first, and whose level then says how the two
 * clocks differ. A writer that can wait has no clock: its octets go out as they come, with octets of ones
 * between them.
 */

import type { BitSource } from "../../../dsp/modem.js";
import type { Channel } from "../circuit/circuit.js";

/** Outlasts a lost packet: 100 ms for its hole, 60 ms of jitter, a block on each side and the loop's offset. */
const PRIMED_MS = 260;
/** How much is kept for a reader that has not started. */
const LONGEST_START_MS = 600;
/** How far the level may rise above where it started. */
const HEADROOM_MS = 300;
/** The mean level over this first time is the centre. */
const CENTRING_MS = 2000;
/** Averages the jitter out, and is short against the 200 s in which the loop settles. */
const SMOOTHING_MS = 10_000;
const PPM_PER_MS = 5;
const MAX_PPM = 150;
const IDLE = 0xff;

export class ElasticReader implements BitSource {
  /** While false the line idles. */
  enabled = true;
  /** Times that the store ran dry or over, so that bits were added to the stream or taken from it. */
  slips = 0;
  /** Octets that were dropped because they came too long before the reader started. */
  early = 0;

  private bits = 0;
  private count = 0;
  private primed = false;
  private ranDry = false;
  private trimmed = false;
  // All of these are in octets, which are also the unit of time.
  private waited = 0;
  private flowed = 0;
  private idled = Infinity;
  private ceiling = 0;
  private centre = 0;
  private level = 0;
  private readonly octetsPerMs: number;

  /** `rate` is in bit/s. */
  constructor(
    private readonly channel: Channel,
    rate: number,
  ) {
    this.octetsPerMs = rate / 8000;
    // The bound must hold while nobody reads, as when a modem is training.
    channel.intercept = (octet) => !channel.pausable && this.arriving(octet);
  }

  /** How much faster than nominal the reader should run, to keep the store centred. */
  get clockPpm(): number {
    if (!this.primed) return 0;
    const ppm = (PPM_PER_MS * (this.level - this.centre)) / this.octetsPerMs;
    return Math.max(-MAX_PPM, Math.min(MAX_PPM, ppm));
  }

  /** How long the line has carried nothing from the channel. */
  get idleMs(): number {
    return this.idled / this.octetsPerMs;
  }

  getBits(count: number): number {
    for (; this.count < count; this.count += 8) this.bits |= this.nextOctet() << this.count;
    const bits = this.bits & ((1 << count) - 1);
    this.bits >>>= count;
    this.count -= count;
    return bits;
  }

  private octetsIn(ms: number): number {
    return Math.ceil(ms * this.octetsPerMs);
  }

  /** True for an octet that is left out. */
  private arriving(octet: number): boolean {
    const { channel } = this;
    if (channel.abandoned) return true;
    // A store that runs dry at the end of its stream has not slipped.
    if (this.ranDry) this.slips++;
    this.ranDry = false;
    if (this.primed) {
      if (channel.length < this.ceiling) return false;
      this.slips++;
      channel.trim(this.octetsIn(PRIMED_MS));
      this.prime();
    } else if (channel.length >= this.octetsIn(LONGEST_START_MS)) {
      channel.trim(channel.length - 1);
      this.early++;
      this.trimmed = true;
    }
    // The reader idles with ones too, so those before the first data would only be delay.
    return !this.primed && channel.length === 0 && octet === IDLE;
  }

  private nextOctet(): number {
    const { channel } = this;
    if (this.enabled && (channel.pausable ? channel.length > 0 : this.flowing())) {
      this.idled = 0;
      return channel.read();
    }
    this.idled++;
    return IDLE;
  }

  private flowing(): boolean {
    const { length } = this.channel;
    if (length === 0) {
      this.ranDry ||= this.primed;
      this.primed = false;
      return false;
    }
    if (!this.primed) {
      const enough = this.octetsIn(PRIMED_MS);
      // A writer that has stopped will never fill the store.
      if (length < enough && ++this.waited < 2 * enough) return false;
      // The start of the stream has gone already, so there is nothing to be had for the longer delay.
      if (this.trimmed) {
        this.early += length - enough;
        this.channel.trim(enough);
      }
      this.prime();
    }
    this.measure();
    return true;
  }

  private prime(): void {
    this.primed = true;
    this.trimmed = false;
    this.waited = this.flowed = this.level = this.centre = 0;
    this.ceiling = Math.max(this.channel.length, this.octetsIn(PRIMED_MS)) + this.octetsIn(HEADROOM_MS);
  }

  private measure(): void {
    const centring = ++this.flowed <= CENTRING_MS * this.octetsPerMs;
    this.level +=
      (this.channel.length - this.level) / (centring ? this.flowed : SMOOTHING_MS * this.octetsPerMs);
    if (centring) this.centre = this.level;
  }
}
