/** G.711 from each side to the other: the speech phase of a call that has data too (09.07 9.3.1.1), or NMT speech. */

import { decodeG711, encodeG711, type G711Law } from "../../../codecs/g711.js";
import type { Codec } from "../call/party.js";
import type { Side } from "../circuit/circuit.js";
import { BLOCK_OCTETS, type OctetSink, type OctetSource } from "../rtp/block.js";
import { PushButtons } from "./push-buttons.js";

/** Covers ordinary jitter. */
const PRIMING_SAMPLES = 3 * BLOCK_OCTETS;
/** Beyond this delay the oldest speech is dropped, as it is when the two clocks have drifted apart. */
const CAPACITY = 16 * BLOCK_OCTETS;

class Playout {
  readonly buttons = new PushButtons();

  private readonly ring = new Int16Array(CAPACITY);
  private head = 0;
  private length = 0;
  private primed = false;

  put(sample: number): void {
    if (this.length === CAPACITY) this.skip(CAPACITY - PRIMING_SAMPLES);
    this.ring[(this.head + this.length++) % CAPACITY] = sample;
  }

  take(block: Int16Array): void {
    this.primed = this.length >= (this.primed ? block.length : PRIMING_SAMPLES);
    for (let i = 0; i < block.length; i++)
      block[i] = this.primed ? this.ring[(this.head + i) % CAPACITY]! : 0;
    if (this.primed) this.skip(block.length);
  }

  private skip(count: number): void {
    this.head = (this.head + count) % CAPACITY;
    this.length -= count;
  }
}

export class SpeechLeg implements OctetSink, OctetSource {
  private law: G711Law = "PCMA";
  private readonly samples = new Int16Array(BLOCK_OCTETS);
  private readonly octets = new Uint8Array(BLOCK_OCTETS);

  constructor(
    private readonly fromParty: Playout,
    private readonly toParty: Playout,
  ) {}

  useCodec(codec: Codec, eventType?: number): void {
    if (codec !== "CLEARMODE") this.law = codec;
    this.toParty.buttons.payloadType = eventType;
  }

  key(key: string): void {
    this.fromParty.buttons.press(key);
  }

  amend(packet: Uint8Array): Uint8Array {
    return this.toParty.buttons.amend(packet);
  }

  receive(octets: Uint8Array, start: number, end: number): void {
    for (let i = start; i < end; i++) this.octets[i - start] = octets[i]!;
    decodeG711(this.law, this.octets, this.samples, end - start);
    for (let i = 0; i < end - start; i++) this.fromParty.put(this.samples[i]!);
  }

  gap(octets: number): void {
    // A long gap is silence suppression, and has been played as silence already.
    if (octets <= PRIMING_SAMPLES) for (let i = 0; i < octets; i++) this.fromParty.put(0);
  }

  transmit(block: Uint8Array): void {
    this.toParty.take(this.samples);
    this.toParty.buttons.transmit(this.samples);
    encodeG711(this.law, this.samples, block);
  }
}

export function createSpeechRelay(): Readonly<Record<Side, SpeechLeg>> {
  const [uplink, downlink] = [new Playout(), new Playout()];
  return { mobile: new SpeechLeg(uplink, downlink), fixed: new SpeechLeg(downlink, uplink) };
}
