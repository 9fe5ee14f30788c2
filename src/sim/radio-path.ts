/** A non-transparent call on simulated time: the gateway's leg and a mobile's, with delay and frame loss between. */

import type { Cause } from "../../codecs/cause.js";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { createCircuit, type CircuitEnd } from "../core/circuit/circuit.js";
import { NonTransparentLeg } from "../core/legs/non-transparent-leg.js";
import type { RadioRate } from "../core/radio/channel.js";
import { radioChannel } from "../core/radio/index.js";
import type { RlpRole, RlpSettings } from "../core/rlp/parameters.js";
import type { FlowControl } from "../core/routing/route.js";
import { BLOCK_MS, BLOCK_OCTETS } from "../core/rtp/block.js";

/** An octet whose first bit is RLP data on every channel. */
const DATA_OCTET = 71;

/** What becomes of a frame. A damaged one fails its FCS, and a missing one is a gap in the RTP. */
export type Fate = "intact" | "damaged" | "missing";

export interface RadioPathOptions {
  readonly radioRate: RadioRate;
  readonly roundTripMs: number;
  readonly rlp: Readonly<Record<RlpRole, RlpSettings>>;
  readonly flowControl: FlowControl;
  /** Asked once for each frame. */
  readonly fate: (from: RlpRole, nowMs: number) => Fate;
}

export class Station {
  readonly leg: NonTransparentLeg;
  /** The circuit, as the station's user sees it. */
  readonly user: CircuitEnd;
  ended: Cause | undefined;

  constructor(
    readonly role: RlpRole,
    { radioRate, rlp, flowControl }: RadioPathOptions,
  ) {
    const circuit = createCircuit(FORMAT_8N1);
    this.user = circuit.fixed;
    const lines = this.user.fromParty;
    lines.sa = lines.sb = lines.x = true;
    this.leg = new NonTransparentLeg(
      { role, radioRate, rlp: rlp[role], flowControl },
      circuit.mobile,
      (event) => {
        if (event.type === "ended") this.ended = event.cause;
      },
    );
    this.leg.start();
  }
}

export class RadioPath {
  nowMs = 0;
  readonly iwf: Station;
  readonly mobile: Station;

  private readonly directions: {
    from: Station;
    to: Station;
    blocks: (Uint8Array | undefined)[];
    delay: number;
    fate: Fate;
  }[];

  constructor(private readonly options: RadioPathOptions) {
    this.iwf = new Station("iwf", options);
    this.mobile = new Station("mobile", options);
    // A reply leaves on the tick after its cause arrived, which is one block of each direction's delay.
    const blocks = Math.max(0, Math.round(options.roundTripMs / BLOCK_MS) - 2);
    this.directions = [
      { from: this.iwf, to: this.mobile, blocks: [], delay: Math.ceil(blocks / 2), fate: "intact" },
      { from: this.mobile, to: this.iwf, blocks: [], delay: Math.floor(blocks / 2), fate: "intact" },
    ];
  }

  /** Runs one block. */
  step(): void {
    const frameStarts = this.nowMs % radioChannel(this.options.radioRate).frameMs === 0;
    for (const direction of this.directions) {
      const block = new Uint8Array(BLOCK_OCTETS);
      direction.from.leg.transmit(block);
      if (frameStarts) direction.fate = this.options.fate(direction.from.role, this.nowMs);
      if (direction.fate === "damaged") block[DATA_OCTET]! ^= 0x80;
      direction.blocks.push(direction.fate === "missing" ? undefined : block);
    }
    for (const { to, blocks, delay } of this.directions) {
      if (blocks.length <= delay) continue;
      const block = blocks.shift();
      if (block) to.leg.receive(block, 0, BLOCK_OCTETS);
      else to.leg.gap(BLOCK_OCTETS);
    }
    this.nowMs += BLOCK_MS;
  }
}
