import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { isIPv6 } from "node:net";

const MAX_ATTEMPTS = 100;

/** A socket on an odd port. To an even one the gateway would add RTCP on the next port, which may be another program's. */
export async function openMediaSocket(address: string): Promise<Socket> {
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const socket = createSocket(isIPv6(address) ? "udp6" : "udp4");
    await once(socket.bind(0, address), "listening");
    if (socket.address().port % 2 === 1) return socket;
    socket.close();
  }
  throw new Error(`No odd UDP port is free on ${address}.`);
}
