/** Link-layer headers: finds the IP packet in a captured frame. */

/** "short" is a frame that ends within its header, and "other" one that carries something else. */
type Content = Uint8Array | "short" | "other";

const IP_ETHERTYPES = [0x0800, 0x86dd];
/** 802.1Q, 802.1ad, and the outer tag that was in use before 802.1ad. */
const VLAN_ETHERTYPES = [0x8100, 0x88a8, 0x9100];
/** AF_INET, and the values that different systems give AF_INET6. */
const IP_FAMILIES = [2, 10, 23, 24, 28, 30];

function byEthertype(typeOffset: number, headerLength: number): (frame: Uint8Array) => Content {
  return (frame) => {
    let typeAt = typeOffset;
    for (let start = headerLength; start <= frame.length; start += 4) {
      const type = (frame[typeAt]! << 8) | frame[typeAt + 1]!;
      if (!VLAN_ETHERTYPES.includes(type))
        return IP_ETHERTYPES.includes(type) ? frame.subarray(start) : "other";
      typeAt = start + 2;
    }
    return "short";
  };
}

function byFamily(frame: Uint8Array): Content {
  if (frame.length < 4) return "short";
  // The family is a word in the capturing host's byte order, which need not be the file's.
  return IP_FAMILIES.includes(frame[0]! | frame[3]!) ? frame.subarray(4) : "other";
}

const raw = (frame: Uint8Array): Content => frame;

/** By LINKTYPE_ number. */
export const LINK_LAYERS: ReadonlyMap<number, (frame: Uint8Array) => Content> = new Map([
  [0, byFamily], // BSD loopback
  [1, byEthertype(12, 14)], // Ethernet
  [12, raw], // as older programs wrote it
  [101, raw],
  [108, byFamily], // OpenBSD loopback
  [113, byEthertype(14, 16)], // Linux SLL
  [228, raw], // IPv4 only
  [229, raw], // IPv6 only
  [252, () => "other"], // Wireshark's upper PDU: messages that were no datagrams
  [276, byEthertype(0, 20)], // Linux SLL2
]);
