/** What the admin port may know of the gateway, and do to it. */

import type { StationOrder } from "../core/nmt/mtx/messages.js";
import type { CaptureDesk } from "./capture-desk.js";
import type { CallDetail, CallList, CallSignal, Outcome, Status } from "./view/types.js";

export interface CallQuery {
  readonly outcomes: readonly Outcome[];
  /** Part of the calling, called or called mobile's number, or the start of an identifier or IMSI. */
  readonly number: string;
  readonly limit: number;
}

export interface GatewayView {
  /** Undefined while the gateway starts. */
  readonly captures: CaptureDesk | undefined;
  status(): Status;
  calls(query: CallQuery): CallList;
  /** This and `signal` give undefined for an unknown call. */
  call(id: string): Promise<CallDetail | undefined>;
  signal(id: string): Promise<CallSignal | undefined>;
  hangUp(id: string, client: string): "clearing" | "ended" | "unknown";
  order(station: string, channel: number, order: StationOrder): void;
}
