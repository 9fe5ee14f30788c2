/** A `Bearer` to and from the contents of its element. Decoding is lenient, and encoding strict. */

import { GSM_LAYOUT, readGsmFields, type GsmFields } from "./bearer-fields.js";
import type { Bearer, DataBearer } from "./bearer.js";
import { firstReserved, writeElement } from "./octet-groups.js";

/** A reserved code in any other field is passed over, since nothing depends on it or it follows from these. */
const NEEDED = ["coding", "transfer", "userRate", "parity", "layer2"] as const;

/** One TCH/F14.4 is the most that we serve. Otherwise octet 6a applies, as in a network that knows no 6d. */
function ratesOf(
  fields: GsmFields,
  basic: DataBearer["userRate"],
): Pick<DataBearer, "userRate" | "fixedNetworkRate"> {
  const { fixedNetworkRate, wantedRate, accepts14k4, connectionElement } = fields;
  if (!fixedNetworkRate) return { userRate: basic };
  const fits =
    connectionElement === "transparent"
      ? fixedNetworkRate === 14400
      : (wantedRate || fixedNetworkRate) >= 14400;
  const userRate = accepts14k4 && fits ? 14400 : basic;
  return { userRate, ...(fixedNetworkRate !== userRate && { fixedNetworkRate }) };
}

export function bearerOf(fields: GsmFields): Bearer {
  const { transfer, rateAdaption, synchronous, userRate, connectionElement, accessProtocol, layer2 } = fields;
  const { dataBits = 8, parity = "none", stopBits = 1, modem = "undefined" } = fields;
  if (!transfer) return { transfer: "unknown", problem: "no octets" };
  if (transfer === "speech") return { transfer };
  if (!rateAdaption || synchronous === undefined || !userRate || !connectionElement) {
    const missing = !rateAdaption ? "5" : synchronous === undefined ? "6" : !userRate ? "6a" : "6c";
    return { transfer: "unknown", problem: `no octet ${missing}` };
  }
  return {
    transfer,
    rateAdaption,
    synchronous,
    ...ratesOf(fields, userRate),
    format: { dataBits, parity, stopBits },
    connectionElement,
    modem,
    ...(fields.compression && { compression: true }),
    ...(fields.mode === "packet" && { packetMode: true }),
    ...(fields.duplex === "half" && { halfDuplex: true }),
    ...(fields.nirr && { nirr: true }),
    ...(fields.nicTx && { nicTx: true }),
    ...(fields.nicRx && { nicRx: true }),
    ...(accessProtocol && accessProtocol !== "I.440/I.450" && { accessProtocol }),
    ...(layer2 && { layer2 }),
  };
}

export function decodeBearer(contents: Uint8Array): Bearer {
  const element = readGsmFields(contents);
  const problem = firstReserved(element, element.values.transfer === "speech" ? ["coding"] : NEEDED);
  return problem === undefined ? bearerOf(element.values) : { transfer: "unknown", problem };
}

export function fieldsOf(bearer: Bearer): GsmFields {
  if (bearer.transfer === "unknown")
    throw new RangeError(`A bearer with ${bearer.problem} cannot be encoded`);
  // Towards the mobile the radio channel requirement is spare, and coded as "full rate".
  const third = {
    radioChannel: "full rate",
    coding: "GSM",
    mode: "circuit",
    transfer: bearer.transfer,
  } as const;
  if (bearer.transfer === "speech") return third;

  const { transfer, synchronous, userRate, connectionElement, layer2, nirr = false } = bearer;
  const transparent = connectionElement === "transparent";
  const slow = userRate === "1200/75" || userRate <= 4800;
  return {
    ...third,
    ...(bearer.packetMode && { mode: "packet" }),
    compression: bearer.compression === true,
    // 09.07 table 6B, notes 5 and 9
    structure: transparent ? "unstructured" : "SDU integrity",
    duplex: bearer.halfDuplex ? "half" : "full",
    configuration: "point to point",
    nirr,
    establishment: "demand",
    // Note 11. Some fax machines refuse a call that says V.110.
    rateAdaption: transfer === "udi" ? bearer.rateAdaption : "none",
    accessProtocol: bearer.accessProtocol ?? "I.440/I.450",
    ...(transfer === "udi" && bearer.rateAdaption === "other" && { otherRateAdaption: "V.120" }),
    layer1Identity: 1,
    layer1: "default",
    synchronous,
    ...bearer.format,
    negotiation: false,
    userRate: (userRate === 14400 ? 9600 : userRate) as GsmFields["userRate"],
    // Note 6
    intermediateRate: slow && (transparent || nirr) ? 8000 : 16000,
    nicTx: bearer.nicTx === true,
    nicRx: bearer.nicRx === true,
    connectionElement,
    // Note 7
    modem: transfer === "audio" ? bearer.modem : "none",
    ...(userRate === 14400 && {
      fixedNetworkRate: 14400,
      accepts14k4: true,
      trafficChannels: 1,
      wantedRate: transparent ? 0 : 14400,
    }),
    ...(layer2 && { layer2Identity: 2, layer2 }),
  };
}

export function encodeBearer(bearer: Bearer): Uint8Array {
  return writeElement(GSM_LAYOUT, fieldsOf(bearer));
}

/** The bearer as we would write it, for an access that takes fields and not octets. */
export function strictBearer(bearer: Bearer): Bearer {
  return bearerOf(fieldsOf(bearer));
}
