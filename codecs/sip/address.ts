/** IP literals and `host:port`, as SIP and SDP write them. */

const OCTET = /^(0|[1-9]\d{0,2})$/;
const GROUP = /^[0-9a-f]{1,4}$/i;

function isIpv4(text: string): boolean {
  const octets = text.split(".");
  return octets.length === 4 && octets.every((octet) => OCTET.test(octet) && Number(octet) < 256);
}

function isIpv6(text: string): boolean {
  const tail = text.lastIndexOf(":") + 1;
  // A dotted ending stands for the last two groups (RFC 4291 2.2).
  const halves = (isIpv4(text.slice(tail)) ? `${text.slice(0, tail)}0:0` : text).split("::");
  const groups = halves.flatMap((half) => (half === "" ? [] : half.split(":")));
  const complete = halves.length === 1 ? groups.length === 8 : halves.length === 2 && groups.length < 8;
  return complete && groups.every((group) => GROUP.test(group));
}

export const isIpLiteral = (text: string): boolean => isIpv4(text) || isIpv6(text);

export const isPort = (port: number): boolean => Number.isInteger(port) && port >= 1 && port <= 65535;

/** Whether an IP literal is `0.0.0.0` or `::`. */
export const isUnspecified = (address: string): boolean => /^[0.:]+$/.test(address);

export const hostPort = (host: string, port: number): string =>
  `${host.includes(":") ? `[${host}]` : host}:${port}`;

export interface UriTarget {
  readonly transport: string;
  /** In lower case, without brackets. */
  readonly host: string;
  readonly port: number | undefined;
}

/** Where a `sip:` or `sips:` URI leads (RFC 3263 4.1). */
export function targetOf(uri: string): UriTarget | undefined {
  const [, scheme, ipv6, name, digits, params = ""] =
    /^(sips?):(?:[^@]*@)?(?:\[([\da-f:.]+)\]|([\w.-]{1,254}))(?::(\d{1,5}))?([;?][^@]*)?$/.exec(
      uri.toLowerCase(),
    ) ?? [];
  const [host, port] = [ipv6 ?? name, digits === undefined ? undefined : Number(digits)];
  if (host === undefined || (port !== undefined && !isPort(port))) return undefined;
  return {
    transport: scheme === "sips" ? "tls" : (/;transport=(\w+)/.exec(params)?.[1] ?? "udp"),
    host,
    port,
  };
}
