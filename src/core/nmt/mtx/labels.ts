/** Frames in words, for a call's signalling ladder. */

import { agreed, type Frame, type FrameType } from "../../../../codecs/nmt/frame.js";
import { ACTIVATION, LINE_SIGNAL, MOBILE_SIGNAL, SUPERVISORY_ALARM } from "../../../../codecs/nmt/values.js";

const NAMES: Partial<Record<FrameType, string>> = {
  "2a": "call",
  "2b": "channel order",
  "2c": "queued",
  "3a": "channel order",
  "3b": "identity request",
  "5b": "answer to coin box",
  "10a": "acknowledgement",
  "10b": "identity",
  "10c": "identity",
  "11a": "roaming",
  "11b": "priority seizure",
  "12": "coin-box identity",
  "13b": "answer acknowledgement",
  // Without their values, since a push button's may be a PIN.
  "14a": "digit",
  "14b": "digit",
  "21b": "measure",
  "21c": "measure",
  "28": "alarm",
};

const inWords = (name: string): string => name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);

function nameOf(table: Readonly<Record<string, string | undefined>>, value: string | undefined): string {
  const name = Object.keys(table).find((key) => value !== undefined && table[key] === value);
  return name === undefined ? "spare" : inWords(name);
}

const column = (key: "order" | "status"): Record<string, string | undefined> =>
  Object.fromEntries(Object.entries(ACTIVATION).map(([name, codes]) => [name, codes[key]]));

const ORDERS = column("order");
const STATUSES = {
  ...column("status"),
  weakSignal: SUPERVISORY_ALARM.firstLimit,
  signalLost: SUPERVISORY_ALARM.secondLimit,
};

/** Idle frames have no label. */
export function labelOf({ type, signal, activation, result }: Frame): string | undefined {
  switch (type) {
    case "6":
    case "15":
      return undefined;
    case "5a":
      return `5a ${nameOf(LINE_SIGNAL, agreed(signal, 2))}`;
    case "13a":
      return `13a ${nameOf(MOBILE_SIGNAL, agreed(signal, 3))}`;
    case "20":
      return `20 ${nameOf(ORDERS, activation)}`;
    case "25":
      return `25 ${nameOf(STATUSES, activation)}`;
    case "26":
      return `26 measured ${parseInt(agreed(result, 2, 2) ?? "0", 16)}`;
    default:
      return `${type} ${NAMES[type] ?? ""}`.trim();
  }
}
