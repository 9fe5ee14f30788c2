/** Fields of up to eight bits at any place in packed octets. The bit sent first is bit 0 of both. */

export function readField(octets: Uint8Array, at: number, width: number): number {
  const index = at >> 3;
  const shift = at & 7;
  const pair = shift + width > 8 ? octets[index]! | (octets[index + 1]! << 8) : octets[index]!;
  return (pair >> shift) & ((1 << width) - 1);
}

export function writeField(octets: Uint8Array, at: number, width: number, value: number): void {
  const index = at >> 3;
  const mask = ((1 << width) - 1) << (at & 7);
  const bits = (value << (at & 7)) & mask;
  octets[index] = (octets[index]! & ~mask) | bits;
  if (mask > 0xff) octets[index + 1] = (octets[index + 1]! & ~(mask >> 8)) | (bits >> 8);
}

export function copyBits(
  from: Uint8Array,
  fromAt: number,
  to: Uint8Array,
  toAt: number,
  count: number,
): void {
  for (let done = 0; done < count; done += 8) {
    const width = Math.min(8, count - done);
    writeField(to, toAt + done, width, readField(from, fromAt + done, width));
  }
}
