// Makes test data, and counts what became of it.
import { seededRandom } from "../../dist/src/sim/line.js";

/** Random 8N1 characters back to back, one byte for each bit. */
export function randomCharacters(count, seed) {
  const random = seededRandom(seed);
  return Uint8Array.from({ length: count * 10 }, (_, i) =>
    i % 10 === 0 ? 0 : i % 10 === 9 || random() < 0.5,
  );
}

export function deframe(bits) {
  const bytes = [];
  for (let at = bits.indexOf(0); at >= 0; at = bits.indexOf(0, at + 10)) {
    bytes.push(bits.subarray(at + 1, at + 9).reduce((byte, bit, i) => byte | (bit << i), 0));
  }
  return bytes;
}

/** Wrong, missing and extra items. For each count of edits, it finds how far each diagonal can reach. */
export function editDistance(sent, got) {
  let reach = [];
  for (let edits = 0; ; edits++) {
    const last = reach;
    reach = new Int32Array(2 * edits + 1);
    for (let k = 0; k < reach.length; k++) {
      const shift = k - edits;
      let at = Math.max((last[k - 1] ?? -1) + 1, (last[k] ?? -1) + 1, last[k - 2] ?? 0);
      while (at < sent.length && sent[at] === got[at + shift]) at++;
      if (at >= sent.length && shift === got.length - sent.length) return edits;
      reach[k] = at;
    }
  }
}

/** Interpolates on log BER. A point without errors gives only a bound. */
export function threshold(points, target) {
  const next = points.findLastIndex(({ ber }) => ber > target) + 1;
  const [above, below] = [points[next - 1], points[next]];
  if (!below) return `> ${above.snr}`;
  if (!above || below.errors === 0) return `< ${below.snr}`;
  const share = Math.log(above.ber / target) / Math.log(above.ber / below.ber);
  return (above.snr + share * (below.snr - above.snr)).toFixed(1);
}
