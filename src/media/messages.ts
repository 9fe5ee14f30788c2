/** What crosses between the main thread and a media worker: a few messages a call, none for a packet. */

import type { DspModule } from "../../dsp/index.js";
import type { ExchangeCommand, ExchangeEvent } from "../core/nmt/mtx/messages.js";
import type { NmtSettings } from "../core/nmt/mtx/settings.js";
import type { MediaCommand, MediaEvent } from "../core/pipeline/plan.js";

export interface RtpPorts {
  readonly address: string;
  readonly ports: { readonly first: number; readonly last: number };
}

export interface WorkerSetup {
  readonly dsp: DspModule;
  readonly rtp: RtpPorts;
  /** Where in the port range this worker starts, from 0 to 1, so that workers seldom meet. */
  readonly portOffset: number;
  /** One worker has the NMT exchange, since a call moves between its lines. */
  readonly nmt?: NmtSettings | undefined;
}

export type ToWorker =
  { readonly call: string; readonly command: MediaCommand } | { readonly exchange: ExchangeCommand };

export type FromWorker =
  "ready" | { readonly call: string; readonly event: MediaEvent } | { readonly exchange: ExchangeEvent };
