/** The media of one call: its sockets, its two legs and the circuit between them. */

import { CAUSE } from "../../codecs/cause.js";
import type { Dsp } from "../../dsp/modem.js";
import { createCircuit, otherSide, type Circuit, type Side } from "../core/circuit/circuit.js";
import type { Leg, StreamLeg } from "../core/legs/leg.js";
import { Bridge } from "../core/pipeline/bridge.js";
import type { MediaCommand, MediaEvent, MediaPlan, SideReport } from "../core/pipeline/plan.js";
import { createStreamLeg } from "../core/pipeline/stream-leg.js";
import { BLOCK_MS } from "../core/rtp/block.js";
import { HostLeg } from "./host-leg.js";
import type { PortAllocator } from "./port-allocator.js";
import { RtpSocket } from "./rtp-socket.js";
import type { Ticked, Ticker } from "./ticker.js";

const SIDES: readonly Side[] = ["mobile", "fixed"];
/** A peer that sends no RTP for this long in a connected call is gone. */
const RTP_SILENCE_MS = 30_000;

export interface WorkerResources {
  readonly dsp: Dsp;
  readonly ports: PortAllocator;
  readonly ticker: Ticker;
}

export class Session implements Ticked {
  private readonly circuit: Circuit;
  private readonly legs: Record<Side, Leg>;
  private readonly bridge: Bridge;
  private readonly streamLegs = new Map<Side, StreamLeg>();
  private readonly hosts = new Map<Side, HostLeg>();
  private readonly sockets = new Map<Side, RtpSocket>();
  private startedAt = Infinity;
  private closed = false;

  constructor(
    plan: MediaPlan,
    private readonly resources: WorkerResources,
    private readonly emit: (event: MediaEvent) => void,
  ) {
    this.circuit = createCircuit(plan.format);
    this.legs = { mobile: this.createLeg("mobile", plan), fixed: this.createLeg("fixed", plan) };
    this.bridge = new Bridge(this.circuit, this.legs, emit);
    this.bind().catch((error: unknown) => {
      emit({ type: "failed", cause: { value: CAUSE.noCircuitAvailable, reason: (error as Error).message } });
    });
  }

  command(command: Exclude<MediaCommand, { type: "open" }>): void {
    switch (command.type) {
      case "connect-rtp":
        this.streamLegs.get(command.side)?.useCodec?.(command.remote.codec);
        this.sockets.get(command.side)?.connect(command.remote);
        this.resources.ticker.add(this);
        break;
      case "connect-host":
        this.hosts.get(command.side)?.connect();
        break;
      case "start":
        this.startedAt = performance.now();
        this.bridge.start();
        break;
      case "drain": {
        const socket = this.sockets.get(command.left);
        if (socket) socket.muted = true;
        this.hosts.get(otherSide(command.left))?.otherPartyLeft();
        this.bridge.drain(command.left);
        break;
      }
      case "close":
        this.close();
    }
  }

  poll(now: number): number {
    let next = now + BLOCK_MS;
    try {
      for (const [side, socket] of this.sockets) {
        if (!socket.stream) continue;
        socket.stream.poll(now);
        next = Math.min(next, socket.stream.deadline);
        if (!socket.muted && now - Math.max(socket.stream.heardAt, this.startedAt) > RTP_SILENCE_MS) {
          socket.muted = true;
          const reason = `No RTP came from the ${side} side for ${RTP_SILENCE_MS / 1000} s.`;
          this.emit({
            type: "leg-ended",
            side,
            by: "gateway",
            cause: { value: CAUSE.temporaryFailure, reason },
          });
        }
      }
      for (const host of this.hosts.values()) host.poll(now);
      this.bridge.poll();
    } catch (error) {
      this.fault(error);
    }
    return next;
  }

  /** A bug ends the call that met it, and no other. */
  fault(error: unknown): void {
    this.resources.ticker.remove(this);
    this.emit(faultEvent(error));
  }

  private createLeg(side: Side, plan: MediaPlan): Leg {
    const legPlan = plan[side];
    const end = this.circuit[side];
    if ("host" in legPlan) {
      const host = new HostLeg(legPlan, end, {
        connected: () => this.emit({ type: "host-connected" }),
        progress: (text) => this.emit({ type: "progress", text }),
        ended: (cause) => this.emit({ type: "leg-ended", side, by: "party", cause }),
      });
      this.hosts.set(side, host);
      return host;
    }
    const leg = createStreamLeg(legPlan, end, this.resources.dsp, (event) => {
      this.emit(event.type === "progress" ? event : { ...event, type: "leg-ended", side });
    });
    this.streamLegs.set(side, leg);
    return leg;
  }

  private async bind(): Promise<void> {
    for (const [side, leg] of this.streamLegs) {
      const socket = await this.resources.ports.bind();
      if (this.closed) {
        socket.close();
        return;
      }
      this.sockets.set(side, new RtpSocket(socket, leg, (error) => this.fault(error)));
    }
    this.emit({
      type: "opened",
      local: Object.fromEntries([...this.sockets].map(([side, { local }]) => [side, local])),
    });
  }

  private report(side: Side): SideReport {
    const rtp = this.sockets.get(side)?.stream?.report();
    return { ...this.bridge.report(side), ...(rtp && { rtp }) };
  }

  private close(): void {
    this.closed = true;
    this.resources.ticker.remove(this);
    const report = { mobile: this.report("mobile"), fixed: this.report("fixed") };
    for (const socket of this.sockets.values()) socket.close();
    for (const side of SIDES) this.legs[side].close();
    this.emit({ type: "closed", report });
  }
}

export function faultEvent(error: unknown): MediaEvent {
  return {
    type: "failed",
    cause: { value: CAUSE.temporaryFailure, reason: `The call's media failed: ${String(error)}` },
  };
}
