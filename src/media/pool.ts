/** The media workers, as the main thread sees them. */

import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import type { Logger } from "pino";
import { CAUSE, type Cause } from "../../codecs/cause.js";
import { compileDsp, type DspModule } from "../../dsp/index.js";
import type { ExchangeCommand, ExchangeEvent } from "../core/nmt/mtx/messages.js";
import type { NmtSettings } from "../core/nmt/mtx/settings.js";
import type { MediaCommand, MediaEvent } from "../core/pipeline/plan.js";
import {
  closeDescriptors,
  createDescriptorTable,
  descriptorIn,
  own,
  type DescriptorTable,
} from "./descriptors.js";
import { byRoom, congestionOf, WorkerGauge } from "./load.js";
import type { FromWorker, RtpPorts, ToWorker, WorkerSetup } from "./messages.js";
import { PortAllocator } from "./port-allocator.js";
import type { TapBatch, TapOrder } from "./tap.js";
import { createPulse, HUNG_AFTER_S, watch } from "./watchdog.js";

const DEFAULT_MAX_WORKERS = 4;
/** Keeps a worker that cannot start from taking a core. */
const RESPAWN_MS = 1000;
/** The data path makes next to no garbage. Left alone, V8 would grow this to 48 MB as calls are set up. */
const HEAP_LIMITS = { maxYoungGenerationSizeMb: 6 };

const NO_WORKER = "No media worker is running.";

export type MediaListener = (call: string, event: MediaEvent) => void;

interface Member {
  readonly worker: Worker;
  readonly calls: Set<string>;
  readonly gauge: WorkerGauge;
  readonly descriptors: DescriptorTable;
  readonly hasExchange: boolean;
  /** Until then it may yet fail to start, as when an NMT line cannot be opened. */
  ready: boolean;
}

export interface ExchangeHost {
  /** Read whenever the exchange's worker starts. */
  readonly settings: NmtSettings;
  take(event: ExchangeEvent): void;
  /** Its worker has died. */
  reset(): void;
}

export class MediaPool {
  listener: MediaListener = () => undefined;
  onPackets: (batch: TapBatch) => void = () => undefined;
  /** Workers that have died. */
  deaths = 0;

  private readonly members = new Set<Member>();
  private readonly owners = new Map<string, Member>();
  /** For calls whose media is not open yet. */
  private readonly taps = new Map<string, TapOrder>();
  private closed = false;

  private constructor(
    private readonly dsp: DspModule,
    private readonly rtp: RtpPorts,
    private readonly log: Logger,
    private readonly nmt: ExchangeHost | undefined,
  ) {}

  static async open(
    rtp: RtpPorts,
    workers: number | undefined,
    log: Logger,
    nmt?: ExchangeHost,
  ): Promise<MediaPool> {
    // An address that is not ours should stop the start, rather than fail every call.
    const trial = await new PortAllocator(rtp).bind();
    trial.rtcp?.close();
    trial.rtp.close();
    const pool = new MediaPool(await compileDsp(), rtp, log, nmt);
    const count = workers ?? Math.min(availableParallelism(), DEFAULT_MAX_WORKERS);
    try {
      await Promise.all(Array.from({ length: count }, (_, i) => pool.spawn(i / count)));
    } catch (error) {
      await pool.close();
      throw error;
    }
    return pool;
  }

  get workers(): { calls: number; gauge: WorkerGauge }[] {
    return this.ready.map(({ calls, gauge }) => ({ calls: calls.size, gauge }));
  }

  /** Why another call would endanger the running ones, if it would. */
  get congestion(): Cause | undefined {
    return congestionOf(this.ready);
  }

  /** Why no call could have media now, if that is so. */
  get problem(): string | undefined {
    return this.ready.length === 0 ? NO_WORKER : undefined;
  }

  private get ready(): Member[] {
    return [...this.members].filter(({ ready }) => ready);
  }

  command(call: string, command: MediaCommand): void {
    // A call on an NMT line has no choice of worker, so the room in the others is no use to it.
    const onLine = command.type === "open" && command.onLine;
    const cause = onLine ? congestionOf(this.ready.filter(({ hasExchange }) => hasExchange)) : undefined;
    if (cause) {
      queueMicrotask(() => this.listener(call, { type: "failed", cause }));
      return;
    }
    const member = command.type === "open" ? this.assign(call, command.onLine) : this.owners.get(call);
    if (member) own(descriptorIn(command), member.descriptors);
    if (member) member.worker.postMessage({ call, command } satisfies ToWorker);
    else if (command.type === "close") queueMicrotask(() => this.listener(call, { type: "closed" }));
    else if (command.type === "open") queueMicrotask(() => this.fail(call, NO_WORKER));
    if (command.type === "open" && this.taps.has(call)) this.tap(call, this.taps.get(call));
    if (command.type !== "close") return;
    member?.calls.delete(call);
    this.owners.delete(call);
  }

  tellExchange(exchange: ExchangeCommand): void {
    for (const { worker, hasExchange } of this.members)
      if (hasExchange) worker.postMessage({ exchange } satisfies ToWorker);
  }

  /** Starts copying a call's packets to `onPackets`, or without an order ends that. */
  tap(call: string, order?: TapOrder): void {
    const member = this.owners.get(call);
    member?.worker.postMessage({ call, command: { type: "tap", order } } satisfies ToWorker);
    if (order && !member) this.taps.set(call, order);
    else this.taps.delete(call);
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.members].map(({ worker }) => worker.terminate()));
  }

  private assign(call: string, onLine = false): Member | undefined {
    const [member] = [...this.members]
      .filter(({ hasExchange }) => hasExchange || !onLine)
      .sort((a, b) => Number(b.ready) - Number(a.ready) || byRoom(a, b));
    if (member) this.owners.set(call, member);
    member?.calls.add(call);
    return member;
  }

  private fail(call: string, reason: string): void {
    this.listener(call, { type: "failed", cause: { value: CAUSE.temporaryFailure, reason } });
  }

  /** A bug that one message meets must not end the process. */
  private take(message: Exclude<FromWorker, "ready">): void {
    try {
      if ("capture" in message) this.onPackets(message);
      else if ("exchange" in message) this.nmt?.take(message.exchange);
      else this.listener(message.call, message.event);
    } catch (error) {
      const call = "call" in message ? message.call : undefined;
      this.log.error({ call, err: error }, "A media worker's message could not be handled.");
    }
  }

  private spawn(portOffset: number): Promise<void> {
    const [pulse, descriptors, gauge] = [createPulse(), createDescriptorTable(), new WorkerGauge()];
    const nmt = portOffset === 0 ? this.nmt?.settings : undefined;
    const shared = { pulse, descriptors, figures: gauge.figures };
    const workerData: WorkerSetup = { dsp: this.dsp, rtp: this.rtp, portOffset, nmt, ...shared };
    // The host program's flags, such as --input-type, may not be valid for a worker.
    const worker = new Worker(new URL("./worker.js", import.meta.url), {
      workerData,
      execArgv: [],
      resourceLimits: HEAP_LIMITS,
    });
    const member = {
      worker,
      gauge,
      calls: new Set<string>(),
      descriptors,
      hasExchange: nmt !== undefined,
      ready: false,
    };
    this.members.add(member);
    let stopWatching: (() => void) | undefined;
    const onHung = (): void => {
      this.log.error(`A media worker has hung for ${HUNG_AFTER_S} s, and is replaced.`);
      this.replace(member, portOffset, "hung");
      void worker.terminate();
    };
    worker.once("exit", (code) => {
      stopWatching?.();
      closeDescriptors(descriptors);
      if (!this.closed && this.members.has(member))
        this.log.error(`A media worker has ended with code ${code}, and is replaced.`);
      this.replace(member, portOffset, "died");
    });
    return new Promise((resolve, reject) => {
      worker.on("message", (message: FromWorker) => {
        if (message === "ready") {
          member.ready = true;
          stopWatching = watch(pulse, onHung);
          resolve();
        } else this.take(message);
      });
      worker.on("error", (error) => {
        this.log.error({ err: error }, "A media worker failed.");
        reject(error);
      });
    });
  }

  private replace(member: Member, portOffset: number, fate: "died" | "hung"): void {
    if (!this.members.delete(member) || this.closed) return;
    this.deaths++;
    for (const call of member.calls) {
      this.owners.delete(call);
      this.fail(call, `The call's media worker ${fate}.`);
    }
    if (member.hasExchange) this.nmt?.reset();
    setTimeout(() => {
      // A failure has been logged, and the worker's exit brings the next attempt.
      if (!this.closed) this.spawn(portOffset).catch(() => undefined);
    }, RESPAWN_MS).unref();
  }
}
