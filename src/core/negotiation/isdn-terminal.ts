/** What the three ISDN compatibility elements together say of a terminal (09.07 10.2.2). */

import type { IsdnCompatibility } from "../../../codecs/bearer.js";
import { decodeHighLayer, decodeLowLayers, type IsdnElement, type IsdnFields } from "../../../codecs/q931.js";

export interface IsdnTerminal {
  readonly transfer: "speech" | "udi" | "audio";
  readonly userRate?: number | undefined;
  /** Whether it accepts out-of-band flow control, if it says. */
  readonly flowControl?: boolean | undefined;
  /** The bits between start and stop bit, if it says. */
  readonly payloadBits?: number | undefined;
}

/** Table 6B, note 16 */
export function autobauds({ negotiation, userRate }: IsdnFields): boolean {
  return negotiation === true && userRate === "E bits";
}

/** Whether a GSM bearer service can be deduced: case 2. */
export function isExhaustive(fields: IsdnFields): boolean {
  if (fields.transfer === "udi") return fields.userRate !== undefined;
  return autobauds(fields) || (fields.modem !== undefined && fields.modem !== "reserved");
}

export function asksForFax({ hlc }: IsdnCompatibility, { transfer }: IsdnFields): boolean {
  return transfer === "audio" && hlc !== undefined && decodeHighLayer(hlc) === "facsimile group 2/3";
}

/** The bearer capability, with octets 5 to 5d from the LLC where it lacks them (table 6B, general notes). */
export function applicable({ bearer, llc }: IsdnCompatibility): IsdnElement | undefined {
  if (!bearer) return undefined;
  const own = decodeLowLayers(bearer);
  if (!llc || isExhaustive(own.values)) return own;
  const lent = decodeLowLayers(llc).readings.filter(({ octet }) => octet.startsWith("5"));
  if (lent.length === 0) return own;
  const readings = [...own.readings.filter(({ octet }) => !octet.startsWith("5")), ...lent];
  return { readings, values: Object.fromEntries(readings.map(({ name, value }) => [name, value])) };
}

export function isdnTerminal(isdn: IsdnCompatibility): IsdnTerminal | undefined {
  const fields = applicable(isdn)?.values ?? {};
  const { transfer, userRate, dataBits, parity, synchronous } = fields;
  if (transfer !== "speech" && transfer !== "udi" && transfer !== "audio") return undefined;
  if (!isExhaustive(fields)) return { transfer };
  return {
    transfer,
    userRate: typeof userRate === "number" ? userRate : undefined,
    flowControl: fields.flowControlRx,
    payloadBits:
      typeof dataBits === "number" && !synchronous ? dataBits + (parity === "none" ? 0 : 1) : undefined,
  };
}
