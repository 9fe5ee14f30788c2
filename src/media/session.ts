/** The media of one call: its RTP sockets, and whatever runs between them. */

import { CAUSE } from "../../codecs/cause.js";
import type { Dsp } from "../../dsp/modem.js";
import type { Side } from "../core/circuit/circuit.js";
import { createSpeechRelay } from "../core/legs/speech-relay.js";
import type { Exchange } from "../core/nmt/mtx/exchange.js";
import type { MediaCommand, MediaEvent, MediaPlan, SideReport } from "../core/pipeline/plan.js";
import { BLOCK_MS } from "../core/rtp/block.js";
import { ChannelRecogniser } from "../core/v110/recogniser.js";
import { DataPath } from "./data-path.js";
import { inspect, listen } from "./inspect.js";
import { LinePath } from "./line-path.js";
import type { PortAllocator } from "./port-allocator.js";
import { RtpSocket } from "./rtp-socket.js";
import { StageSwitch } from "./stage-switch.js";
import type { Tap } from "./tap.js";
import type { Ticked, Ticker } from "./ticker.js";

const SIDES: readonly Side[] = ["mobile", "fixed"];
/** A peer that sends no RTP for this long in a connected call is gone. */
const RTP_SILENCE_MS = 30_000;
const NO_DATA: SideReport = { delivered: 0, undelivered: 0, parityErrors: 0, leg: {} };

export interface WorkerResources {
  readonly dsp: Dsp;
  readonly ports: PortAllocator;
  readonly ticker: Ticker;
  readonly exchange?: Exchange | undefined;
}

export class Session implements Ticked {
  private readonly stages = { mobile: new StageSwitch(), fixed: new StageSwitch() };
  private readonly sockets = new Map<Side, RtpSocket>();
  /** The sum of the data phases that are over, with the leg of the last. */
  private readonly totals = { mobile: NO_DATA, fixed: NO_DATA };
  /** Its connections in the NMT exchange. */
  private readonly lines = new Map<Side, { readonly connection: string; readonly path: LinePath }>();
  private path: DataPath | undefined;
  private recogniser: ChannelRecogniser | undefined;
  private tap: Tap | undefined;
  private startedAt = Infinity;
  private closed = false;

  constructor(
    sides: readonly Side[],
    private readonly resources: WorkerResources,
    private readonly emit: (event: MediaEvent) => void,
  ) {
    this.bind(sides).catch((error: unknown) => {
      emit({ type: "failed", cause: { value: CAUSE.noCircuitAvailable, reason: (error as Error).message } });
    });
  }

  command(command: Exclude<MediaCommand, { type: "open" }>): void {
    switch (command.type) {
      case "recognise":
        this.stages.mobile.select((this.recogniser = new ChannelRecogniser()));
        break;
      case "run":
        this.run(command.plan);
        break;
      case "connect-rtp":
        this.stages[command.side].useCodec(command.remote.codec, command.remote.eventType);
        this.sockets.get(command.side)?.connect(command.remote);
        this.resources.ticker.add(this);
        break;
      case "connect-line": {
        const { side, connection } = command;
        const path = new LinePath(this.stages[side], (error) => this.fault(error));
        path.tap = this.tap?.on(side);
        this.lines.set(side, { connection, path });
        this.resources.exchange?.attach(connection, path);
        break;
      }
      case "connect-host":
        this.path?.host?.connect();
        break;
      case "start":
        this.startedAt = performance.now();
        this.path?.bridge.start();
        break;
      case "drain": {
        const socket = this.sockets.get(command.left);
        if (socket) socket.muted = true;
        this.path?.drain(command.left);
        break;
      }
      case "inspect":
        this.emit(inspect(this.path, (side) => this.report(side)));
        break;
      case "listen":
        listen(this.stages, this.resources.dsp, this.emit);
        break;
      case "close":
        this.close();
    }
  }

  poll(now: number): number {
    let next = now + BLOCK_MS;
    try {
      for (const socket of this.sockets.values()) socket.receive(now);
      for (const [side, socket] of this.sockets) {
        if (!socket.stream) continue;
        socket.poll(now);
        next = Math.min(next, socket.stream.deadline);
        // Speech may be silent for any time, and then has no packets.
        if (
          this.path &&
          !socket.muted &&
          now - Math.max(socket.stream.heardAt, this.startedAt) > RTP_SILENCE_MS
        ) {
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
      this.path?.poll(now);
      if (this.recogniser?.found) {
        const { userRate, nonTransparent } = this.recogniser.found;
        this.recogniser = undefined;
        this.emit({ type: "recognised", userRate, nonTransparent });
      }
    } catch (error) {
      this.fault(error);
    }
    return next;
  }

  tapWith(tap: Tap | undefined): void {
    this.tap?.close();
    this.tap = tap;
    for (const [side, socket] of this.sockets) socket.tap = tap?.on(side);
    for (const [side, { path }] of this.lines) path.tap = tap?.on(side);
  }

  /** A bug ends the call that met it, and no other. */
  fault(error: unknown): void {
    this.resources.ticker.remove(this);
    this.emit(faultEvent(error));
  }

  private run(plan: MediaPlan): void {
    this.endDataPhase();
    if (plan.kind === "data") this.path = new DataPath(plan, this.resources.dsp, this.emit);
    const stages = this.path?.streamLegs ?? createSpeechRelay();
    for (const side of SIDES) this.stages[side].select(stages[side]);
    for (const socket of this.sockets.values()) socket.muted = false;
    this.resources.ticker.add(this);
  }

  private endDataPhase(): void {
    const { path } = this;
    if (!path) return;
    this.path = undefined;
    for (const side of SIDES) {
      const [sum, phase] = [this.totals[side], path.bridge.report(side)];
      this.stages[side].select(undefined);
      this.totals[side] = {
        delivered: sum.delivered + phase.delivered,
        undelivered: sum.undelivered + phase.undelivered,
        parityErrors: sum.parityErrors + phase.parityErrors,
        leg: phase.leg,
      };
    }
    path.close();
  }

  private async bind(sides: readonly Side[]): Promise<void> {
    for (const side of sides) {
      const { rtp, rtcp } = await this.resources.ports.bind();
      const socket = new RtpSocket(rtp, this.stages[side], (error) => this.fault(error), rtcp);
      if (this.closed) {
        socket.close();
        return;
      }
      this.sockets.set(side, socket);
      socket.tap = this.tap?.on(side);
    }
    this.emit({
      type: "opened",
      local: Object.fromEntries([...this.sockets].map(([side, { local }]) => [side, local])),
    });
  }

  private report(side: Side): SideReport {
    const rtp = this.sockets.get(side)?.report();
    return { ...this.totals[side], ...(rtp && { rtp }) };
  }

  private close(): void {
    this.closed = true;
    for (const { connection } of this.lines.values()) this.resources.exchange?.attach(connection, undefined);
    this.resources.ticker.remove(this);
    this.endDataPhase();
    const report = { mobile: this.report("mobile"), fixed: this.report("fixed") };
    for (const socket of this.sockets.values()) socket.close();
    this.tapWith(undefined);
    this.emit({ type: "closed", report });
  }
}

export function faultEvent(error: unknown): MediaEvent {
  return {
    type: "failed",
    cause: { value: CAUSE.temporaryFailure, reason: `The call's media failed: ${String(error)}` },
  };
}
