/**
 * Finds signalling frames and DMS frames in a line's audio (NMT Doc 450-1, 4.6.7 and 4.6.8).
 *
 * The modem proposes sync words. Each is kept as a candidate until its frame would have ended, and is judged then,
 * so a false one never hides a true one.
 */

import { DOTTING, FRAME_BITS, HEADER_BITS } from "../../../../codecs/nmt/code.js";
import { ACKNOWLEDGEMENT_BITS, labelOf, NUMBERED_BITS, type DmsFrame } from "../../../../codecs/nmt/dms.js";
import type { FfskDemodulator, SyncSink } from "../../../../dsp/ffsk.js";
import type { Dsp } from "../../../../dsp/modem.js";
import { Candidates, type Candidate } from "./candidates.js";
import { acknowledgementIn, mayBeNumbered, numberedIn } from "./dms-reader.js";
import { OPENING_BITS, opensFrame, readSignalling } from "./signalling-reader.js";
import { BIT, THIRDS } from "./time.js";

export interface ReceivedFrame {
  /** A shortened frame has 12 or 13 digits, and zeros are added. */
  readonly digits: string;
  /** How many of the coded bits were wrong. */
  readonly corrected: number;
  readonly shortened: boolean;
  /** In samples since the receiver began, from the first bit of the dotting. */
  readonly start: number;
  readonly end: number;
  readonly levelDbm0: number;
}

export interface FfskListener {
  frame?(frame: ReceivedFrame): void;
  /** An RR or NR is given once, at the end of the first good one of its two groups. */
  dms?(frame: DmsFrame, end: number): void;
}

const BLOCK = 160;
const SILENCE = new Int16Array(BLOCK);
/** By then every candidate has been judged, and more silence would change nothing. */
const LONGEST_GAP = 25 * BLOCK;
/** 4.6.7: -35 dBm0 must be decoded, so the line is drawn a little lower. */
const THRESHOLD_DBM0 = -37;
/** 4.6.8: 277 ms, which is two frames. */
const SPLIT_SAMPLES = (2 * FRAME_BITS * BIT) / THIRDS;
/** 4.7.1: the frames that may be lost between two good ones. */
const MOST_MISSED = 2;
/** Two times that differ by less than this are those of one frame. */
const SAME = BIT / 2;
/** What the next frame may take of the end of one. */
const OVERLAP_BITS = 3;

export class FfskReceiver {
  private readonly modem: FfskDemodulator;
  private readonly candidates = new Candidates();
  private readonly sink: SyncSink = { sync: (time, dms) => this.propose(time, dms) };
  /** The modem's clock, which leaves out the `skipped` samples of long gaps. All times below are on it. */
  private now = 0;
  private skipped = 0;
  /** The start of the last signalling frame that opened well. */
  private opened = -Infinity;
  /** The end of the last frame given to the listener. */
  private taken = -Infinity;
  /** Where the second group of the last acknowledgement is due, and its label. */
  private repeat = -Infinity;
  private repeatLabel = 0;
  private lastDigits = "";
  private synced = -Infinity;
  private closed = false;

  constructor(
    dsp: Dsp,
    private readonly listener: FfskListener,
  ) {
    this.modem = dsp.createFfskDemodulator();
  }

  /** 4.6.8: from frame sync and six zero bits until 277 ms after the last such sync. DMS never causes it. */
  get splitting(): boolean {
    return this.now / THIRDS + this.skipped < this.synced + SPLIT_SAMPLES;
  }

  /** The sample at which the last such sync ended. */
  get lastSync(): number {
    return this.synced;
  }

  /** The level detector of 4.6.7. */
  get carrier(): boolean {
    return this.modem.carrier;
  }

  receive(samples: Int16Array, count: number): void {
    for (let at = 0; at < count && !this.closed; at += BLOCK) {
      const length = Math.min(BLOCK, count - at);
      this.modem.receive(samples, at, length, this.sink);
      this.now += length * THIRDS;
      for (let due; (due = this.candidates.takeDue(this.now));) this.judge(due);
    }
  }

  /** Steps over samples that never arrived. At the end of a recording, 400 bring out the last frame. */
  gap(samples: number): void {
    const heard = Math.min(samples, LONGEST_GAP);
    for (let left = heard; left > 0; left -= BLOCK) this.receive(SILENCE, Math.min(left, BLOCK));
    this.skipped += samples - heard;
  }

  close(): void {
    this.closed = true;
    this.modem.close();
  }

  private propose(time: number, dms: boolean): void {
    if (dms) this.candidates.add("acknowledgement", time, ACKNOWLEDGEMENT_BITS);
    else this.candidates.add("opening", time - DOTTING.length * BIT, OPENING_BITS);
  }

  private judge({ kind, time, missed }: Candidate): void {
    const sync = kind === "acknowledgement" || kind === "numbered" ? time : time + DOTTING.length * BIT;
    // A listener may close the receiver.
    if (this.closed || sync < this.taken - OVERLAP_BITS * BIT) return;
    if (kind === "opening") this.judgeOpening(time);
    else if (kind === "acknowledgement") this.judgeAcknowledgement(time);
    else if (kind === "numbered") this.judgeNumbered(time);
    else this.judgeFrame(time, missed, kind === "second look");
  }

  private get loudEnough(): boolean {
    return this.modem.levelDbm0 >= THRESHOLD_DBM0;
  }

  private sampleAt(time: number): number {
    return Math.round(time / THIRDS) + this.skipped;
  }

  private split(start: number): void {
    this.synced = Math.max(this.synced, this.sampleAt(start + HEADER_BITS * BIT));
  }

  private judgeOpening(time: number): void {
    // 4.6.8: the decoding continues even if the first six information bits are not 0.
    this.candidates.add("frame", time, FRAME_BITS);
    if (!opensFrame(this.modem.demodulate(time, OPENING_BITS, OPENING_BITS)) || !this.loudEnough) return;
    this.opened = time;
    this.split(time);
  }

  private judgeFrame(time: number, missed: number, final: boolean): void {
    const { modem, candidates } = this;
    const expected = missed >= 0;
    const interrupted = this.opened > time + SAME && this.opened < time + (FRAME_BITS - OVERLAP_BITS) * BIT;
    const reading = readSignalling(modem, time, { expected, interrupted });
    if (!reading || !this.loudEnough) {
      if (expected && missed < MOST_MISSED)
        candidates.add("frame", time + FRAME_BITS * BIT, FRAME_BITS, missed + 1);
      return;
    }
    if (reading.endCorrected && !final) {
      candidates.add("second look", time, FRAME_BITS - OVERLAP_BITS + OPENING_BITS, missed);
      return;
    }
    const { digits, corrected, bits } = reading;
    const shortened = bits < FRAME_BITS;
    // In a run of frames to or from one mobile, it is rather a whole frame whose end has faded.
    if (shortened && expected && this.lastDigits.startsWith(digits.slice(0, 11))) return;
    this.lastDigits = digits;
    this.taken = time + bits * BIT + Math.round(modem.lateness(bits));
    this.split(time);
    if (!shortened) candidates.add("frame", this.taken, FRAME_BITS, 0);
    const start = this.sampleAt(time + modem.lateness(0));
    const end = this.sampleAt(this.taken);
    this.listener.frame?.({ digits, corrected, shortened, start, end, levelDbm0: modem.levelDbm0 });
  }

  private judgeAcknowledgement(time: number): void {
    const ratios = this.modem.demodulate(time, ACKNOWLEDGEMENT_BITS, ACKNOWLEDGEMENT_BITS);
    const frame = acknowledgementIn(ratios);
    if (!frame) {
      if (mayBeNumbered(ratios)) this.candidates.add("numbered", time, NUMBERED_BITS);
      return;
    }
    // The coded bits of a signalling frame can be anything, and this frame has no CRC.
    if (!this.loudEnough || time < this.opened + (FRAME_BITS - OVERLAP_BITS) * BIT) return;
    const end = time + ACKNOWLEDGEMENT_BITS * BIT;
    const repeated = Math.abs(time - this.repeat) < 2 * SAME && labelOf(frame) === this.repeatLabel;
    this.repeat = repeated ? -Infinity : end;
    this.repeatLabel = labelOf(frame);
    this.taken = end;
    if (!repeated) this.listener.dms?.(frame, this.sampleAt(end));
  }

  private judgeNumbered(time: number): void {
    const frame = numberedIn(this.modem.demodulate(time, NUMBERED_BITS, NUMBERED_BITS));
    if (!frame || !this.loudEnough) return;
    this.taken = time + NUMBERED_BITS * BIT;
    this.listener.dms?.(frame, this.sampleAt(this.taken));
  }
}
