/** Telnet's commands and options (RFC 854, 855). The codes are checked against pyserial and libtelnet. */

export const TELNET = {
  se: 240,
  brk: 243,
  sb: 250,
  will: 251,
  wont: 252,
  do: 253,
  dont: 254,
  iac: 255,
} as const;

export const OPTION = {
  /** RFC 856. */
  binary: 0,
  /** RFC 857. */
  echo: 1,
  /** RFC 858. */
  suppressGoAhead: 3,
  /** RFC 2217. */
  comPort: 44,
} as const;

export function encodeSubnegotiation(option: number, parameters: readonly number[]): number[] {
  const escaped = parameters.flatMap((octet) => (octet === TELNET.iac ? [octet, octet] : [octet]));
  return [TELNET.iac, TELNET.sb, option, ...escaped, TELNET.iac, TELNET.se];
}
