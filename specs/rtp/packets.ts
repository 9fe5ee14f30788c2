/** An RTP packet whose payload is its `label`, over and over. */
export function packet({ label, sequence, timestamp, ssrc = 7, length = 160, type = 8 }) {
  const datagram = Buffer.alloc(12 + length, label);
  datagram.writeUInt16BE(0x8000 | type);
  datagram.writeUInt16BE(sequence & 0xffff, 2);
  datagram.writeUInt32BE(timestamp >>> 0, 4);
  datagram.writeUInt32BE(ssrc, 8);
  return datagram;
}

/** The nth packet of a stream. */
export function nth(n, { sequence = 100, timestamp = 5000, length = 160, ...rest } = {}) {
  return packet({
    label: n & 0xff,
    sequence: sequence + n,
    timestamp: timestamp + length * n,
    length,
    ...rest,
  });
}
