/** Runs the NMT exchange in a worker, with each of its lines on a permanent RTP stream. */

import { randomInt } from "node:crypto";
import type { Socket } from "node:dgram";
import { isIPv6, SocketAddress } from "node:net";
import type { Dsp } from "../../dsp/modem.js";
import type { Channel } from "../core/nmt/mtx/channel.js";
import { Exchange } from "../core/nmt/mtx/exchange.js";
import type { ExchangeEvent } from "../core/nmt/mtx/messages.js";
import type { NmtSettings } from "../core/nmt/mtx/settings.js";
import { hostAndPort } from "../core/routing/find-route.js";
import { RtpStream } from "../core/rtp/stream.js";
import { sendThroughNode } from "./polled-socket.js";
import { bindUdp } from "./port-allocator.js";
import type { Ticker } from "./ticker.js";

/** RFC 3551 6 */
export const LINE_PAYLOAD_TYPE = { PCMU: 0, PCMA: 8 };

async function bind({ name, settings: { listen } }: Channel): Promise<Socket> {
  try {
    // A failed send is a lost packet. A station that stays away is noticed by its silence.
    return (await bindUdp(listen.address, listen.port)).on("error", () => undefined);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const where = hostAndPort(listen.address, listen.port);
    throw new Error(`Cannot open the line of NMT ${name} on ${where} (${String(code)}).`, { cause: error });
  }
}

function carry({ line, settings: { peer, codec } }: Channel, socket: Socket): RtpStream {
  const { address } = new SocketAddress({
    address: peer.address,
    family: isIPv6(peer.address) ? "ipv6" : "ipv4",
  });
  const station = { address, port: peer.port };
  const send = (packet: Uint8Array): void => sendThroughNode(socket, packet, station);
  const identity = { ssrc: randomInt(2 ** 32), sequence: randomInt(2 ** 16), timestamp: randomInt(2 ** 32) };
  const stream = new RtpStream(line, send, LINE_PAYLOAD_TYPE[codec], identity, performance.now());
  // Audio tools send from a port of their own choice, so only the address is checked.
  socket.on("message", (datagram, source) => {
    if (source.address === address) stream.datagram(datagram, performance.now());
  });
  return stream;
}

/** Rejects with a sentence. */
export async function openExchange(
  settings: NmtSettings,
  dsp: Dsp,
  ticker: Ticker,
  emit: (event: ExchangeEvent) => void,
): Promise<Exchange> {
  const exchange = new Exchange(settings, dsp, emit, performance.now());
  const streams = await Promise.all(
    exchange.channels.map(async (channel) => carry(channel, await bind(channel))),
  );
  ticker.add({
    poll(now) {
      let next = exchange.poll(now);
      for (const stream of streams) {
        stream.poll(now);
        next = Math.min(next, stream.deadline);
      }
      return next;
    },
  });
  return exchange;
}
