/** What the configuration says of the exchange, its base stations and its subscribers. It crosses threads. */

import type { G711Law } from "../../../../codecs/g711.js";
import type { NmtSystem } from "../../../../codecs/nmt/values.js";
import type { Endpoint } from "../../call/party.js";

export { isChannel, type NmtSystem } from "../../../../codecs/nmt/values.js";

export interface ChannelSettings {
  readonly number: number;
  readonly use: "calling" | "traffic" | "combined";
  /** The mobiles' output power, from 0 to 3. */
  readonly power: number;
  readonly codec: G711Law;
  readonly listen: Endpoint;
  readonly peer: Endpoint;
}

export interface StationSettings {
  readonly name: string;
  /** Y1 Y2 */
  readonly trafficArea: string;
  readonly area?: number;
  /** Which of the four frequencies of 4.5. */
  readonly supervisory: number;
  readonly channels: readonly ChannelSettings[];
}

export interface NmtSubscriber {
  /** Z X1..X6 */
  readonly number: string;
  /** K1 K2 K3 */
  readonly password?: string;
  readonly category: "ordinary" | "priority" | "coin-box";
}

export interface Tariff {
  /** A pattern, as in a route. */
  readonly called: string;
  /** Q1 Q2 */
  readonly class: string;
}

/** What can change while the lines run. */
export interface Register {
  readonly subscribers: readonly NmtSubscriber[];
  readonly tariffs: readonly Tariff[];
  /** The measured signal from which a mobile is ordered to low power. */
  readonly lowPowerFrom: number;
}

export interface NmtSettings extends Register {
  readonly system: NmtSystem;
  readonly stations: readonly StationSettings[];
}
