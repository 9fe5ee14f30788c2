/** `struct gsm_mncc_bearer_cap`: what is left of the bearer capability after OsmoMSC has decoded it. */

import { GSM_LAYOUT } from "../bearer-fields.js";
import type { Bearer, ConnectionElement, DataBearer, ModemType } from "../bearer.js";
import type { Parity } from "../character-format.js";

/** Offsets within `struct gsm_mncc`. */
const AT = {
  transfer: 12,
  mode: 16,
  coding: 20,
  radio: 24,
  speechVersions: 32,
  rateAdaption: 64,
  signallingAccess: 68,
  async: 72,
  stopBits: 76,
  dataBits: 80,
  userRate: 84,
  parity: 88,
  intermediateRate: 92,
  connectionElement: 96,
  modem: 100,
} as const;

// Each list is indexed by the code point of GSM 04.08 10.5.4.5.
type Codes<T> = readonly (T | undefined)[];
const TRANSFERS: Codes<DataBearer["transfer"] | "speech"> = ["speech", "udi", "audio", "fax"];
const RATE_ADAPTIONS: Codes<DataBearer["rateAdaption"]> = ["none", "V.110", "X.31", "other"];
const USER_RATES: Codes<DataBearer["userRate"]> = [undefined, 300, 1200, 2400, 4800, 9600, 12000, "1200/75"];
const PARITIES: Codes<Parity> = ["odd", undefined, "even", "none", "space", "mark"];
const CONNECTION_ELEMENTS: Codes<ConnectionElement> = [
  "transparent",
  "non-transparent",
  "both-transparent",
  "both-non-transparent",
];
const MODEMS: Codes<ModemType> = [
  "none",
  "V.21",
  "V.22",
  "V.22bis",
  "V.23",
  "V.26ter",
  "V.32",
  "undefined",
  "autobauding",
];

export function readBearerCap(view: DataView): Bearer {
  const field = (name: keyof typeof AT): number => view.getInt32(AT[name], true);
  const unknown = (what: string, name: keyof typeof AT): Bearer => ({
    transfer: "unknown",
    problem: `${what} ${field(name)}`,
  });

  const transfer = TRANSFERS[field("transfer")];
  if (!transfer) return unknown("information transfer capability", "transfer");
  if (transfer === "speech") return { transfer };
  if (field("mode") !== 0) return unknown("transfer mode", "mode");
  if (field("coding") !== 0) return unknown("coding standard", "coding");

  const rateAdaption = RATE_ADAPTIONS[field("rateAdaption")];
  const userRate = USER_RATES[field("userRate")];
  const parity = PARITIES[field("parity")];
  const connectionElement = CONNECTION_ELEMENTS[field("connectionElement")];
  if (!rateAdaption) return unknown("rate adaption", "rateAdaption");
  if (!userRate) return unknown("user rate", "userRate");
  if (!parity) return unknown("parity", "parity");
  if (!connectionElement) return unknown("connection element", "connectionElement");
  const accessProtocol = GSM_LAYOUT.accessProtocol.codes[field("signallingAccess")];
  return {
    transfer,
    rateAdaption,
    synchronous: field("async") === 0,
    userRate,
    format: { dataBits: field("dataBits") === 7 ? 7 : 8, parity, stopBits: field("stopBits") === 2 ? 2 : 1 },
    connectionElement,
    modem: MODEMS[field("modem")] ?? "undefined",
    ...(accessProtocol && accessProtocol !== "I.440/I.450" && { accessProtocol }),
  };
}

export function writeBearerCap(view: DataView, bearer: Bearer): void {
  const set = (name: keyof typeof AT, value: number): void => view.setInt32(AT[name], value, true);
  // Towards the mobile the radio channel requirement is spare, and coded as "full rate".
  set("radio", 1);
  // The MSC drops a message whose list of speech versions has no end, even in a data call.
  set("speechVersions", -1);
  if (bearer.transfer === "speech" || bearer.transfer === "unknown") return;

  set("transfer", TRANSFERS.indexOf(bearer.transfer));
  set("rateAdaption", RATE_ADAPTIONS.indexOf(bearer.rateAdaption));
  set("signallingAccess", bearer.accessProtocol === "X.21" ? 2 : 1);
  set("async", bearer.synchronous ? 0 : 1);
  set("stopBits", bearer.format.stopBits);
  set("dataBits", bearer.format.dataBits);
  set("userRate", USER_RATES.indexOf(bearer.userRate));
  set("parity", PARITIES.indexOf(bearer.format.parity));
  set("intermediateRate", bearer.userRate === 9600 ? 3 : 2);
  set("connectionElement", CONNECTION_ELEMENTS.indexOf(bearer.connectionElement));
  set("modem", MODEMS.indexOf(bearer.modem));
}
