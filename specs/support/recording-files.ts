/** The plainest forms of pcap and WAV, apart from the gateway's readers. */

import { rtpOctets } from "./rtp-peer.js";

/** Classic little-endian pcap of Ethernet, IPv4 and UDP. A datagram is `{ ms, from, to, payload }`. */
export function pcapOf(datagrams) {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const records = datagrams.flatMap(({ ms, from, to, payload }) => {
    const head = Buffer.alloc(42);
    head.set([0x08, 0x00, 0x45], 12);
    head.writeUInt16BE(28 + payload.length, 16);
    head.set([64, 17, 0, 0, 127, 0, 0, 1, 127, 0, 0, 1], 22);
    [from, to, 8 + payload.length].forEach((value, i) => head.writeUInt16BE(value, 34 + 2 * i));
    const length = head.length + payload.length;
    return [words(Math.floor(ms / 1000), (ms % 1000) * 1000, length, length), head, payload];
  });
  return Buffer.concat([words(0xa1b2c3d4, 0x00040002, 0, 0, 65535, 1), ...records]);
}

/** The reverse, with `ms` since 1970. */
export function datagramsIn(pcap) {
  const datagrams = [];
  for (let at = 24; at < pcap.length; at += 16 + pcap.readUInt32LE(at + 8)) {
    const udp = at + 16 + 34;
    datagrams.push({
      ms: 1000 * pcap.readUInt32LE(at) + pcap.readUInt32LE(at + 4) / 1000,
      from: pcap.readUInt16BE(udp),
      to: pcap.readUInt16BE(udp + 2),
      payload: pcap.subarray(udp + 8, udp + pcap.readUInt16BE(udp + 4)),
    });
  }
  return datagrams;
}

/** `octets` as an RTP stream of 20 ms packets, for `pcapOf`. */
export function rtpStreamOf(octets, payloadType, from, to) {
  return Array.from({ length: Math.ceil(octets.length / 160) }, (_, n) => {
    const header = { payloadType, sequence: n, timestamp: 160 * n, ssrc: from };
    return { ms: 20 * n, from, to, payload: rtpOctets(header, octets.subarray(160 * n, 160 * n + 160)) };
  });
}
