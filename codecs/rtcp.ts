/** Compound RTCP packets between two parties (RFC 3550 6.4 to 6.6). */

/** What one party has seen of the other's stream (6.4.1). */
export interface ReportBlock {
  readonly ssrc: number;
  /** Since the last report, in 256ths. */
  readonly fractionLost: number;
  /** Since the start. Duplicates can make it negative. */
  readonly packetsLost: number;
  /** With the count of its wraps in the upper half. */
  readonly highestSequence: number;
  /** In timestamp units. */
  readonly jitter: number;
  /** The `compactNtp` of the last sender report, or 0. */
  readonly lastReport: number;
  /** Since that report, in 65536ths of a second. */
  readonly delay: number;
}

export interface SenderInfo {
  readonly ntpSeconds: number;
  readonly ntpFraction: number;
  readonly timestamp: number;
  readonly packets: number;
  readonly octets: number;
}

export interface RtcpReport {
  readonly ssrc: number;
  /** Without it, this is a receiver report. */
  readonly sender: SenderInfo | undefined;
  readonly blocks: readonly ReportBlock[];
  readonly bye: boolean;
}

const SR = 200;
const RR = 201;
const SDES = 202;
const BYE = 203;
const CNAME = 1;
const VERSION = 0x80;
const PADDING = 0x20;
const BLOCK_WORDS = 6;
const SENDER_WORDS = 5;
const MOST_LOST = 0x7fffff;
/** From 1900 to 1970. */
const NTP_EPOCH_S = 2_208_988_800;

export function ntpOf(unixMs: number): Pick<SenderInfo, "ntpSeconds" | "ntpFraction"> {
  return {
    ntpSeconds: (Math.floor(unixMs / 1000) + NTP_EPOCH_S) >>> 0,
    ntpFraction: ((unixMs % 1000) * (2 ** 32 / 1000)) >>> 0,
  };
}

/** The middle 32 bits (4). */
export const compactNtp = ({ ntpSeconds, ntpFraction }: ReturnType<typeof ntpOf>): number =>
  ((ntpSeconds << 16) | (ntpFraction >>> 16)) >>> 0;

const packetOf = (type: number, count: number, words: readonly number[]): number[] => [
  ((VERSION | count) << 24) | (type << 16) | words.length,
  ...words,
];

function blockWords(block: ReportBlock): number[] {
  const lost = Math.max(-MOST_LOST - 1, Math.min(MOST_LOST, block.packetsLost));
  const loss = (block.fractionLost << 24) | (lost & 0xffffff);
  return [block.ssrc, loss, block.highestSequence, block.jitter, block.lastReport, block.delay];
}

/** One to four zeros end the list of items and fill its last word (6.5). */
function nameWords(cname: string): number[] {
  const item = [CNAME, cname.length, ...Array.from(cname, (character) => character.charCodeAt(0))];
  return Array.from({ length: (item.length >> 2) + 1 }, (_, word) =>
    [0, 1, 2, 3].reduce((sum, i) => (sum << 8) | (item[4 * word + i] ?? 0), 0),
  );
}

/** The report, the name, and perhaps BYE. `cname` is ASCII of at most 255 characters, and `blocks` at most 31. */
export function writeRtcp({ ssrc, sender, blocks, bye }: RtcpReport, cname: string): Uint8Array {
  const info = sender && [
    sender.ntpSeconds,
    sender.ntpFraction,
    sender.timestamp,
    sender.packets,
    sender.octets,
  ];
  const words = [
    ...packetOf(info ? SR : RR, blocks.length, [ssrc, ...(info ?? []), ...blocks.flatMap(blockWords)]),
    ...packetOf(SDES, 1, [ssrc, ...nameWords(cname)]),
    ...(bye ? packetOf(BYE, 1, [ssrc]) : []),
  ];
  const datagram = new Uint8Array(4 * words.length);
  const view = new DataView(datagram.buffer);
  words.forEach((word, i) => view.setUint32(4 * i, word));
  return datagram;
}

/** The types of the packets, if their versions and lengths are valid (A.2). */
function typesIn(view: DataView): number[] | undefined {
  const types = [];
  let at = 0;
  for (; at + 4 <= view.byteLength; at += 4 + 4 * view.getUint16(at + 2)) {
    if ((view.getUint8(at) & 0xc0) !== VERSION) return undefined;
    types.push(view.getUint8(at + 1));
  }
  return at === view.byteLength ? types : undefined;
}

/** The leading report of a compound packet. Nothing for a datagram that is not one. Never throws. */
export function readRtcp(datagram: Uint8Array): RtcpReport | undefined {
  const view = new DataView(datagram.buffer, datagram.byteOffset, datagram.length);
  const types = typesIn(view) ?? [];
  const [type] = types;
  if (type !== SR && type !== RR) return undefined;
  // Only the last packet may be padded.
  if (datagram[0]! & PADDING && types.length > 1) return undefined;
  const count = datagram[0]! & 31;
  const firstBlock = 2 + (type === SR ? SENDER_WORDS : 0);
  if (firstBlock + count * BLOCK_WORDS > 1 + view.getUint16(2)) return undefined;

  const word = (index: number): number => view.getUint32(4 * index);
  const blockAt = (at: number): ReportBlock => ({
    ssrc: word(at),
    fractionLost: word(at + 1) >>> 24,
    packetsLost: (word(at + 1) << 8) >> 8,
    highestSequence: word(at + 2),
    jitter: word(at + 3),
    lastReport: word(at + 4),
    delay: word(at + 5),
  });
  return {
    ssrc: word(1),
    sender:
      type === SR
        ? { ntpSeconds: word(2), ntpFraction: word(3), timestamp: word(4), packets: word(5), octets: word(6) }
        : undefined,
    blocks: Array.from({ length: count }, (_, i) => blockAt(firstBlock + i * BLOCK_WORDS)),
    bye: types.includes(BYE),
  };
}
