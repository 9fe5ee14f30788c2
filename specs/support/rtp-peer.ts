/** The far end of an RTP stream, written from RFC 3550 alone. */

import { createSocket } from "node:dgram";
import { once } from "node:events";

async function bindUdp(port, address) {
  const socket = createSocket("udp4");
  await once(socket.bind(port, address), "listening");
  return socket.on("error", () => undefined);
}

/** An even port of the kernel's choice comes with the next, as `rtcp`, so that the gateway's reports reach no other test. */
export async function openUdp(port = 0, address = "127.0.0.1") {
  const socket = await bindUdp(port, address);
  const bound = socket.address().port;
  if (port !== 0 || bound % 2 === 1) return socket;
  const rtcp = await bindUdp(bound + 1, address).catch(() => undefined);
  // It stays open for the BYE, which comes after the call.
  if (rtcp) return Object.assign(socket, { rtcp: rtcp.unref() });
  socket.close();
  return openUdp(port, address);
}

export function rtpOctets({ payloadType, sequence, timestamp, ssrc }, payload) {
  const header = Buffer.alloc(12);
  header.set([0x80, payloadType]);
  header.writeUInt16BE(sequence % 2 ** 16, 2);
  header.writeUInt32BE(timestamp % 2 ** 32, 4);
  header.writeUInt32BE(ssrc, 8);
  return Buffer.concat([header, payload]);
}

/** For a packet with no CSRC, extension or padding, which `firstOctet` shows. */
export const readRtpOctets = (datagram) => ({
  firstOctet: datagram[0],
  payloadType: datagram[1] & 0x7f,
  marker: datagram[1] >= 0x80,
  sequence: datagram.readUInt16BE(2),
  timestamp: datagram.readUInt32BE(4),
  ssrc: datagram.readUInt32BE(8),
  payload: datagram.subarray(12),
});

/** Calls `tick(n)` every 20 ms, and catches up after a stall. Gives the function that stops it. */
export function everyBlock(tick) {
  const start = performance.now();
  let [blocks, running] = [0, true];
  const timer = setInterval(() => {
    while (running && start + 20 * blocks <= performance.now()) tick(blocks++);
  }, 10);
  return () => {
    running = false;
    clearInterval(timer);
  };
}
