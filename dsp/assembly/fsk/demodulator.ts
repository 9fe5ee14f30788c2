// The start-stop FSK receiver: one bit out for each element on the line.
//
// It walks through the correlator's history a little behind the newest sample. On idle mark it gives a one
// for each bit time, until something looks like a start bit. The character detector then reads the whole
// character, or finds that it was noise. A character that the carrier does not outlast is withheld, so the
// end of a call leaves nothing behind.

import { dbm0Of, SAMPLE_RATE } from "../common/units";
import { bandPass, PASSED_IM, PASSED_RE } from "./band-pass";
import { CarrierDetector } from "./carrier-detector";
import { FskChannel, STEP } from "./channel";
import { CharacterDetector } from "./character-detector";
import { Correlator, HISTORY } from "./correlator";
import { Decimator } from "./decimator";
import { HeldBits } from "./held-bits";
import { PhaseTracker } from "./phase-tracker";

/** Space over mark, in energy, that is worth a closer look. Below 1, so that noise hides no start bit. */
const SUSPECT: f32 = 0.7;
/** Once the phase tracker has learnt the line, it sees one in so many characters. */
const OBSERVED: i32 = 4;
/** So much more energy before circuit 109 is ON shows that the real carrier has only now begun. */
const LOUDER: f32 = 4;
/** The characters over which their period is averaged. */
const LONGEST_RUN: i32 = 64;

enum State {
  Marking,
  /** A stop bit was space: a break, or a framing error. */
  Spacing,
  /** The signal is missing, but circuit 109 is still ON. */
  Faded,
}

export class FskDemodulator {
  /** Lengthens the response time of circuit 109. */
  leastOnMs: i32 = 0;

  private readonly decimator: Decimator | null;
  private readonly out: HeldBits = new HeldBits();
  private readonly line: Correlator;
  private readonly carrier: CarrierDetector;
  private readonly character: CharacterDetector;
  private readonly tracker: PhaseTracker;
  /** Elements in a character, with the start bit and one stop bit. */
  private readonly length: i32;
  private readonly bit: i32;
  private onMs: i32;

  private state: State = State.Marking;
  /** Where the search goes on. */
  private position: i64 = 0;
  /** The centre of the last bit that was put out. */
  private lastBit: i64 = 0;
  /** The centre of the last start bit, and the mean distance between those of an unbroken run, or 0. */
  private lastStart: i64 = 0;
  private period: f32 = 0;
  private run: i32 = 0;
  /** Whether the last character was lost to a fade. */
  private cutShort: bool = false;
  private characters: i32 = 0;
  private spaceRun: i32 = 0;

  constructor(channel: FskChannel, payloadBits: i32) {
    const line = new Correlator(channel);
    this.decimator = channel.inputRate < SAMPLE_RATE ? new Decimator() : null;
    this.line = line;
    this.carrier = new CarrierDetector(line);
    this.character = new CharacterDetector(line, payloadBits + 2);
    this.tracker = new PhaseTracker(line);
    this.bit = channel.bit;
    this.onMs = channel.spec.onMs;
    this.length = payloadBits + 2;
  }

  hasCarrier(): bool {
    return !this.out.holding;
  }

  levelDbm0(): f64 {
    return isNaN(this.tracker.noise) ? NaN : dbm0Of(this.carrier.level);
  }

  snrDb(): f64 {
    return 10 * Math.log10(<f64>this.line.channel.spec.bitRate / (SAMPLE_RATE / 2) / this.tracker.noise);
  }

  receiveTick(samples: usize, missing: bool): void {
    const decimator = this.decimator;
    if (decimator !== null) {
      if (!decimator.receiveTick(samples, missing)) return;
      samples = decimator.output;
      missing = decimator.missing;
    }
    const channel = this.line.channel;
    const count = <usize>bandPass(channel, samples);
    for (let i: usize = 0; i < count; i += STEP) {
      this.line.receiveStep(PASSED_RE + i * 4, PASSED_IM + i * 4);
      this.readStep(missing);
    }
    if (!this.carrier.on || !this.out.holding) return;
    const steps = channel.stepsIn(max(this.onMs, this.leastOnMs));
    const age = this.line.now - this.carrier.onset;
    if (age < steps * STEP && !this.out.isFull()) return;
    if (!this.tracker.hasEvidence() && age < HISTORY) return;
    if (this.tracker.hasEvidence() && this.tracker.isInTune()) {
      this.out.release();
      this.onMs = channel.spec.onAgainMs;
    } else this.reject(this.line.now);
  }

  /** Called at each position outside a character. */
  private isLongSpace(): bool {
    const space = this.line.spaceEnergy(this.position);
    const isSpace = space > this.line.markEnergy(this.position) && !this.carrier.isWeak(space);
    this.spaceRun = isSpace ? this.spaceRun + 1 : 0;
    return this.spaceRun > this.length * this.bit;
  }

  /** What passed for a carrier up to `end` was something else. */
  private reject(end: i64): void {
    this.carrier.turnOff(end);
    this.out.hold();
  }

  private readStep(missing: bool): void {
    const wasOn = this.carrier.on;
    this.carrier.receiveStep(missing);
    if (!this.carrier.on) {
      this.out.hold();
      return;
    }
    if (wasOn && this.out.holding && this.line.toneEnergy > LOUDER * this.carrier.level) {
      this.reject(this.line.now - 3 * STEP);
      return;
    }
    if (!wasOn) {
      this.tracker.start(this.carrier.isNoisy());
      const onset = this.carrier.onset;
      if (this.cutShort && onset - this.lastStart < this.line.channel.basebandRate) {
        // Within a second it is likely the same run of characters, after a dropout.
        this.state = State.Faded;
        this.position = onset;
      } else {
        this.period = 0;
        this.startMarking(onset);
      }
    }
    // `isFaded` reads two bits ahead.
    while (this.carrier.on && this.position + 2 * this.bit < this.line.now) {
      if (this.state !== State.Marking && this.out.holding && this.isLongSpace()) this.reject(this.position);
      else if (this.state === State.Faded) this.awaitSignal();
      else if (this.state === State.Spacing) this.followSpace();
      else if (!this.hunt()) break;
    }
  }

  private startMarking(position: i64): void {
    this.out.putIdle();
    this.state = State.Marking;
    this.spaceRun = 0;
    this.position = position;
    this.lastBit = position;
  }

  /** Returns false if it has to wait for the rest of a character. */
  private hunt(): bool {
    const position = this.position;
    if (this.line.spaceEnergy(position) > SUSPECT * this.line.markEnergy(position)) {
      if (position + (this.length + 2) * this.bit >= this.line.now) return false;
      this.readCharacter();
    } else if (position < this.lastBit + this.bit) this.position++;
    else if (this.carrier.isFaded(position)) this.state = State.Faded;
    else {
      this.lastBit += this.bit;
      this.out.putIdle();
      this.tracker.observe(this.lastBit);
    }
    return true;
  }

  private readCharacter(): void {
    // The tones draw level at the start bit's edge, so these timings lie around its centre.
    const first = this.position + 1;
    const character = this.character;
    character.detect(first, this.carrier.level, this.tracker);
    if ((character.bits & 1) === 1 || character.timing === this.bit - 1) {
      if (this.carrier.isFaded(this.position)) this.state = State.Faded;
      // Less than the timings tried, so that the next try overlaps them.
      else this.position += (3 * this.bit) / 8;
      return;
    }
    const start = first + character.timing;
    const stop = start + (this.length - 1) * this.bit;
    const weak = this.carrier.isWeak(character.weakest);
    for (let position = start; weak && position <= stop; position += this.bit) {
      if (!this.carrier.isFaded(position)) continue;
      this.state = State.Faded;
      this.position = position;
      this.cutShort = true;
      return;
    }

    // No carrier begins with a break, but the answer tone is the space of V.23, and a reversal can pass for mark.
    if (character.bits === 0 && this.out.holding) {
      this.reject(stop);
      return;
    }

    for (; this.lastBit + this.bit + this.bit / 2 < start; this.lastBit += this.bit) this.out.putIdle();
    this.out.put(character.bits, this.length);
    if (this.tracker.isLearning() || ++this.characters % OBSERVED === 0) {
      for (let i = 0; i < this.length; i++) this.tracker.observe(start + i * this.bit);
    }
    this.noteStart(start);
    this.lastBit = stop;
    this.position = stop;
    if (character.bits >> (this.length - 1) === 0) this.state = State.Spacing;
  }

  private noteStart(start: i64): void {
    const distance = <f32>(start - this.lastStart);
    this.lastStart = start;
    this.cutShort = false;
    const unlike = abs(distance - this.period) > <f32>(this.bit / 2);
    this.run = unlike ? 1 : min(this.run + 1, LONGEST_RUN);
    if (distance > <f32>((this.length + 2) * this.bit)) this.period = 0;
    else this.period += (distance - this.period) / <f32>this.run;
  }

  /** Goes sample by sample, because a break need not last a whole number of bits. */
  private followSpace(): void {
    const position = ++this.position;
    if (this.carrier.isMark(position)) this.startMarking(position);
    else if (position < this.lastBit + this.bit) return;
    else if (this.carrier.isFaded(position)) this.state = State.Faded;
    else {
      this.lastBit = position;
      if (this.line.spaceEnergy(position) > this.line.markEnergy(position)) this.out.put(0, 1);
    }
  }

  /**
   * Inside a run of characters any space could pass for a start bit, and the framing would take several
   * characters to find itself. So if the fade cut a run, the search resumes only where a stop bit is due.
   */
  private awaitSignal(): void {
    const position = ++this.position;
    if (!this.carrier.isMark(position)) return;
    if (this.period > 0 && <f32>(this.lastBit - this.lastStart) < this.period + <f32>this.bit) {
      const toStart = this.period - (<f32>(position - this.lastStart) % this.period);
      if (toStart > <f32>(this.bit + 1) || toStart < <f32>(this.bit / 4)) return;
    }
    this.startMarking(position);
  }
}
