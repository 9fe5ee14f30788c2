/** Lets an RTP stream run on undisturbed while the stage behind it is chosen, or replaced. */

import type { Codec } from "../core/call/party.js";
import type { OctetSink, OctetSource } from "../core/rtp/block.js";
import type { SignalTap } from "./signal-tap.js";

export type Stage = OctetSink &
  Partial<OctetSource> & { useCodec?(codec: Codec, eventType?: number): void; key?(key: string): void };

/** What an unused 64 kbit/s channel carries, and silence. */
const IDLE = { CLEARMODE: 0xff, PCMU: 0xff, PCMA: 0xd5 };

export class StageSwitch implements OctetSink, OctetSource {
  codec: Codec = "CLEARMODE";
  /** Set for a moment when an operator looks at the signal. */
  tap: SignalTap | undefined;

  private stage: Stage | undefined;
  private eventType: number | undefined;

  select(stage: Stage | undefined): void {
    this.stage = stage;
    stage?.useCodec?.(this.codec, this.eventType);
  }

  useCodec(codec: Codec, eventType?: number): void {
    this.codec = codec;
    this.eventType = eventType;
    this.stage?.useCodec?.(codec, eventType);
  }

  key(key: string): void {
    this.stage?.key?.(key);
  }

  amend(packet: Uint8Array): Uint8Array {
    return this.stage?.amend?.(packet) ?? packet;
  }

  receive(octets: Uint8Array, start: number, end: number): void {
    if (this.tap) this.tap.receive(this.stage, octets, start, end);
    else this.stage?.receive(octets, start, end);
  }

  gap(octets: number): void {
    this.stage?.gap(octets);
  }

  transmit(block: Uint8Array): void {
    if (this.stage?.transmit) this.stage.transmit(block);
    else block.fill(IDLE[this.codec]);
    this.tap?.transmitted(block);
  }
}
