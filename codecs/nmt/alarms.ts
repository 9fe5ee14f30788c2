/** The maintenance information of frame 28 (NMT Doc 450-1 4.3.3.9). The table was read from scanned text. */

export interface Alarm {
  readonly action: "block" | "deblock" | "none";
  readonly text: string;
}

/** By V2 and V3. */
const NAMES: Readonly<Record<string, string>> = {
  F0: "antenna fault, level 1",
  F1: "transmitter fault, level 1",
  F2: "supervisory signal test loop",
  F6: "local blocking",
  F7: "receiver fault",
  F9: "control unit fault",
  FA: "supervisory unit fault",
  FB: "signal strength receiver fault",
  FC: "power supply fault",
  FD: "receiver multicoupler fault",
  FE: "transmitter fault, level 2",
  FF: "antenna fault, level 2",
  "10": "fire",
  "11": "mains breakdown",
  "12": "intruder",
  "13": "obstruction lighting fault",
  "14": "mains return",
  "15": "mains breakdown, running on batteries",
};

/** Takes V1 to V4. */
export function readAlarm(maintenance: string): Alarm {
  const action = maintenance[0] === "6" ? "block" : maintenance[0] === "9" ? "deblock" : "none";
  const code = maintenance.slice(1, 3);
  if (action === "deblock" && code === "F6") return { action, text: "local deblocking" };
  const unnamed = `${code[0] === "8" ? "external" : "spare"} alarm ${maintenance}`;
  return { action, text: NAMES[code] ?? unnamed };
}
