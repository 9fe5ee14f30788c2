/**
 * Table 6A of 09.07: a GSM bearer capability in the ISDN, for a call from a mobile. The rows are in the
 * table's order, each a GSM value and its ISDN value. `to-isdn.ts` applies them and the notes.
 */

import type { GsmFields } from "../../../codecs/bearer-fields.js";
import type { IsdnFields } from "../../../codecs/q931.js";
import { mapping, NO_VALUE, type Table } from "./table.js";

const row = mapping<GsmFields, IsdnFields>();

// prettier-ignore
export const TABLE_6A: Table<GsmFields, IsdnFields> = [
  // Radio channel requirement: no comparable field
  row("coding", "coding", ["GSM", "CCITT"]),
  row("mode", "mode", ["circuit", "circuit"], ["packet", "packet"] /* note 7 */),
  row("transfer", "transfer", ["speech", "speech"], ["udi", "udi"], ["audio", "audio"], ["fax", "audio"] /* note 1 */),
  // Compression: no comparable field
  row("structure", "structure", ["SDU integrity", NO_VALUE], ["unstructured", NO_VALUE]), // note 4
  row("duplex", "duplex", ["half", "half"], ["full", "full"]),
  row("configuration", "configuration", ["point to point", NO_VALUE]), // note 4
  row("establishment", "establishment", ["demand", NO_VALUE]), // note 4
  // NIRR: no comparable field (note 12)
  row("rateAdaption", "layer1", ["none", NO_VALUE] /* notes 2, 3, 11 */, ["V.110", "V.110"], ["X.31", "X.31"]),
  // Signalling access protocol: no comparable field
  row("synchronous", "synchronous", [true, true], [false, false]),
  // User information layer 1 protocol: see rate adaption
  row("stopBits", "stopBits", [1, 1], [2, 2]),
  row("negotiation", "negotiation", [false, false]), // note 10
  row("dataBits", "dataBits", [7, 7], [8, 8]),
  row("userRate", "userRate", // notes 10, 14, 15
    [300, 300], [1200, 1200], [2400, 2400], [4800, 4800], [9600, 9600], [12000, 12000] /* note 7 */, ["1200/75", "75/1200"]),
  row("intermediateRate", "intermediateRate", [8000, 8000], [16000, 16000]), // note 13
  row("nicTx", "nicTx", [false, false], [true, true]), // notes 7, 8
  row("nicRx", "nicRx", [false, false], [true, true]), // notes 7, 8
  row("parity", "parity", ["odd", "odd"], ["even", "even"], ["none", "none"], ["space", "space"], ["mark", "mark"]),
  // Connection element: no comparable field
  row("modem", "modem", // note 9
    ["none", NO_VALUE] /* note 5 */, ["V.21", "V.21"], ["V.22", "V.22"], ["V.22bis", "V.22bis"], ["V.23", "V.23"],
    ["V.26ter", "V.26ter"], ["V.32", "V.32"], ["undefined", NO_VALUE] /* note 5 */, ["autobauding", NO_VALUE] /* notes 5, 10 */),
  row("layer2", "layer2", // note 6
    ["X.25", "X.25"], ["ISO 6429", NO_VALUE], ["COPnoFlCt", NO_VALUE], ["videotex", NO_VALUE], ["X.75", NO_VALUE]),
];
