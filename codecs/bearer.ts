/** The bearer capability of GSM 04.08 10.5.4.5, as values. */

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
}

export type Bearer =
  | DataBearer
  | { readonly transfer: "speech" }
  /** One that cannot be read. `problem` names the field. */
  | { readonly transfer: "unknown"; readonly problem: string };
