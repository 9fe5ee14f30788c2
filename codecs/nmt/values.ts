/** The codings of a frame's fields (NMT Doc 450-1 4.3.3). What 450-1 lacks is from osmocom-analog and Doc 900-5. */

export type NmtSystem = 450 | 900;

export interface ChannelNumber {
  readonly number: number;
  /** The mobile's output power, from 0 to 3, the highest. */
  readonly power: number;
}

/** 4.3.3.3, from the MTX. The acknowledgements of the MFT converter are NMT-900's. */
export const LINE_SIGNAL = {
  proceedToSend: "3",
  mftInAcknowledged: "4",
  addressComplete: "6",
  ringingOrder: "9",
  mftOutAcknowledged: "A",
  clearing: "F",
} as const;

/** 4.3.3.3, from the mobile. */
export const MOBILE_SIGNAL = { clearing: "1", mftOut: "7", mftIn: "8", answer: "E" } as const;

/** 4.3.3.6: each order of frame 20, and the status in frame 25 that acknowledges it. */
export const ACTIVATION = {
  idle: { order: "0", status: "1" },
  startSupervisory: { order: "3", status: "2" },
  suppressAlarm: { order: "4", status: "5" },
  loopLine: { order: "5", status: undefined },
  cancelSuppression: { order: "A", status: "B" },
  stopSupervisory: { order: "C", status: "D" },
  startTransmitter: { order: "F", status: "E" },
} as const;

/** 4.3.3.6: the two statuses that a base station sends unasked. */
export const SUPERVISORY_ALARM = { firstLimit: "7", secondLimit: "8" } as const;

/** 4.3.3.6: the codes of the supervisory signal's frequencies 1 to 4. */
export const SUPERVISORY_CODES: readonly string[] = ["3", "C", "9", "6"];

/** 4.3.3.7, V1 of frame 22. */
export const MAINTENANCE_ORDER = { alarmReset: "1", testLoopIn: "6", testLoopOut: "9" } as const;

/** The last three digits of a frame where they name no channel. */
export const ADDITIONAL = {
  ordinaryQueue: "3F0",
  priorityQueue: "3F1",
  scan: "3F2",
  /** Areas 1 to 4. */
  areas: ["3F3", "3F4", "3F5", "3F6"] as readonly string[],
} as const;

/** 4.3.3.4: the key that each value of S(n) stands for. */
const KEYS = "D1234567890*#ABC";
const INTERLEAVED = 1024;

export const hex = (value: number, width: number): string =>
  value.toString(16).toUpperCase().padStart(width, "0");

/** 4.3.3.1: in subscriber numbers, passwords and tariff classes, a nought is sent as ten. */
export const encodeNumber = (number: string): string => number.replaceAll("0", "A");

/** Gives nothing if a digit is no decimal one. */
export function decodeNumber(field: string | undefined): string | undefined {
  return field !== undefined && /^[1-9A]+$/.test(field) ? field.replaceAll("A", "0") : undefined;
}

export const encodeKey = (key: string): string => hex(KEYS.indexOf(key.toUpperCase()), 1);
export const decodeKey = (digit: string): string => KEYS[parseInt(digit, 16)]!;

/** NMT-450 has 180 channels in 450-1, and later up to 380 with those from 201 between the others. */
export function isChannel(system: NmtSystem, number: number): boolean {
  if (system === 450) return number >= 1 && number <= 399;
  return (number >= 1 && number <= 1000) || (number > INTERLEAVED && number <= 2023);
}

/** N1 N2 N3. NMT-450 is decimal and NMT-900 binary, with its top bit in the traffic area. */
export function encodeChannel(system: NmtSystem, { number, power }: ChannelNumber): string {
  const [high, low] =
    system === 450
      ? [Math.floor(number / 200), parseInt(String(number % 200), 16)]
      : [(number >> 9) & 1, number & 0x1ff];
  return hex((high << 11) | (power << 9) | low, 3);
}

/** Without `trafficArea`, as from a mobile, an interleaved channel of NMT-900 reads 1024 less. */
export function decodeChannel(
  system: NmtSystem,
  field: string,
  trafficArea = "00",
): ChannelNumber | undefined {
  const value = parseInt(field, 16);
  const [high, power, low] = [value >> 11, (value >> 9) & 3, value & 0x1ff];
  if (system === 900)
    return { number: (parseInt(trafficArea, 16) >> 7) * INTERLEAVED + (high << 9) + low, power };
  return /^\d+$/.test(hex(low, 3)) ? { number: 200 * high + Number(hex(low, 3)), power } : undefined;
}

/** Na Nb Nc. In NMT-900 it is the whole channel number, and has no power. */
export function encodeTrafficChannel(system: NmtSystem, channel: ChannelNumber): string {
  return system === 450 ? encodeChannel(system, channel) : hex(channel.number, 3);
}

export function decodeTrafficChannel(
  system: NmtSystem,
  field: string,
): { readonly number: number; readonly power?: number } | undefined {
  const channel = system === 450 ? decodeChannel(system, field) : { number: parseInt(field, 16) };
  return channel && isChannel(system, channel.number) ? channel : undefined;
}

/** Y1 Y2 on the channel `number`, from two hex digits. */
export function encodeTrafficArea(system: NmtSystem, trafficArea: string, number: number): string {
  if (system === 450) return encodeNumber(trafficArea);
  return hex((parseInt(trafficArea, 16) & 0x7f) | (number > INTERLEAVED ? 0x80 : 0), 2);
}

/** H8 H9 H10 for an area from 1 to 4. */
export const encodeArea = (area: number | undefined): string => ADDITIONAL.areas[(area ?? 0) - 1] ?? "000";

/** T Y2, with which a mobile repeats the area and the low six bits of Y1 Y2 as they were sent. */
export function encodeAreaInfo(area: number | undefined, trafficArea: string): string {
  return hex((((area ?? 0) & 3) << 6) | (parseInt(trafficArea, 16) & 0x3f), 2);
}
