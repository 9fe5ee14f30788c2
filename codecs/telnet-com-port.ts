/**
 * The parameters of COM-PORT-OPTION (RFC 2217). The codes are checked against pyserial and ser2net. The
 * clause numbers are from the RFC's table of contents, and its procedures are unverified: from memory.
 */

import type { CharacterFormat, Parity } from "./character-format.js";

/** As the client sends them. */
export const COM_PORT = {
  setBaudRate: 1,
  setDataSize: 2,
  setParity: 3,
  setStopSize: 4,
  setControl: 5,
  notifyLineState: 6,
  notifyModemState: 7,
  flowControlSuspend: 8,
  flowControlResume: 9,
  setLineStateMask: 10,
  setModemStateMask: 11,
} as const;

/** The access server adds this to each command's code. */
const FROM_SERVER = 100;

/** Values of SET-CONTROL. */
export const CONTROL = { breakOn: 5, breakOff: 6, dtrOn: 8, dtrOff: 9, rtsOn: 11, rtsOff: 12 } as const;

export const LINE_STATE = { breakDetect: 0x10 } as const;

/** `deltas` are the bits that mark a change of the other three. */
export const MODEM_STATE = { cd: 0x80, dsr: 0x20, cts: 0x10, deltas: 0x0b } as const;

const PARITY: Readonly<Record<Parity, number>> = { none: 1, odd: 2, even: 3, mark: 4, space: 5 };

export interface ComPortCommand {
  readonly code: number;
  readonly value?: number;
}

export interface PortSetting extends Required<ComPortCommand> {
  readonly name: string;
}

/** Clause 2. */
export function portSettings(baudRate: number, format: CharacterFormat): PortSetting[] {
  return [
    { name: "SET-BAUDRATE", code: COM_PORT.setBaudRate, value: baudRate },
    { name: "SET-DATASIZE", code: COM_PORT.setDataSize, value: format.dataBits },
    { name: "SET-PARITY", code: COM_PORT.setParity, value: PARITY[format.parity] },
    { name: "SET-STOPSIZE", code: COM_PORT.setStopSize, value: format.stopBits },
  ];
}

export function encodeClientCommand({ code, value }: ComPortCommand): number[] {
  if (value === undefined) return [code];
  const shifts = code === COM_PORT.setBaudRate ? [24, 16, 8, 0] : [0];
  return [code, ...shifts.map((shift) => (value >>> shift) & 0xff)];
}

/** Gives the command under the client's code for it. */
export function decodeServerCommand([first, ...rest]: readonly number[]): ComPortCommand | undefined {
  if (first === undefined || first < FROM_SERVER) return undefined;
  const code = first - FROM_SERVER;
  return rest.length === (code === COM_PORT.setBaudRate ? 4 : 1)
    ? { code, value: rest.reduce((value, octet) => value * 256 + octet) }
    : { code };
}
