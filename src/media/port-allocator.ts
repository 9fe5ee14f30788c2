/** Binds RTP sockets on the even ports of a range, each with the next port for RTCP (RFC 3550 11). */

import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { isIPv6 } from "node:net";
import type { RtpPorts } from "./messages.js";

/** Ports found taken by other workers or programs before a call is refused. */
const MAX_ATTEMPTS = 1000;
/** Others take their ports in runs, so a range too long to try whole is sampled in runs of this length. */
const RUN = 32;

export interface SocketPair {
  readonly rtp: Socket;
  /** None where the range ends with the even port. */
  readonly rtcp: Socket | undefined;
}

export async function bindUdp(address: string, port: number): Promise<Socket> {
  const socket = createSocket(isIPv6(address) ? "udp6" : "udp4");
  try {
    await once(socket.bind({ address, port, exclusive: true }), "listening");
    return socket;
  } catch (error) {
    socket.close();
    throw error;
  }
}

export class PortAllocator {
  private readonly used = new Set<number>();
  private readonly firstPort: number;
  private readonly count: number;
  private next: number;

  constructor(
    private readonly rtp: RtpPorts,
    offset = 0,
  ) {
    this.firstPort = rtp.ports.first + (rtp.ports.first % 2);
    this.count = Math.floor((rtp.ports.last - this.firstPort) / 2) + 1;
    this.next = Math.floor(offset * this.count);
  }

  /** Goes round the range, so that a port rests as long as it can after a call. Rejects with a sentence. */
  async bind(): Promise<SocketPair> {
    const { address, ports } = this.rtp;
    const start = this.next;
    for (let step = 0, attempts = 0; step < this.count && attempts < MAX_ATTEMPTS; step++) {
      const index = (start + step) % this.count;
      const port = this.firstPort + 2 * index;
      if (this.used.has(port)) continue;
      if (++attempts % RUN === 0 && this.count > MAX_ATTEMPTS)
        step += Math.floor((RUN * this.count) / MAX_ATTEMPTS) - RUN;
      this.next = index + 1;
      this.used.add(port);
      let rtp: Socket | undefined;
      try {
        rtp = await bindUdp(address, port);
        const rtcp = port < ports.last ? await bindUdp(address, port + 1) : undefined;
        return { rtp: rtp.once("close", () => this.used.delete(port)), rtcp };
      } catch (error) {
        this.used.delete(port);
        rtp?.close();
        const { code } = error as NodeJS.ErrnoException;
        if (code !== "EADDRINUSE")
          throw new Error(`Cannot open an RTP port on ${address} (${String(code)}).`, { cause: error });
      }
    }
    throw new Error(`No RTP port is free in ${ports.first}-${ports.last}.`);
  }
}
