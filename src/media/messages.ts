/** What crosses between the main thread and a media worker: a few messages a call, none for a packet. */

import type { DspModule } from "../../dsp/index.js";
import type { ExchangeCommand, ExchangeEvent } from "../core/nmt/mtx/messages.js";
import type { NmtSettings } from "../core/nmt/mtx/settings.js";
import type { MediaCommand, MediaEvent } from "../core/pipeline/plan.js";
import type { DescriptorTable } from "./descriptors.js";
import type { TapBatch, TapOrder } from "./tap.js";

export interface RtpPorts {
  readonly address: string;
  readonly ports: { readonly first: number; readonly last: number };
}

export interface WorkerSetup {
  readonly dsp: DspModule;
  readonly rtp: RtpPorts;
  /** Where in the port range this worker starts, from 0 to 1, so that workers seldom meet. */
  readonly portOffset: number;
  readonly pulse: Int32Array;
  /** Shared memory, in which the worker leaves the figures of its load. */
  readonly figures: Float64Array;
  readonly descriptors: DescriptorTable;
  /** One worker has the NMT exchange, since a call moves between its lines. */
  readonly nmt?: NmtSettings | undefined;
}

export type CallCommand = MediaCommand | { readonly type: "tap"; readonly order: TapOrder | undefined };

export type ToWorker =
  { readonly call: string; readonly command: CallCommand } | { readonly exchange: ExchangeCommand };

export type FromWorker =
  | "ready"
  | TapBatch
  | { readonly call: string; readonly event: MediaEvent }
  | { readonly exchange: ExchangeEvent };
