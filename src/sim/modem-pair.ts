/** Two synchronous modems on the line model, each with a bit error tester, on simulated time. */
import type { BitSink, BitSource, Modem } from "../../dsp/modem.js";
import { AudioLine, type AudioLineOptions } from "./audio-line.js";

const BLOCK = 160;
const BLOCK_MS = 20;
/** So many bits that follow the pattern's rule show where in the pattern they are. */
const LOCK_BITS = 96;

/** The next `count` bits of the pattern x^31 + x^28 + 1, given the last 31 with the oldest in bit 0. */
const following = (last: number, count: number): number => (last ^ (last >>> 3)) & ((1 << count) - 1);
const shifted = (last: number, bits: number, count: number): number =>
  (last >>> count) | (bits << (31 - count));

/** Sends an endless pattern, and counts what is wrong in one that it receives. */
export class ErrorTester implements BitSource, BitSink {
  /** Received since the pattern was first recognised. */
  bits = 0;
  errors = 0;
  /** How often the pattern went on from another place. */
  slips = 0;
  sentBits = 0;
  private expected = 0;
  private received = 0;
  private run = 0;

  constructor(private sent = 0x2545f491) {}

  getBits(count: number): number {
    const bits = following(this.sent, count);
    this.sent = shifted(this.sent, bits, count);
    this.sentBits += count;
    return bits;
  }

  putBits(bits: number, count: number): void {
    this.run = bits === following(this.received, count) ? this.run + count : 0;
    this.received = shifted(this.received, bits, count);
    if (this.expected !== 0) {
      const expected = following(this.expected, count);
      this.expected = shifted(this.expected, expected, count);
      this.bits += count;
      for (let wrong = bits ^ expected; wrong !== 0; wrong &= wrong - 1) this.errors++;
    }
    if (this.run < LOCK_BITS || this.expected === this.received) return;
    if (this.expected !== 0) this.slips++;
    this.expected = this.received;
  }
}

export class PairEnd {
  readonly tester: ErrorTester;
  /** When each phase first came, in ms. */
  readonly times: Record<string, number> = {};
  /** The line towards this end. Another may be put in its place during the call. */
  line: AudioLine;
  /** The last block that this end sent. */
  readonly block = new Int16Array(BLOCK);
  blocks = 0;

  constructor(
    readonly modem: Modem,
    options: AudioLineOptions,
  ) {
    this.line = new AudioLine(options);
    this.tester = new ErrorTester(0x2545f491 + (options.seed ?? 0));
  }

  transmit(): void {
    this.times[this.modem.phase] ??= this.blocks * BLOCK_MS;
    this.modem.transmit(this.block, this.tester);
    this.blocks++;
  }

  receive(samples: Int16Array): void {
    this.line.deliver(samples, this.modem, this.tester, this.block);
  }
}

/** With two clocks, an end may need the other's next block before it is sent. This much silence goes first. */
const HEAD_START = BLOCK + 8;
/** That, and the delay of the line model's resampler. */
const TWO_CLOCKS_MS = 25;

/** Samples on their way from one clock to another. */
class Crossing {
  private readonly samples = new Int16Array(4 * BLOCK);
  private count = HEAD_START;
  /** It starts behind, so that an end never receives the echo of a sample before it has sent it. */
  private owed = -4;

  constructor(private readonly ppm: number) {}

  put(block: Int16Array): void {
    this.samples.set(block, this.count);
    this.count += BLOCK;
  }

  /** As many as last one block on the receiver's clock. */
  take(): Int16Array {
    this.owed += BLOCK * (1 + this.ppm / 1e6);
    const piece = this.samples.slice(0, Math.floor(this.owed));
    this.samples.copyWithin(0, piece.length);
    this.count -= piece.length;
    this.owed -= piece.length;
    return piece;
  }
}

export class ModemPair {
  readonly ends: readonly [PairEnd, PairEnd];
  private readonly crossings: readonly [Crossing, Crossing] | undefined;
  private readonly ppm: number;

  /**
   * The line is alike both ways, but for its seed and for what `toCaller` changes. `clockPpm` is how fast the
   * caller runs, and makes `delayMs` 25 at least.
   */
  constructor(
    caller: Modem,
    answerer: Modem,
    options: AudioLineOptions = {},
    toCaller: AudioLineOptions = {},
  ) {
    const { seed = 1, clockPpm = 0, delayMs = 0 } = options;
    const back = 1e6 / (1 + clockPpm / 1e6) - 1e6;
    const timing = {
      delayMs: clockPpm ? Math.max(0, delayMs - TWO_CLOCKS_MS) : delayMs,
      farEchoDelayMs: options.farEchoDelayMs ?? 2 * delayMs,
    };
    this.ends = [
      new PairEnd(caller, { ...options, ...timing, seed: 2 * seed, clockPpm: back, ...toCaller }),
      new PairEnd(answerer, { ...options, ...timing, seed: 2 * seed + 1 }),
    ];
    this.ppm = clockPpm;
    if (clockPpm) this.crossings = [new Crossing(back), new Crossing(clockPpm)];
  }

  get connected(): boolean {
    return this.ends.every(({ modem }) => modem.readyForSending && modem.carrier);
  }

  /** Runs for `ms` on the caller's clock, or until `done`. */
  run(ms: number, done?: () => boolean): void {
    const [caller, answerer] = this.ends;
    const { crossings } = this;
    for (const end = caller.blocks + ms / BLOCK_MS; caller.blocks < end && !done?.();) {
      if (crossings) {
        const turn = caller.blocks <= answerer.blocks * (1 + this.ppm / 1e6) ? 0 : 1;
        this.ends[turn].transmit();
        crossings[turn ? 0 : 1].put(this.ends[turn].block);
        this.ends[turn].receive(crossings[turn].take());
      } else {
        caller.transmit();
        answerer.transmit();
        caller.receive(answerer.block);
        answerer.receive(caller.block);
      }
    }
  }

  /** Returns whether both ends came to data within `ms`. */
  connect(ms: number): boolean {
    this.run(ms, () => this.connected);
    return this.connected;
  }

  close(): void {
    for (const { modem } of this.ends) modem.close();
  }
}
