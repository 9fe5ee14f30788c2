/** The audio of one channel's line: frames each way, and the speech path that they interrupt (450-1 4.6). */

import { decodeG711, encodeG711, type G711Law } from "../../../../codecs/g711.js";
import { frameBits } from "../../../../codecs/nmt/code.js";
import type { Dsp } from "../../../../dsp/modem.js";
import { BLOCK_OCTETS, type OctetSink, type OctetSource } from "../../rtp/block.js";
import { FfskReceiver, type ReceivedFrame } from "../ffsk/receiver.js";
import { FfskTransmitter } from "../ffsk/transmitter.js";
import type { ChannelSettings } from "./settings.js";

/** 4.6.3 */
const LEVEL_DBM0 = -17;
/** ITU-T E.180: 425 Hz, at -13 dBm0. It has 17 cycles in two blocks. */
const TONE = Int16Array.from(
  { length: 2 * BLOCK_OCTETS },
  (_, i) => 5100 * Math.sin((2 * Math.PI * 425 * i) / 8000),
);
const RINGING_BLOCKS = { on: 50, period: 250 };
/** Above the idle noise of a trunk. */
const AUDIBLE = 256;

/** The call's end of the speech path. */
export interface SpeechPath extends OctetSink, OctetSource {
  useCodec(codec: G711Law): void;
  /** The line that it is on from now. */
  moveTo?(line: ChannelSettings): void;
  /** A push button of the mobile. */
  key(key: string): void;
}

export interface Signalling {
  /** The digits of the frame to send now, if any. */
  next(): string | undefined;
  take(frame: ReceivedFrame): void;
}

export class Line implements OctetSink, OctetSource {
  /** The mobile is not heard, though it hears. */
  muted = false;
  /** Blocks sent since a packet last came. */
  silentBlocks = 0;
  everHeard = false;

  private path: SpeechPath | undefined;
  private tone: "dialling" | "ringing" | undefined;
  private toneBlocks = 0;
  private readonly receiver: FfskReceiver;
  private readonly transmitter: FfskTransmitter;
  private readonly samples = new Int16Array(BLOCK_OCTETS);
  private readonly octets = new Uint8Array(BLOCK_OCTETS);
  private readonly silence = new Uint8Array(BLOCK_OCTETS);

  constructor(
    private readonly settings: ChannelSettings,
    dsp: Dsp,
    signalling: Signalling,
  ) {
    encodeG711(settings.codec, this.samples, this.silence);
    this.receiver = new FfskReceiver(dsp, { frame: (frame) => signalling.take(frame) });
    const next = (): Uint8Array | undefined => {
      const digits = signalling.next();
      return digits === undefined ? undefined : frameBits(digits);
    };
    this.transmitter = new FfskTransmitter(dsp, next, LEVEL_DBM0);
  }

  connect(path: SpeechPath | undefined): void {
    if (path === this.path) return;
    path?.useCodec(this.settings.codec);
    path?.moveTo?.(this.settings);
    this.path = path;
  }

  play(tone: "dialling" | "ringing" | undefined): void {
    this.tone = tone;
    this.toneBlocks = 0;
  }

  receive(octets: Uint8Array, start: number, end: number): void {
    const count = end - start;
    this.silentBlocks = 0;
    this.everHeard = true;
    for (let i = 0; i < count; i++) this.octets[i] = octets[start + i]!;
    decodeG711(this.settings.codec, this.octets, this.samples, count);
    this.receiver.receive(this.samples, count);
    this.path?.receive(this.muted || this.receiver.splitting ? this.silence : this.octets, 0, count);
  }

  gap(octets: number): void {
    this.receiver.gap(octets);
    this.path?.gap(octets);
  }

  transmit(block: Uint8Array): void {
    const { samples, path } = this;
    this.silentBlocks++;
    path?.transmit(block);
    if (path) decodeG711(this.settings.codec, block, samples);
    else samples.fill(0);
    if (this.tone) this.addTone();
    this.transmitter.transmit(samples);
    encodeG711(this.settings.codec, samples, block);
  }

  private addTone(): void {
    const { samples } = this;
    const block = this.toneBlocks++;
    // A network that plays its own tone or announcement is heard instead.
    if (samples.some((sample) => Math.abs(sample) > AUDIBLE)) this.tone = undefined;
    else if (this.tone === "dialling" || block % RINGING_BLOCKS.period < RINGING_BLOCKS.on)
      for (let i = 0; i < BLOCK_OCTETS; i++) samples[i] = TONE[(block % 2) * BLOCK_OCTETS + i]!;
  }
}
