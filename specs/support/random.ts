import { seededRandom } from "../../src/sim/line.js";

export { seededRandom };

export function randomOctets(count, seed, mask = 0xff) {
  const random = seededRandom(seed);
  return Uint8Array.from({ length: count }, () => Math.floor(random() * 256) & mask);
}
