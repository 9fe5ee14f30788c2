/** The RTP header (RFC 3550 5.1). */

export const RTP_HEADER_OCTETS = 12;

export interface RtpHeader {
  marker: boolean;
  payloadType: number;
  sequence: number;
  timestamp: number;
  ssrc: number;
}

/** A header that has been read, and where its payload lies in the datagram. */
export interface RtpPacket extends RtpHeader {
  payloadStart: number;
  payloadEnd: number;
}

export function emptyRtpPacket(): RtpPacket {
  return {
    marker: false,
    payloadType: 0,
    sequence: 0,
    timestamp: 0,
    ssrc: 0,
    payloadStart: 0,
    payloadEnd: 0,
  };
}

function readUint16(octets: Uint8Array, at: number): number {
  return (octets[at]! << 8) | octets[at + 1]!;
}

function readUint32(octets: Uint8Array, at: number): number {
  return readUint16(octets, at) * 0x10000 + readUint16(octets, at + 2);
}

function writeUint32(octets: Uint8Array, at: number, value: number): void {
  for (let i = 0; i < 4; i++) octets[at + i] = value >>> (24 - 8 * i);
}

/** Fills `packet`, so that the caller can reuse one. False if the datagram is not RTP. */
export function readRtp(datagram: Uint8Array, packet: RtpPacket): boolean {
  if (datagram.length < RTP_HEADER_OCTETS) return false;
  const first = datagram[0]!;
  const second = datagram[1]!;
  // RFC 5761 4: these second octets belong to RTCP.
  if (first >> 6 !== 2 || (second >= 192 && second <= 223)) return false;

  let start = RTP_HEADER_OCTETS + 4 * (first & 15);
  if (first & 0x10) {
    if (start + 4 > datagram.length) return false;
    start += 4 + 4 * readUint16(datagram, start + 2);
  }
  const end = datagram.length - (first & 0x20 ? datagram[datagram.length - 1]! : 0);
  if (start > end) return false;

  packet.marker = second > 127;
  packet.payloadType = second & 127;
  packet.sequence = readUint16(datagram, 2);
  packet.timestamp = readUint32(datagram, 4);
  packet.ssrc = readUint32(datagram, 8);
  packet.payloadStart = start;
  packet.payloadEnd = end;
  return true;
}

/** Writes the first twelve octets of `datagram`. */
export function writeRtpHeader(datagram: Uint8Array, header: RtpHeader): void {
  datagram[0] = 0x80;
  datagram[1] = (header.marker ? 0x80 : 0) | header.payloadType;
  datagram[2] = header.sequence >> 8;
  datagram[3] = header.sequence;
  writeUint32(datagram, 4, header.timestamp);
  writeUint32(datagram, 8, header.ssrc);
}

/** Writes the header of a whole packet, and moves `header` on to the next. Each octet of payload is one sample. */
export function stampRtpPacket(packet: Uint8Array, header: RtpHeader): void {
  writeRtpHeader(packet, header);
  header.sequence = (header.sequence + 1) & 0xffff;
  header.timestamp = (header.timestamp + packet.length - RTP_HEADER_OCTETS) >>> 0;
}
