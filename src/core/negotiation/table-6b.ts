/**
 * Table 6B of 09.07: an ISDN bearer capability in GSM, for a call to a mobile. The rows are in the table's
 * order, each an ISDN value and its GSM value. A value that is not listed is "not supported", and clears
 * the call. `from-isdn.ts` applies the rows and the notes.
 */

import type { GsmFields } from "../../../codecs/bearer-fields.js";
import type { IsdnFields } from "../../../codecs/q931.js";
import { mapping, NO_VALUE, type Table } from "./table.js";

const row = mapping<IsdnFields, GsmFields>();

// prettier-ignore
export const TABLE_6B: Table<IsdnFields, GsmFields> = [
  // Radio channel requirement: note 1
  row("coding", "coding", ["CCITT", "GSM"]),
  row("transfer", "transfer", ["speech", "speech"], ["udi", "udi"], ["audio", "audio"] /* notes 2, 3 */),
  row("mode", "mode", ["circuit", "circuit"], ["packet", "circuit"]),
  row("transferRate", undefined, [64000, NO_VALUE], ["packet mode", NO_VALUE]),
  // Compression: no comparable field
  row("structure", "structure", // notes 4, 5, 9
    ["default", NO_VALUE], ["8 kHz integrity", NO_VALUE], ["SDU integrity", "SDU integrity"], ["unstructured", "unstructured"]),
  row("configuration", "configuration", ["point to point", "point to point"]), // note *
  // NIRR: note 17
  row("establishment", "establishment", ["demand", "demand"]), // note *
  row("symmetry", undefined, ["bidirectional symmetric", NO_VALUE]),
  row("returnRate", undefined, [64000, NO_VALUE], ["packet mode", NO_VALUE]),
  // The table is European. Mu-law is our addition, since a trunk may have it.
  row("layer1", "rateAdaption", // note 11
    ["V.110", "V.110"], ["G.711 A-law", NO_VALUE], ["G.711 mu-law", NO_VALUE], ["X.31", "X.31"]),
  // Signalling access protocol: no comparable field
  row("synchronous", "synchronous", [true, true], [false, false]),
  row("negotiation", "negotiation", [false, false], [true, NO_VALUE] /* note 16 */),
  row("userRate", "userRate",
    [300, 300], [1200, 1200], [2400, 2400], [4800, 4800], [9600, 9600], [12000, 12000] /* note 13 */,
    [19200, 9600] /* note 19 */, ["E bits", NO_VALUE] /* note 16 */),
  row("intermediateRate", "intermediateRate", // note 6
    ["not used", NO_VALUE], [8000, 8000], [16000, 16000], [32000, 16000] /* note 18 */),
  row("nicTx", "nicTx", [false, false], [true, true]), // notes 13, 14
  row("nicRx", "nicRx", [false, false], [true, true]), // notes 13, 14
  // Flow control on Tx and on Rx: no comparable field (note 15)
  row("stopBits", "stopBits", [1, 1], [2, 2], ["not used", NO_VALUE]),
  row("dataBits", "dataBits", [7, 7], [8, 8], ["not used", NO_VALUE]),
  row("parity", "parity", ["odd", "odd"], ["even", "even"], ["none", "none"], ["space", "space"], ["mark", "mark"]),
  // Connection element: note 1
  row("duplex", "duplex", ["half", "half"] /* note 13 */, ["full", "full"] /* note * */),
  row("modem", "modem", // note 12
    ["reserved", "none"] /* note 7 */, ["V.21", "V.21"], ["V.22", "V.22"], ["V.22bis", "V.22bis"], ["V.23", "V.23"],
    ["V.26ter", "V.26ter"], ["V.32", "V.32"]),
  row("layer2", "layer2", ["Q.921", NO_VALUE], ["X.25", "X.25"]), // notes 8, 10
  // User information layer 3 protocol: not supported, and by note 10 not mapped
];
