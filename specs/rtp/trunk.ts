/** A SIP trunk that answers one call in A-law, with any packet time. It keeps the RTCP that it gets. */

import { atEnd } from "../support/iwf.js";
import { everyBlock, openUdp, readRtpOctets, rtpOctets } from "../support/rtp-peer.js";
import { openPair } from "./pair.js";

export const TRUNK_SSRC = 7;

/** `terminal` takes and gives blocks of 160 octets. With `nat`, the media is not on the ports that the SDP names. */
export async function openTrunk(terminal, { packetMs = 20, nat = false } = {}) {
  const [sip, signalled] = [await openUdp(), await openPair()];
  const media = nat ? await openPair() : signalled;
  const trunk = {
    ...{ peer: `udp:127.0.0.1:${sip.address().port}`, gatewayPort: undefined },
    ...{ sent: 0, packets: [], reports: [], onReport: undefined },
    sendRtcp: (datagram) => media.rtcp.send(datagram, trunk.gatewayPort + 1, "127.0.0.1"),
  };
  media.rtp.on("message", (datagram) => {
    trunk.packets.push(readRtpOctets(datagram));
    terminal.receive(trunk.packets.at(-1).payload);
  });
  media.rtcp.on("message", (datagram, { port }) => {
    trunk.reports.push({ datagram, port });
    trunk.onReport?.(datagram);
  });

  const length = 8 * packetMs;
  let waiting = Buffer.alloc(0);
  let stopClock;
  function tick() {
    waiting = Buffer.concat([waiting, terminal.transmit()]);
    for (; waiting.length >= length; waiting = waiting.subarray(length)) {
      const header = {
        payloadType: 8,
        sequence: trunk.sent,
        timestamp: length * trunk.sent++,
        ssrc: TRUNK_SSRC,
      };
      media.rtp.send(rtpOctets(header, waiting.subarray(0, length)), trunk.gatewayPort, "127.0.0.1");
    }
  }

  const sdp = [
    ...["v=0", "o=- 1 1 IN IP4 127.0.0.1", "s=-", "c=IN IP4 127.0.0.1", "t=0 0"],
    ...[`m=audio ${signalled.port} RTP/AVP 8`, `a=ptime:${packetMs}`, ""],
  ].join("\r\n");
  sip.on("message", (datagram, source) => {
    const request = String(datagram);
    if (request.startsWith("ACK")) return;
    const invite = request.startsWith("INVITE");
    const lines = [
      "SIP/2.0 200 OK",
      ...request.match(/^(Via|From|Call-ID|CSeq):.*/gm),
      /^To:.*/m.exec(request)[0] + (invite ? ";tag=trunk" : ""),
      `Contact: <sip:127.0.0.1:${sip.address().port}>`,
      ...(invite ? ["Content-Type: application/sdp"] : []),
      `Content-Length: ${invite ? sdp.length : 0}`,
    ];
    sip.send([...lines, "", invite ? sdp : ""].join("\r\n"), source.port, "127.0.0.1");
    if (!invite) return stopClock?.();
    trunk.gatewayPort = Number(/^m=audio (\d+)/m.exec(request)[1]);
    stopClock ??= everyBlock(tick);
  });

  atEnd(() => {
    stopClock?.();
    for (const socket of new Set([sip, signalled.rtp, signalled.rtcp, media.rtp, media.rtcp])) socket.close();
  });
  return trunk;
}
