/** The data adapter of a simulated NMT mobile. DMS is symmetrical, so it is the gateway's own leg in the other role. */

import type { Cause } from "../../../codecs/cause.js";
import { FORMAT_8N1 } from "../../../codecs/character-format.js";
import { decodeG711, encodeG711 } from "../../../codecs/g711.js";
import type { Dsp } from "../../../dsp/modem.js";
import { createCircuit, type CircuitEnd } from "../../core/circuit/circuit.js";
import { DmsLeg, type DmsPlan } from "../../core/legs/dms-leg.js";
import { BLOCK_OCTETS } from "../../core/rtp/block.js";
import { Terminal } from "../terminal.js";
import type { Handset, NmtMobile } from "./mobile.js";

/** For one call. It starts with the conversation. */
export class DmsHandset implements Handset {
  /** The circuit, as the mobile's user sees it. */
  readonly user: CircuitEnd;
  readonly leg: DmsLeg;
  /** Why DMS gave up, if it did. */
  fault: Cause | undefined;
  state: "waiting" | "running" | "over" = "waiting";

  private readonly octets = new Uint8Array(BLOCK_OCTETS);

  constructor(dsp: Dsp, plan: DmsPlan) {
    const circuit = createCircuit(FORMAT_8N1);
    this.user = circuit.fixed;
    const lines = this.user.fromParty;
    lines.established = lines.sa = lines.sb = lines.x = true;
    this.leg = new DmsLeg(plan, dsp, circuit.mobile, (event) => {
      if (event.type === "ended") this.fault = event.cause;
    });
    this.leg.useCodec("PCMA");
  }

  connected(through: boolean): void {
    if (this.state === "over") return;
    this.state = through ? "running" : "over";
    if (through) this.leg.start();
    else this.leg.close();
  }

  hear(samples: Int16Array): void {
    if (this.state !== "running") return;
    encodeG711("PCMA", samples, this.octets);
    this.leg.receive(this.octets, 0, BLOCK_OCTETS);
  }

  speak(samples: Int16Array): void {
    if (this.state !== "running") return;
    this.leg.transmit(this.octets);
    decodeG711("PCMA", this.octets, samples);
  }
}

/** A data call as a stream. It dials `called`, or without one answers when the mobile rings. */
export class DmsCall implements Handset {
  readonly terminal: Terminal;
  /** Whether it got as far as a conversation, in which DMS did not give up. NMT tells a mobile no cause. */
  readonly ended: Promise<boolean>;

  private readonly adapter: DmsHandset;
  private onEnded!: (sound: boolean) => void;

  constructor(
    dsp: Dsp,
    private readonly mobile: NmtMobile,
    called: string | undefined,
    characterBits: DmsPlan["characterBits"] = 8,
  ) {
    this.adapter = new DmsHandset(dsp, {
      role: called === undefined ? "responder" : "initiator",
      characterBits,
    });
    this.terminal = new Terminal(this.adapter.user);
    this.ended = new Promise((resolve) => (this.onEnded = resolve));
    mobile.handset = this;
    if (called === undefined) return;
    mobile.dial(called);
    mobile.offHook();
  }

  hangUp(): void {
    this.connected(false);
  }

  connected(through: boolean): void {
    const { adapter, mobile } = this;
    if (adapter.state === "over") return;
    const sound = adapter.state === "running" && !adapter.fault;
    adapter.connected(through);
    if (through) return;
    mobile.onHook();
    mobile.handset = undefined;
    this.terminal.hangUp();
    this.onEnded(sound);
  }

  hear(samples: Int16Array): void {
    this.adapter.hear(samples);
  }

  speak(samples: Int16Array): void {
    const { adapter, mobile } = this;
    this.terminal.pump();
    adapter.speak(samples);
    if (mobile.ringing) mobile.offHook();
    if (mobile.malfunction || adapter.fault) this.hangUp();
  }
}
