/** Copies one call's packets for a capture, in its worker. They go to the main thread in batches. */

import { addressOctets, concat, udpBlock, type Place } from "../../codecs/capture/write.js";
import type { Endpoint } from "../core/call/party.js";
import type { Side } from "../core/circuit/circuit.js";
import type { PacketTap } from "./rtp-socket.js";

const BATCH_MS = 250;
/** A peer that floods the port fills a batch early. */
const BATCH_PACKETS = 256;
const RTP_HEADER = 12;

export interface TapOrder {
  readonly capture: string;
  readonly userData: boolean;
  readonly caller: Side;
  /** The time at which `process.hrtime` was 0. All threads share that clock, and no other. */
  readonly epochMs: number;
}

export interface TapBatch {
  readonly capture: string;
  /** pcapng blocks. */
  readonly blocks: Uint8Array;
  readonly packets: number;
  readonly last: boolean;
}

export const monotonicMs = (): number => Number(process.hrtime.bigint()) / 1e6;

/** All of RTCP (RFC 5761 4), the fixed header of RTP, and nothing of anything else. */
function octetsWithoutUserData(packet: Uint8Array): number {
  const [first = 0, second = 0] = packet;
  if (first >> 6 !== 2) return 0;
  return second >= 200 && second <= 207 ? packet.length : RTP_HEADER;
}

const placeOf = ({ address, port }: Endpoint): Place => ({ address: addressOctets(address), port });

export class Tap {
  private blocks: Uint8Array[] = [];
  private readonly timer = setInterval(() => this.flush(false), BATCH_MS);
  private readonly originMs: number;

  constructor(
    private readonly order: TapOrder,
    private readonly send: (batch: TapBatch) => void,
  ) {
    this.originMs = order.epochMs + monotonicMs() - performance.now();
  }

  /** For the socket of one side. */
  on(side: Side): PacketTap {
    const party = side === this.order.caller ? "caller" : "answerer";
    return (direction, packet, local, remote, at: number = performance.now()) => {
      const [source, destination] = direction === "in" ? [remote, local] : [local, remote];
      const ends = { source: placeOf(source), destination: placeOf(destination) };
      const kept = this.order.userData ? packet.length : octetsWithoutUserData(packet);
      const block = udpBlock({ timeMs: this.originMs + at, direction, party }, ends, packet, kept);
      if (this.blocks.push(block) >= BATCH_PACKETS) this.flush(false);
    };
  }

  close(): void {
    clearInterval(this.timer);
    this.flush(true);
  }

  private flush(last: boolean): void {
    const { blocks } = this;
    if (blocks.length === 0 && !last) return;
    this.blocks = [];
    this.send({ capture: this.order.capture, blocks: concat(blocks), packets: blocks.length, last });
  }
}
