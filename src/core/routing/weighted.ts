/** The order in which to try trunks or servers (RFC 2782). */

export interface Weighted {
  readonly priority: number;
  readonly weight: number;
}

/** Lower priorities come first. Within one, each has its weight's chance to lead. `draw` is random, from 0 to 1. */
export function inTryingOrder<Entry extends Weighted>(entries: readonly Entry[], draw: number): Entry[] {
  const left = [...entries].sort((a, b) => a.priority - b.priority);
  const ordered: Entry[] = [];
  while (left.length > 0) {
    const equals = left.filter(({ priority }) => priority === left[0]!.priority);
    let point = draw * equals.reduce((sum, { weight }) => sum + weight, 0);
    const at = equals.findIndex(({ weight }) => (point -= weight) < 0);
    const [chosen] = left.splice(Math.max(at, 0), 1);
    ordered.push(chosen!);
    // Where the draw fell within the winner's share is itself a fair draw for the rest.
    if (at >= 0) draw = 1 + point / chosen!.weight;
  }
  return ordered;
}
