/** The ISDN compatibility information of a call from a mobile: table 6A and its notes (09.07 10.2.1). */

import * as E from "fp-ts/lib/Either.js";
import { pipe } from "fp-ts/lib/function.js";
import { GSM_LAYOUT } from "../../../codecs/bearer-fields.js";
import { fieldsOf } from "../../../codecs/bearer-ie.js";
import {
  isData,
  type DataBearer,
  type GsmCompatibility,
  type IsdnCompatibility,
} from "../../../codecs/bearer.js";
import type { Cause } from "../../../codecs/cause.js";
import { encodeHighLayer, encodeLowLayers, type IsdnFields } from "../../../codecs/q931.js";
import { checkPair, checkReadable } from "./compatibility.js";
import { notImplemented } from "./refusals.js";
import { TABLE_6A } from "./table-6a.js";
import { lookUp } from "./table.js";

const CIRCUIT: IsdnFields = { coding: "CCITT", mode: "circuit", transferRate: 64000 };
/** Notes 2, 3 and 11 */
const A_LAW: IsdnFields = { layer1Identity: 1, layer1: "G.711 A-law" };

/** One that says nothing of the terminal. */
export function plainIsdnBearer(transfer: "speech" | "udi" | "audio"): Uint8Array {
  return encodeLowLayers({ ...CIRCUIT, transfer, ...(transfer !== "udi" && A_LAW) });
}

function ratesOf(bearer: DataBearer, mapped: IsdnFields, buffered: boolean): IsdnFields {
  // Note 10
  if (bearer.transfer === "audio" && bearer.modem === "autobauding")
    return { negotiation: true, userRate: "E bits", intermediateRate: 8000 };
  // Notes 14 and 15. 14.4 kbit/s is younger than the table, and maps to itself.
  const compressed = bearer.transfer === "udi" && buffered && bearer.compression === true;
  const userRate = compressed ? 19200 : bearer.userRate === 14400 ? 14400 : mapped.userRate;
  if (userRate === 19200 || userRate === 14400) return { userRate, intermediateRate: 32000 };
  // Note 13
  return buffered ? { intermediateRate: userRate === 9600 ? 16000 : 8000 } : {};
}

function withNotes(bearer: DataBearer, mapped: IsdnFields): IsdnFields {
  const { transfer, mode, layer1 } = mapped;
  const head: IsdnFields = {
    ...CIRCUIT,
    transfer,
    mode,
    ...(mode === "packet" && { transferRate: "packet mode" }),
  };
  // Octets 5a to 5d describe a V.110 adapter or a modem, and nothing else.
  if (transfer === "udi" && layer1 !== "V.110")
    return { ...head, ...(layer1 && { layer1Identity: 1, layer1 }) };

  const buffered = bearer.connectionElement.endsWith("non-transparent");
  const outband = buffered && bearer.layer2 === undefined;
  return {
    ...mapped,
    ...head,
    layer1Identity: 1,
    ...(transfer === "audio" && A_LAW),
    ...ratesOf(bearer, mapped, buffered),
    // Note 8
    ...(!(transfer === "audio" && bearer.synchronous) && { nicTx: false, nicRx: false }),
    flowControlTx: outband,
    flowControlRx: outband,
    // Note 5
    ...(mapped.modem === undefined && { duplex: undefined }),
    // Note 6
    layer2: undefined,
  };
}

function dataBearer(bearer: DataBearer): E.Either<Cause, Uint8Array> {
  const fields = fieldsOf(bearer);
  const result = lookUp(TABLE_6A, fields);
  if (E.isRight(result)) return E.right(encodeLowLayers(withNotes(bearer, result.right)));
  return notImplemented(
    `Table 6A maps no ${GSM_LAYOUT[result.left].label} "${fields[result.left]}" to the ISDN.`,
  );
}

function mapped({ bearers, llc, hlc }: GsmCompatibility): E.Either<Cause, IsdnCompatibility> {
  const data = bearers.find(isData);
  if (!data) return E.right({ bearer: plainIsdnBearer("speech"), llc, hlc });
  if (data.transfer === "fax") {
    // Note 1
    const faxFirst = bearers[0] === data ? (hlc ?? encodeHighLayer("facsimile group 2/3")) : undefined;
    return E.right({ bearer: plainIsdnBearer("audio"), llc, hlc: faxFirst });
  }
  // 10.3.1.2: 3.1 kHz audio for the whole connection. A modem type would keep a telephone from answering.
  if (bearers.length === 2) return E.right({ bearer: plainIsdnBearer("audio"), llc, hlc });
  return E.map((bearer: Uint8Array) => ({ bearer, llc, hlc }))(dataBearer(data));
}

export function toIsdn(gsm: GsmCompatibility): E.Either<Cause, IsdnCompatibility> {
  return pipe(checkReadable(gsm), E.flatMap(checkPair), E.flatMap(mapped));
}
