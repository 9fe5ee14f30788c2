/**
 * A model of one direction of a telephone line and of the packet network behind it, on simulated time.
 * The same seed gives the same noise and the same losses.
 *
 * In order: the sender's clock, frequency offset, distortion, delay, gain, echo, noise, G.711, packet loss.
 * Each of the first three needs a filter, and adds that filter's delay of 4 ms.
 */
import { decodeG711, encodeG711, type G711Law } from "../../codecs/g711.js";
import type { BitSink, ModemReceiver } from "../../dsp/modem.js";
import { amplitudeOf, delay, distort, resample, samplesIn, shift, type Stage } from "./audio-filters.js";
import { seededRandom } from "./line.js";

export interface AudioLineOptions {
  readonly seed?: number;
  readonly gainDb?: number;
  /** White Gaussian noise over 0 to 4 kHz. */
  readonly noiseDbm0?: number;
  /** Sets the noise instead, this far below `sentDbm0` plus the gain. */
  readonly snrDb?: number;
  /** The sender's level, for `snrDb`. By default that of our modems. */
  readonly sentDbm0?: number;
  /** Moves every frequency by this much. */
  readonly offsetHz?: number;
  /** Positive when the sender runs fast, so that fewer samples come out than went in. */
  readonly clockPpm?: number;
  readonly delayMs?: number;
  /** Loss at 3000 Hz, and gain at 600 Hz, against 1800 Hz. */
  readonly slopeDb?: number;
  /** Loss at both 600 and 3000 Hz, on a parabola. */
  readonly edgeLossDb?: number;
  /** Group delay at 600 and 3000 Hz, on a parabola. Up to 3 ms. */
  readonly edgeDelayMs?: number;
  /** The gain from the receiving end's own transmitter into its receiver. */
  readonly echoDb?: number;
  readonly echoDelayMs?: number;
  readonly farEchoDb?: number;
  /** By default twice `delayMs`. Up to 4 s. */
  readonly farEchoDelayMs?: number;
  readonly law?: G711Law;
  /** The share of 20 ms packets that is lost. */
  readonly lossRate?: number;
  /** Stretches that are lost as well, in the receiver's time. */
  readonly outages?: readonly { readonly atMs: number; readonly ms: number }[];
  /**
   * What a loss becomes. `deliver` reports a `gap`, the default. The rest are what a jitter buffer does
   * untold: `silence`, a `repeat` of the packet before, a `cut` that closes up, or a `stall` that inserts silence.
   */
  readonly lossAs?: "gap" | "silence" | "repeat" | "cut" | "stall";
}

const RMS_0_DBM0 = 16141;
const OUR_LEVEL_DBM0 = -13.5;
const PACKET = 160;
const ECHO_RING = 1 << 16;

export function levelDbm0(samples: Int16Array): number {
  const energy = samples.reduce((sum, sample) => sum + sample * sample, 0);
  return 10 * Math.log10(energy / samples.length / RMS_0_DBM0 ** 2);
}

export class AudioLine {
  private readonly stages: Stage[] = [];
  private readonly random: () => number;
  private readonly lossRandom: () => number;
  private readonly noise: number;
  private readonly echoes: { gain: number; lag: number }[];
  private readonly own: Int16Array;
  private ownCount = 0;
  /** Samples that have reached the packet network. */
  private time = 0;
  private packetLost = false;
  private readonly lastPacket = new Int16Array(PACKET);
  /** For each sample that `pass` last gave, whether it is in a gap. Empty if none is. */
  private missing: boolean[] = [];

  constructor(private readonly options: AudioLineOptions = {}) {
    const { seed = 1, gainDb = 0, delayMs = 0, slopeDb = 0, edgeLossDb = 0, edgeDelayMs = 0 } = options;
    this.random = seededRandom(seed);
    this.lossRandom = seededRandom(seed + 0x10000);
    if (options.clockPpm) this.stages.push(resample(options.clockPpm));
    if (options.offsetHz) this.stages.push(shift(options.offsetHz));
    if (slopeDb || edgeLossDb || edgeDelayMs) this.stages.push(distort(slopeDb, edgeLossDb, edgeDelayMs));
    if (delayMs) this.stages.push(delay(samplesIn(delayMs)));
    const { sentDbm0 = OUR_LEVEL_DBM0, snrDb = Infinity, noiseDbm0 = sentDbm0 + gainDb - snrDb } = options;
    this.noise = RMS_0_DBM0 * amplitudeOf(noiseDbm0);
    const { echoDb = -Infinity, farEchoDb = -Infinity } = options;
    this.echoes = [
      { gain: amplitudeOf(echoDb), lag: samplesIn(options.echoDelayMs ?? 0) },
      { gain: amplitudeOf(farEchoDb), lag: samplesIn(options.farEchoDelayMs ?? 2 * delayMs) },
    ].filter(({ gain }) => gain > 0);
    this.own = new Int16Array(this.echoes.length > 0 ? ECHO_RING : 0);
  }

  /**
   * Carries the next samples. `own` is what the receiving end sends meanwhile, a block at a time.
   * Echo keeps its place by the count of samples, so with `clockPpm` the two ends must each be run as
   * fast as they receive.
   */
  pass(samples: Int16Array, own?: Int16Array): Int16Array {
    const { gainDb, law, lossRate, outages } = this.options;
    const linear = this.stages.length > 0 || gainDb || this.noise > 0 || this.echoes.length > 0;
    const out = linear ? this.impair(samples, own) : samples.slice();
    if (law) {
      const octets = new Uint8Array(out.length);
      encodeG711(law, out, octets);
      decodeG711(law, octets, out);
    }
    const arrived = lossRate || outages ? this.lose(out) : out;
    this.time += out.length;
    return arrived;
  }

  /** Carries the next samples into a receiver, and tells it of the gaps. */
  deliver(samples: Int16Array, receiver: ModemReceiver, sink: BitSink, own?: Int16Array): void {
    const out = this.pass(samples, own);
    const { missing } = this;
    for (let at = 0, end = 0; at < out.length; at = end) {
      const limit = Math.min(out.length, at + PACKET);
      if (missing.length === 0) end = limit;
      else while (end < limit && missing[end] === missing[at]) end++;
      if (missing[at]) receiver.gap(end - at, sink);
      else receiver.receive(end - at === out.length ? out : out.subarray(at, end), end - at, sink);
    }
  }

  private impair(samples: Int16Array, own?: Int16Array): Int16Array {
    const signal = this.stages.reduce<Float64Array>(
      (piece, stage) => stage(piece),
      new Float64Array(samples),
    );
    const gain = amplitudeOf(this.options.gainDb ?? 0);
    if (gain !== 1) for (let i = 0; i < signal.length; i++) signal[i]! *= gain;
    if (own && this.echoes.length > 0) this.addEchoes(signal, own);
    if (this.noise > 0) this.addNoise(signal);
    const out = new Int16Array(signal.length);
    for (let i = 0; i < out.length; i++) {
      out[i] = Math.max(-32768, Math.min(32767, Math.floor(signal[i]! + 0.5)));
    }
    return out;
  }

  private addEchoes(signal: Float64Array, own: Int16Array): void {
    for (let i = 0; i < own.length; i++) this.own[this.ownCount++ % ECHO_RING] = own[i]!;
    for (const { gain, lag } of this.echoes) {
      const first = this.time - lag;
      const end = Math.min(signal.length, this.ownCount - first);
      for (let i = Math.max(0, -first); i < end; i++) signal[i]! += gain * this.own[(first + i) % ECHO_RING]!;
    }
  }

  /** The Box-Muller transform. */
  private addNoise(signal: Float64Array): void {
    for (let i = 0; i < signal.length; i++) {
      const radius = Math.sqrt(-2 * Math.log(1 - this.random()));
      signal[i]! += this.noise * radius * Math.cos(2 * Math.PI * this.random());
    }
  }

  private lose(samples: Int16Array): Int16Array {
    const { lossRate = 0, outages = [], lossAs = "gap" } = this.options;
    const near = outages
      .map(({ atMs, ms }) => ({ from: samplesIn(atMs) - this.time, to: samplesIn(atMs + ms) - this.time }))
      .filter(({ from, to }) => from < samples.length && to > 0);
    const out: number[] = [];
    const held: number[] = [];
    this.missing = [];
    for (let i = 0; i < samples.length; i++) {
      const place = (this.time + i) % PACKET;
      if (place === 0) this.packetLost = this.lossRandom() < lossRate;
      const lost = this.packetLost || (near.length > 0 && near.some(({ from, to }) => i >= from && i < to));
      if (lossAs === "gap") this.missing.push(lost);
      if (!lost) {
        if (held.length > 0) for (const sample of held.splice(0)) out.push(sample);
        out.push((this.lastPacket[place] = samples[i]!));
      } else if (lossAs !== "cut") out.push(lossAs === "repeat" ? this.lastPacket[place]! : 0);
      if (lost && lossAs === "stall") held.push(samples[i]!);
    }
    return new Int16Array(out.concat(held));
  }
}
