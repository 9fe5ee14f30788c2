/** Captures single calls on request. Nothing of them touches the disk. */

import { randomBytes } from "node:crypto";
import type { Logger } from "pino";
import type { CaptureDesk, CaptureRefusal, CaptureTarget } from "../admin/capture-desk.js";
import type { Capture as CaptureInfo } from "../admin/view/types.js";
import type { Party } from "../core/call/party.js";
import type { CallRecord } from "../core/call/record.js";
import type { Signal, Trace } from "../core/call/trace.js";
import type { Call } from "../core/call/types.js";
import type { Side } from "../core/circuit/circuit.js";
import { fits } from "../core/routing/find-route.js";
import { monotonicMs, type TapBatch, type TapOrder } from "../media/tap.js";
import { wallClock } from "../signalling/now.js";
import { CaptureFile, MAX_CAPTURE_OCTETS } from "./capture-file.js";
import type { CallObserver } from "./observer.js";

const MAX_CAPTURES = 4;
/** For a call to come, and for a finished capture to be fetched. */
const KEEP_MS = 24 * 3600 * 1000;
/** For the peers to confirm the clearing, and for a worker's last batch. */
const LINGER_MS = 1000;

export interface TappedMedia {
  onPackets: (batch: TapBatch) => void;
  /** Without an order, the tap ends with a last batch. */
  tap(call: string, order?: TapOrder): void;
}

interface Capture {
  readonly id: string;
  readonly number: string | null;
  readonly userData: boolean;
  readonly file: CaptureFile;
  readonly traces: Trace[];
  state: CaptureInfo["state"];
  call: string | null;
  reason: string | null;
  timer?: NodeJS.Timeout;
  onLastBatch?: () => void;
  stopping?: Promise<void>;
}

function infoOf({ id, state, call, number, userData, file, reason }: Capture): CaptureInfo {
  return { id, state, call, number, userData, packets: file.packets, octets: file.octets, reason };
}

export class Captures implements CaptureDesk, CallObserver {
  private readonly captures = new Map<string, Capture>();
  /** The running ones, with the traces of their parties. */
  private readonly calls = new Map<string, { readonly caller: Side; readonly traces: Trace[] }>();

  constructor(
    private readonly media: TappedMedia,
    private readonly log: Logger,
  ) {
    media.onPackets = ({ capture: id, blocks, packets, last }) => {
      const capture = this.captures.get(id);
      if (capture?.state !== "running") return;
      if (!capture.file.add(blocks, packets)) this.overflow(capture);
      if (last) capture.onLastBatch?.();
    };
  }

  start(target: CaptureTarget, userData: boolean): CaptureInfo | CaptureRefusal {
    if ("call" in target && !this.calls.has(target.call))
      return { refused: "no-such-call", reason: `No call ${target.call} is running.` };
    const rival = "call" in target ? this.runningOn(target.call) : undefined;
    if (rival) return { refused: "too-many", reason: `Capture ${rival.id} is running on that call already.` };
    if (this.captures.size >= MAX_CAPTURES) {
      const oldest = [...this.captures.values()].find(({ state }) => state === "done");
      if (!oldest)
        return { refused: "too-many", reason: `${MAX_CAPTURES} captures are waiting or running already.` };
      this.remove(oldest.id);
    }
    const id = randomBytes(8).toString("hex");
    const number = "number" in target ? target.number : null;
    const file = new CaptureFile(userData);
    const capture: Capture = {
      id,
      number,
      userData,
      file,
      traces: [],
      state: "waiting",
      call: null,
      reason: null,
    };
    this.captures.set(id, capture);
    this.after(capture, KEEP_MS, () => this.finish(capture, "No call came in 24 hours."));
    if ("call" in target) this.begin(capture, target.call);
    return infoOf(capture);
  }

  list(): CaptureInfo[] {
    return [...this.captures.values()].map(infoOf);
  }

  async stop(id: string): Promise<CaptureInfo | undefined> {
    const capture = this.captures.get(id);
    if (!capture) return undefined;
    const { state, call } = capture;
    if (state === "running")
      await (capture.stopping ??= new Promise((resolve) => {
        capture.onLastBatch = resolve;
        setTimeout(resolve, LINGER_MS).unref();
        this.media.tap(call!);
      }));
    this.finish(capture, state === "waiting" ? "It was stopped before a call came." : "It was stopped.");
    return infoOf(capture);
  }

  remove(id: string): boolean {
    const capture = this.captures.get(id);
    if (capture) this.finish(capture, "It was removed.");
    clearTimeout(capture?.timer);
    return this.captures.delete(id);
  }

  file(id: string): Uint8Array | undefined {
    return this.captures.get(id)?.file.contents();
  }

  close(): void {
    for (const id of [...this.captures.keys()]) this.remove(id);
  }

  joined({ id, setup }: Call, side: Side, { trace }: Party): void {
    const before = this.calls.get(id);
    const call = before ?? { caller: side, traces: [] };
    this.calls.set(id, call);
    if (trace) call.traces.push(trace);
    if (before) {
      const capture = this.runningOn(id);
      if (capture && trace) this.follow(capture, trace);
      return;
    }
    for (const capture of this.captures.values()) {
      const { state, number } = capture;
      if (state !== "waiting" || ![setup.called, setup.calling].some((each) => fits(number!, each))) continue;
      this.begin(capture, id);
      return;
    }
  }

  ended({ id }: CallRecord): void {
    this.calls.delete(id);
    const capture = this.runningOn(id);
    if (capture) this.after(capture, LINGER_MS, () => this.finish(capture, "The call ended."));
  }

  private runningOn(id: string): Capture | undefined {
    for (const capture of this.captures.values())
      if (capture.state === "running" && capture.call === id) return capture;
    return undefined;
  }

  private begin(capture: Capture, call: string): void {
    const { id, userData } = capture;
    const { caller, traces } = this.calls.get(call)!;
    clearTimeout(capture.timer);
    Object.assign(capture, { state: "running", call });
    this.log.info({ call }, `Capture ${id} has started, ${userData ? "with" : "without"} user data.`);
    this.media.tap(call, { capture: id, userData, caller, epochMs: wallClock() - monotonicMs() });
    for (const trace of traces) this.follow(capture, trace);
  }

  /** From the party's first message, even if the call is well under way. */
  private follow(capture: Capture, trace: Trace): void {
    const take = (signal: Signal): void => {
      if (capture.state === "running" && !capture.file.addSignal(signal)) this.overflow(capture);
    };
    capture.traces.push(trace);
    trace.watcher = take;
    trace.signals.forEach(take);
  }

  private overflow(capture: Capture): void {
    this.finish(capture, `It reached its limit of ${MAX_CAPTURE_OCTETS >> 20} MB.`);
  }

  private finish(capture: Capture, reason: string): void {
    const { id, state, call } = capture;
    if (state === "done") return;
    Object.assign(capture, { state: "done", reason });
    if (call !== null) this.media.tap(call);
    for (const trace of capture.traces.splice(0)) trace.watcher = undefined;
    this.log.info(call === null ? {} : { call }, `Capture ${id} is done. ${reason}`);
    this.after(capture, KEEP_MS, () => this.remove(id));
  }

  private after(capture: Capture, ms: number, action: () => void): void {
    clearTimeout(capture.timer);
    capture.timer = setTimeout(action, ms).unref();
  }
}
