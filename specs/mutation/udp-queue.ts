import { readFileSync } from "node:fs";

/** What Linux says of the socket on a loopback port: octets unread, and datagrams dropped. Nothing if it is closed. */
export function udpQueue(port) {
  const local = ` 0100007F:${port.toString(16).toUpperCase().padStart(4, "0")} 00000000:0000 `;
  const line = readFileSync("/proc/net/udp", "latin1")
    .split("\n")
    .find((each) => each.includes(local));
  const columns = line?.trim().split(/ +/);
  return columns && { unread: parseInt(columns[4].split(":")[1], 16), drops: Number(columns.at(-1)) };
}
