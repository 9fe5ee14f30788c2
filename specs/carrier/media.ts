/** The RTP of a call whose signalling is SIPp's. */

import { createSocket } from "node:dgram";
import { once } from "node:events";
import { atEnd } from "../support/iwf.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { everyBlock, readRtpOctets, rtpOctets } from "../support/rtp-peer.js";

/**
 * Puts `terminal` on a port of `address`. It sends to where the first packet came from, which is then its
 * `source`, in packets of `ptime` ms and with the payload type that came.
 */
export async function openMedia(address, { terminal = new NaiveMobile(), ptime = 20 } = {}) {
  const socket = createSocket(address.includes(":") ? "udp6" : "udp4").on("error", () => undefined);
  await once(socket.bind(0, address), "listening");
  let [stopClock, waiting, open] = [undefined, Buffer.alloc(0), true];
  const media = {
    terminal,
    port: socket.address().port,
    source: undefined,
    payloadType: undefined,
    packets: 0,
    sent: 0,
    /** For a test in which no packet can come first. */
    start(source, payloadType) {
      Object.assign(media, { source, payloadType });
      terminal.connected?.();
      stopClock = everyBlock(tick);
    },
    close() {
      stopClock?.();
      if (open) socket.close();
      open = false;
    },
  };
  function tick() {
    const { source, payloadType } = media;
    const size = 8 * ptime;
    waiting = Buffer.concat([waiting, terminal.transmit()]);
    for (; waiting.length >= size; waiting = waiting.subarray(size)) {
      const header = { payloadType, sequence: media.sent, timestamp: size * media.sent++, ssrc: 9 };
      socket.send(rtpOctets(header, waiting.subarray(0, size)), source.port, source.address);
    }
  }
  socket.on("message", (datagram, source) => {
    const { payloadType, payload } = readRtpOctets(datagram);
    // RTCP for the port below, should that be another call's.
    if (payloadType >= 72 && payloadType <= 76) return;
    media.packets++;
    if (!media.source) media.start(source, payloadType);
    terminal.receive(payload);
  });
  atEnd(media.close);
  return media;
}
