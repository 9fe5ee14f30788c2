import type { DataBearer } from "../../../codecs/bearer.js";
import type { CharacterFormat } from "../../../codecs/character-format.js";
import type { ModemRole } from "../../../dsp/modem.js";
import type { SignalName } from "./signals.js";

export interface DecodeOptions {
  readonly signal: "csd" | SignalName;
  readonly from?: ModemRole;
  readonly format?: CharacterFormat;
  readonly bearer?: DataBearer;
  readonly port?: number;
  readonly frames?: boolean;
}
