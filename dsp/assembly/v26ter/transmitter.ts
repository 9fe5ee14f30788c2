// Sends one of the signals of Figure 1 at a time.

import { takeBits } from "../common/bit-input";
import { Oscillator, stepOf } from "../common/oscillator";
import { BLOCK, SEND_DBM0 } from "../common/units";
import { Modulator } from "../qam/modulator";
import { Scrambler } from "../qam/scrambler";
import { ANSWER_TONE_HZ } from "../v25/answer-tone-detector";
import {
  FAST,
  pointIm,
  pointRe,
  preset,
  PULSE,
  scramblerOf,
  SEGMENT_1_SYMBOLS,
  SEGMENT_2_BITS,
  SLOW,
  turnOf,
} from "./coding";

const TONE_STEP: i32 = stepOf(ANSWER_TONE_HZ);

export enum Signal {
  Silence,
  /** 2100 Hz. It must have a block of silence on each side. */
  Tone,
  /** The synchronizing signal (2.7), and then `octet` over and over, scrambled. */
  Burst,
  /** Scrambled bits from `takeBits`, which are ones until circuit 106 is ON. */
  Data,
}

export function synchronizingSymbols(rate: i32): i32 {
  return SEGMENT_1_SYMBOLS + SEGMENT_2_BITS / rate;
}

export class Transmitter {
  readonly modulator: Modulator = new Modulator(PULSE, SEND_DBM0, 1);
  private readonly oscillator: Oscillator = new Oscillator(SEND_DBM0);
  private readonly scrambler: Scrambler;
  private signal: Signal = Signal.Silence;
  private rate: i32 = SLOW;
  /** Repeated to fill the word, and turned as it is sent. */
  private octet: u32 = 0;
  /** Symbols of the synchronizing signal to go. */
  private left: i32 = 0;
  private phase: i32 = 0;
  /** Where in this block the tone starts or stops, or -1. */
  private toneEdge: i32 = -1;

  constructor(private readonly caller: bool) {
    this.scrambler = scramblerOf(caller);
  }

  start(signal: Signal, rate: i32, octet: i32 = 0): void {
    if ((signal === Signal.Tone) !== (this.signal === Signal.Tone)) {
      this.toneEdge = min(<i32>this.modulator.time, BLOCK);
    }
    this.signal = signal;
    this.rate = rate;
    this.octet = octet * 0x01010101;
    this.left = signal === Signal.Burst ? synchronizingSymbols(rate) : 0;
    if (signal === Signal.Burst) preset(this.scrambler, this.caller);
  }

  sendSymbol(): void {
    if (this.signal === Signal.Silence || this.signal === Signal.Tone) {
      this.modulator.skip();
      return;
    }
    const phase = (this.phase + this.nextTurn()) & 3;
    this.phase = phase;
    this.modulator.put(pointRe(phase), pointIm(phase));
  }

  /** Writes the block, once all its symbols have been sent. */
  play(out: usize): void {
    this.modulator.play(out);
    if (this.toneEdge < 0 && this.signal !== Signal.Tone) return;
    const edge = max(this.toneEdge, 0);
    this.oscillator.play(out, edge, TONE_STEP, 0);
    this.oscillator.on = this.signal === Signal.Tone;
    this.oscillator.play(out + <usize>edge * 2, BLOCK - edge, TONE_STEP, 0);
    this.toneEdge = -1;
  }

  private nextTurn(): i32 {
    const rate = this.rate;
    let bits = 0b11;
    if (this.signal === Signal.Data) bits = takeBits(rate);
    else if (this.left === 0) {
      bits = this.octet & 0b11;
      this.octet = rotr<u32>(this.octet, rate);
    } else if (this.left-- > SEGMENT_2_BITS / rate) return 2;
    const sent = this.scrambler.scramble(bits, rate);
    // Tables 1 and 2.
    return rate === FAST ? turnOf(sent) : 2 * sent;
  }
}
