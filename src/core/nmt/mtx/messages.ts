/** What call control's adapter and the exchange say to each other. A connection is one mobile's use of the radio path. */

import type { Cause } from "../../../../codecs/cause.js";
import type { ACTIVATION, MAINTENANCE_ORDER } from "../../../../codecs/nmt/values.js";
import type { ChannelSettings, Register } from "./settings.js";

export type ConnectionCommand =
  | { readonly type: "page"; readonly subscriber: string }
  /** The called party rings, in a speech call. */
  | { readonly type: "alert" }
  | { readonly type: "answer" }
  | { readonly type: "clear" };

export type StationOrder = keyof typeof ACTIVATION | keyof typeof MAINTENANCE_ORDER;

/** What it takes to address the mobile that a channel is seized for. */
export interface Occupant {
  readonly subscriber: string;
  readonly power: number;
}

export type ExchangeCommand =
  | (ConnectionCommand & { readonly connection: string })
  | { readonly type: "register"; readonly register: Register }
  /** An exchange that has died left this mobile on the channel. */
  | {
      readonly type: "release";
      readonly station: string;
      readonly channel: number;
      readonly occupant: Occupant;
    }
  | {
      readonly type: "order";
      readonly station: string;
      readonly channel: number;
      readonly order: StationOrder;
    };

export type ConnectionEvent =
  /** A mobile has dialled, or has come as far as `fault` says. */
  | { readonly type: "setup"; readonly calling: string; readonly called: string; readonly fault?: Cause }
  | { readonly type: "ringing" }
  | { readonly type: "answered" }
  | { readonly type: "connected" }
  | { readonly type: "progress"; readonly text: string }
  /** A frame that differs from the last one in its direction. */
  | { readonly type: "frame"; readonly direction: "in" | "out"; readonly label: string }
  /** The last event. It has no cause if the clearing was ours. */
  | { readonly type: "ended"; readonly cause?: Cause };

export interface ChannelState {
  readonly station: string;
  readonly number: number;
  readonly use: ChannelSettings["use"];
  /** RTP comes on its line. */
  readonly up: boolean;
  readonly state: "free" | "calling" | "busy" | "blocked" | "testing";
  /** What is wrong with it, its line or its station, in words. */
  readonly problem?: string;
}

export type ExchangeEvent =
  | (ConnectionEvent & { readonly connection: string })
  | { readonly type: "note"; readonly level: "info" | "warn"; readonly text: string }
  | { readonly type: "channel"; readonly channel: ChannelState; readonly occupant?: Occupant };
