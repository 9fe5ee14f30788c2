/** RLP frames bit by bit, apart from the product's codec. */

const U = { UI: 0, DM: 3, SABM: 7, DISC: 8, UA: 12, NULL: 15, REMAP: 17, XID: 23, TEST: 28 };
const S = ["RR", "RNR", "REJ", "SREJ"];
/** x^24 + x^23 + x^21 + x^20 + x^19 + x^17 + x^16 + x^15 + x^13 + x^8 + x^7 + x^5 + x^4 + x^2 + 1 */
const POWERS = [23, 21, 20, 19, 17, 16, 15, 13, 8, 7, 5, 4, 2, 0];
const GENERATOR = POWERS.reduce((sum, power) => sum | (1 << power), 0);

/** The complemented remainder, highest power first. */
function fcs(octets) {
  let register = 0xffffff;
  for (const octet of octets) {
    for (let i = 0; i < 8; i++)
      register = ((register << 1) & 0xffffff) ^ (((register >> 23) ^ (octet >> i)) & 1 ? GENERATOR : 0);
  }
  const out = [0, 0, 0];
  for (let i = 0; i < 24; i++) out[i >> 3] |= ((~register >> (23 - i)) & 1) << (i & 7);
  return out;
}

/** `poll` makes a command with P, and `final` a response with F. UA and DM are always responses. */
export function buildFrame(
  { type, ns, nr = 0, poll = false, final = false, info = [], filler = 0 },
  frameOctets = 30,
) {
  const command = !final && type !== "UA" && type !== "DM";
  const fields =
    type in U ? (63 << 3) | (U[type] << 10) : (S.indexOf(type) << 1) | ((ns ?? 62) << 3) | (nr << 10);
  const header = fields | Number(command) | (Number(poll || final) << 9);
  const frame = new Uint8Array(frameOctets).fill(filler);
  frame.set([header & 0xff, header >> 8, ...info]);
  frame.set(fcs(frame.subarray(0, -3)), frameOctets - 3);
  return frame;
}

/** Undefined if the FCS is wrong. */
export function parseFrame(frame) {
  if (fcs(frame.subarray(0, -3)).some((octet, i) => octet !== frame.at(i - 3))) return undefined;
  const header = frame[0] | (frame[1] << 8);
  const [ns, nr, command, bit] = [
    (header >> 3) & 63,
    header >> 10,
    (header & 1) === 1,
    (header & 0x200) !== 0,
  ];
  const common = { command, poll: command && bit, final: !command && bit, info: frame.slice(2, -3) };
  if (ns === 63) return { type: Object.keys(U).find((type) => U[type] === (nr & 31)), ...common };
  return { type: S[(header >> 1) & 3], nr, ...(ns < 62 && { ns }), ...common };
}
