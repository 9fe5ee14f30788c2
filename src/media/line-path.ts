/** Joins a call's stages to its connection in the NMT exchange, whose lines then drive them. */

import type { G711Law } from "../../codecs/g711.js";
import { RTP_HEADER_OCTETS, stampRtpPacket } from "../../codecs/rtp.js";
import type { SpeechPath } from "../core/nmt/mtx/line.js";
import type { ChannelSettings } from "../core/nmt/mtx/settings.js";
import { LINE_PAYLOAD_TYPE } from "./nmt-lines.js";
import type { PacketTap } from "./rtp-socket.js";
import type { StageSwitch } from "./stage-switch.js";

export class LinePath implements SpeechPath {
  tap: PacketTap | undefined;

  /** A capture shows one stream each way, on the first line, so that it replays across a switch of channel. */
  private first: ChannelSettings | undefined;
  private readonly headers = {
    in: { marker: false, payloadType: 0, sequence: 0, timestamp: 0, ssrc: 1 },
    out: { marker: false, payloadType: 0, sequence: 0, timestamp: 0, ssrc: 2 },
  };

  /** A bug in the stages must not take down the exchange, so it goes to `onFault`. */
  constructor(
    private readonly stage: StageSwitch,
    private readonly onFault: (error: unknown) => void,
  ) {}

  moveTo(line: ChannelSettings): void {
    this.first ??= line;
  }

  useCodec(codec: G711Law): void {
    this.headers.in.payloadType = this.headers.out.payloadType = LINE_PAYLOAD_TYPE[codec];
    this.stage.useCodec(codec);
  }

  key(key: string): void {
    this.stage.key(key);
  }

  receive(octets: Uint8Array, start: number, end: number): void {
    try {
      this.copy("in", octets, start, end);
      this.stage.receive(octets, start, end);
    } catch (error) {
      this.onFault(error);
    }
  }

  gap(octets: number): void {
    this.headers.in.timestamp = (this.headers.in.timestamp + octets) >>> 0;
    try {
      this.stage.gap(octets);
    } catch (error) {
      this.onFault(error);
    }
  }

  transmit(block: Uint8Array): void {
    try {
      this.stage.transmit(block);
      this.copy("out", block, 0, block.length);
    } catch (error) {
      this.onFault(error);
    }
  }

  private copy(direction: "in" | "out", octets: Uint8Array, start: number, end: number): void {
    if (!this.tap || !this.first) return;
    const packet = new Uint8Array(RTP_HEADER_OCTETS + end - start);
    stampRtpPacket(packet, this.headers[direction]);
    packet.set(octets.subarray(start, end), RTP_HEADER_OCTETS);
    this.tap(direction, packet, this.first.listen, this.first.peer);
  }
}
