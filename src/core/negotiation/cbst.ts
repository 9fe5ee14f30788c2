/** AT+CBST (GSM 07.07 6.7), the notation in which users know their bearer. Unverified: from memory. */

import * as E from "fp-ts/lib/Either.js";
import type { ConnectionElement, DataBearer, ModemType } from "../../../codecs/bearer.js";
import { FORMAT_8N1 } from "../../../codecs/character-format.js";

const SPEEDS = new Map<number, readonly [DataBearer["userRate"], ModemType]>([
  [0, [9600, "autobauding"]],
  [1, [300, "V.21"]],
  [2, [1200, "V.22"]],
  [3, ["1200/75", "V.23"]],
  [4, [2400, "V.22bis"]],
  [5, [2400, "V.26ter"]],
  [6, [4800, "V.32"]],
  [7, [9600, "V.32"]],
  [65, [300, "none"]],
  [66, [1200, "none"]],
  [68, [2400, "none"]],
  [70, [4800, "none"]],
  [71, [9600, "none"]],
  [75, [14400, "none"]],
]);

const CONNECTION_ELEMENTS: readonly ConnectionElement[] = [
  "transparent",
  "non-transparent",
  "both-transparent",
  "both-non-transparent",
];

/** Reads "speed,name,ce". A failure says what was expected. */
export function parseCbst(text: string): E.Either<string, DataBearer> {
  const match = /^(?:(?:AT)?\+CBST=)?(\d+),(\d+),(\d+)$/i.exec(text.replace(/\s/g, ""));
  if (!match) return E.left('AT+CBST values "speed,name,ce", such as "71,0,0"');
  const speed = SPEEDS.get(Number(match[1]));
  const name = Number(match[2]);
  const connectionElement = CONNECTION_ELEMENTS[Number(match[3])];
  if (!speed) return E.left(`an AT+CBST speed of ${[...SPEEDS.keys()].join(", ")}`);
  if (name > 1) return E.left("an AT+CBST name of 0 (asynchronous) or 1 (synchronous)");
  if (!connectionElement) {
    return E.left("an AT+CBST connection element of 0 (transparent), 1 (non-transparent), 2 or 3 (both)");
  }
  const [userRate, modem] = speed;
  return E.right({
    transfer: modem === "none" ? "udi" : "audio",
    rateAdaption: modem === "none" ? "V.110" : "none",
    synchronous: name === 1,
    userRate,
    format: FORMAT_8N1,
    connectionElement,
    modem,
  });
}

/** Gives nothing for a bearer that the notation cannot say. */
export function formatCbst(bearer: DataBearer): string | undefined {
  const digital = bearer.transfer === "udi" && bearer.rateAdaption === "V.110";
  if (!digital && (bearer.transfer !== "audio" || bearer.modem === "none")) return undefined;
  const modem = digital ? "none" : bearer.modem;
  const speed = [...SPEEDS].find(([, [rate, type]]) => rate === bearer.userRate && type === modem)?.[0];
  if (speed === undefined) return undefined;
  return [speed, Number(bearer.synchronous), CONNECTION_ELEMENTS.indexOf(bearer.connectionElement)].join();
}
