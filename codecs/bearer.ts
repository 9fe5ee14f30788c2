/** The bearer capability of GSM 04.08 10.5.4.5, as values. */

import type { GsmFields } from "./bearer-fields.js";
import type { CharacterFormat } from "./character-format.js";

export type ModemType =
  "none" | "V.21" | "V.22" | "V.22bis" | "V.23" | "V.26ter" | "V.32" | "undefined" | "autobauding";

export type ConnectionElement =
  "transparent" | "non-transparent" | "both-transparent" | "both-non-transparent";

export interface DataBearer {
  readonly transfer: "udi" | "audio" | "fax";
  readonly rateAdaption: "none" | "V.110" | "X.31" | "other";
  readonly synchronous: boolean;
  /** In bit/s. V.23's two rates are named together. */
  readonly userRate: number | "1200/75";
  readonly format: CharacterFormat;
  /** The two "both" values end in the one that the mobile prefers. */
  readonly connectionElement: ConnectionElement;
  readonly modem: ModemType;
  // The rest is there only where it differs from the usual. MNCC carries only the access protocol.
  readonly compression?: boolean;
  /** Octet 7, which names the flow control of a non-transparent call. */
  readonly layer2?: NonNullable<GsmFields["layer2"]>;
  readonly accessProtocol?: NonNullable<GsmFields["accessProtocol"]>;
  readonly packetMode?: boolean;
  readonly halfDuplex?: boolean;
  /** Up to 4800 bit/s, the mobile asks for the 6 kbit/s radio interface. */
  readonly nirr?: boolean;
  readonly nicTx?: boolean;
  readonly nicRx?: boolean;
  /** A rate in octet 6d that `userRate` falls short of, since it would take several channels. */
  readonly fixedNetworkRate?: number | undefined;
}

export type Bearer =
  | DataBearer
  | { readonly transfer: "speech" }
  /** One that cannot be read. `problem` names the field. */
  | { readonly transfer: "unknown"; readonly problem: string };

export function isData(bearer: Bearer): bearer is DataBearer {
  return bearer.transfer !== "speech" && bearer.transfer !== "unknown";
}

/** What a GSM SETUP or CALL CONFIRMED says of its service (09.07 clause 8). */
export interface GsmCompatibility {
  /** The first is the one that the call starts with. */
  readonly bearers: readonly [Bearer] | readonly [Bearer, Bearer];
  /** With two bearers: "circular" alternates between them, and "sequential" changes once (9.3). */
  readonly repeat?: "circular" | "sequential" | undefined;
  /** The contents of the low and high layer compatibility elements, without tag and length. */
  readonly llc?: Uint8Array | undefined;
  readonly hlc?: Uint8Array | undefined;
  /** It is an EMERGENCY SETUP, which needs no subscription. */
  readonly emergency?: boolean | undefined;
}

/** The same in the ISDN: the contents of three Q.931 elements. A call from the PSTN has none of them. */
export interface IsdnCompatibility {
  readonly bearer?: Uint8Array | undefined;
  readonly llc?: Uint8Array | undefined;
  readonly hlc?: Uint8Array | undefined;
}
