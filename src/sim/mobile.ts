/** The terminal adaptation function of a simulated mobile. */

import { statusOctet } from "../../codecs/v110.js";
import type { CircuitEnd } from "../core/circuit/circuit.js";
import { NonTransparentLeg } from "../core/legs/non-transparent-leg.js";
import type { RadioRate } from "../core/radio/channel.js";
import type { RlpSettings } from "../core/rlp/parameters.js";
import { BLOCK_MS, type OctetSink, type OctetSource } from "../core/rtp/block.js";
import { TrafficChannel } from "../core/v110/traffic-channel.js";
import { directionsOf, type TransparentUserRate } from "../core/v110/transparent-line.js";

/** From the call's connection to the terminal's DTR, as in the recordings. */
const ATTACH_MS = 300;

export interface MobileAdapter extends OctetSink, OctetSource {
  /** The call is connected. */
  start(): void;
  /** Data can pass: a real mobile says CONNECT now. */
  readonly ready: boolean;
  /** All that it has taken from the terminal has gone out. */
  readonly flushed: boolean;
  /** It has given the call up. */
  readonly failed: boolean;
}

/** Like OsmocomBB's: OFF until its terminal attaches, and no data until the network's S and X bits are ON. */
export class TransparentMobile implements MobileAdapter {
  readonly failed = false;

  private readonly channel: TrafficChannel;
  private connectedMs = -Infinity;

  constructor(userRate: TransparentUserRate, end: CircuitEnd, nic = false) {
    const { uplink, downlink } = directionsOf(userRate);
    this.channel = new TrafficChannel(
      { sendRate: uplink, receiveRate: downlink, nic, lookAheadMs: 0, guardMs: 0 },
      end,
    );
  }

  get ready(): boolean {
    const { sa, sb, x } = this.channel.receiver;
    return this.connectedMs >= ATTACH_MS && sa.on && sb.on && x.on;
  }

  get flushed(): boolean {
    return this.channel.source.idleMs > 0;
  }

  start(): void {
    this.connectedMs = 0;
  }

  receive(octets: Uint8Array, start: number, end: number): void {
    this.channel.sync.receive(octets, start, end);
  }

  gap(octets: number): void {
    this.channel.sync.gap(octets);
  }

  transmit(block: Uint8Array): void {
    this.connectedMs += BLOCK_MS;
    const attached = this.connectedMs >= ATTACH_MS;
    this.channel.transmitter.status = statusOctet(attached, attached, attached);
    this.channel.source.enabled = this.ready;
    this.channel.transmitter.transmit(block);
  }
}

/** RLP and L2R are symmetrical, so this is the gateway's own leg in the other role. */
export class NonTransparentMobile implements MobileAdapter {
  failed = false;

  private readonly leg: NonTransparentLeg;

  constructor(
    radioRate: RadioRate,
    rlp: RlpSettings,
    private readonly end: CircuitEnd,
  ) {
    this.leg = new NonTransparentLeg(
      { role: "mobile", radioRate, rlp, flowControl: "outband" },
      end,
      (event) => {
        // The network's DISC is no failure: its DISCONNECT follows.
        this.failed ||= event.type === "ended" && event.by !== "party";
      },
    );
  }

  get ready(): boolean {
    return this.end.fromParty.sb;
  }

  get flushed(): boolean {
    return this.leg.unconfirmed === 0;
  }

  start(): void {
    this.leg.start();
  }

  receive(octets: Uint8Array, start: number, end: number): void {
    this.leg.receive(octets, start, end);
  }

  gap(octets: number): void {
    this.leg.gap(octets);
  }

  transmit(block: Uint8Array): void {
    this.leg.transmit(block);
  }
}
