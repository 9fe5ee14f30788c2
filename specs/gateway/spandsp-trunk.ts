/** A SIP trunk with spandsp's G.711 and V.21 behind it. Its SIP is the least that answers a call. */

import koffi from "koffi";
import { atEnd } from "../support/iwf.js";
import { everyBlock, openUdp, readRtpOctets, rtpOctets } from "../support/rtp-peer.js";
import { SpandspV21 } from "../support/spandsp.js";

const library = koffi.load("libspandsp.so.2");
const g711Init = library.func("void *g711_init(void *, int)");
const g711Encode = library.func("int g711_encode(void *, uint8_t *, const int16_t *, int)");
const g711Decode = library.func("int g711_decode(void *, int16_t *, const uint8_t *, int)");
const g711Free = library.func("int g711_free(void *)");
const LAWS = { PCMA: { mode: 0, payloadType: 8 }, PCMU: { mode: 1, payloadType: 0 } };

/** Takes one call, in `codec`. `requests` has the text of each SIP request. */
export async function openSpandspTrunk(codec) {
  const { mode, payloadType } = LAWS[codec];
  const [sip, rtp] = [await openUdp(), await openUdp()];
  const [modem, law] = [new SpandspV21("answerer"), g711Init(null, mode)];
  const samples = new Int16Array(160);
  const requests = [];
  const payloadTypes = new Set();
  let stopClock;

  rtp.on("message", (datagram) => {
    const packet = readRtpOctets(datagram);
    payloadTypes.add(packet.payloadType);
    g711Decode(law, samples, packet.payload, 160);
    modem.receive(samples);
  });
  const startModem = (port) =>
    everyBlock((n) => {
      const payload = Buffer.alloc(160);
      modem.transmit(samples);
      g711Encode(law, payload, samples, 160);
      rtp.send(
        rtpOctets({ payloadType, sequence: n, timestamp: 160 * n, ssrc: 7 }, payload),
        port,
        "127.0.0.1",
      );
    });

  sip.on("message", (datagram, source) => {
    const request = String(datagram);
    requests.push(request);
    if (request.startsWith("ACK")) return;
    const invite = request.startsWith("INVITE");
    const media = `m=audio ${rtp.address().port} RTP/AVP ${payloadType}`;
    const body = invite
      ? `v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n${media}\r\n`
      : "";
    const lines = [
      "SIP/2.0 200 OK",
      ...request.match(/^(Via|From|Call-ID|CSeq):.*/gm),
      /^To:.*/m.exec(request)[0] + (invite ? ";tag=modem" : ""),
      `Contact: <sip:127.0.0.1:${sip.address().port}>`,
      ...(invite ? ["Content-Type: application/sdp"] : []),
      `Content-Length: ${body.length}`,
    ];
    sip.send([...lines, "", body].join("\r\n"), source.port, "127.0.0.1");
    if (invite) stopClock ??= startModem(Number(/^m=audio (\d+)/m.exec(request)[1]));
    else stopClock?.();
  });

  atEnd(() => {
    stopClock?.();
    for (const each of [sip, rtp, modem]) each.close();
    g711Free(law);
  });
  return { peer: `udp:127.0.0.1:${sip.address().port}`, modem, requests, payloadTypes };
}
