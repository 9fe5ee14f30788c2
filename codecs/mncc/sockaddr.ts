/** Linux's `struct sockaddr_storage`, as MNCC's RTP messages embed it. */

const AF_INET = 2;
const AF_INET6 = 10;

export interface SocketAddress {
  readonly address: string;
  readonly port: number;
}

/** Undefined for the all-zero address with which the MSC reports a failure. */
export function readSockaddr(view: DataView, at: number): SocketAddress | undefined {
  const family = view.getUint16(at, true);
  const port = view.getUint16(at + 2);
  if (port === 0) return undefined;
  if (family === AF_INET) return { address: [4, 5, 6, 7].map((i) => view.getUint8(at + i)).join("."), port };
  if (family !== AF_INET6) return undefined;
  const groups = Array.from({ length: 8 }, (_, i) => view.getUint16(at + 8 + 2 * i).toString(16));
  return { address: canonicalIpv6(groups.join(":")), port };
}

export function writeSockaddr(view: DataView, at: number, { address, port }: SocketAddress): void {
  view.setUint16(at, address.includes(":") ? AF_INET6 : AF_INET, true);
  view.setUint16(at + 2, port);
  if (!address.includes(":")) {
    address.split(".").forEach((part, i) => view.setUint8(at + 4 + i, Number(part)));
    return;
  }
  const [head = [], tail = []] = canonicalIpv6(address)
    .split("::")
    .map((side) => side.split(":").filter(Boolean));
  head.forEach((group, i) => view.setUint16(at + 8 + 2 * i, parseInt(group, 16)));
  tail.forEach((group, i) => view.setUint16(at + 24 - 2 * (tail.length - i), parseInt(group, 16)));
}

function canonicalIpv6(address: string): string {
  return new URL(`http://[${address}]`).hostname.slice(1, -1);
}
