/** Finds the word that a misspelt one was meant to be. */

/** Insertions, deletions, changes and swaps of neighbours that turn `a` into `b`. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const above = rows[i - 1]!;
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const changed = above[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1);
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row.push(
        Math.min(above[j]! + 1, row[j - 1]! + 1, changed, isSwap ? rows[i - 2]![j - 2]! + 1 : Infinity),
      );
    }
    rows.push(row);
  }
  return rows[a.length]![b.length]!;
}

const fold = (word: string): string => word.toLowerCase().replace(/[\s_-]/g, "");

/** A clause to end a message with, or "" when no known word is near enough. */
export function didYouMean(word: string, known: readonly string[]): string {
  const typed = fold(word);
  let best: { word: string; distance: number } | undefined;
  for (const candidate of known) {
    const meant = fold(candidate);
    const tolerance = meant.length > 4 ? 2 : 1;
    const isPrefix = typed.length >= 3 && (meant.startsWith(typed) || typed.startsWith(meant));
    const edits = Math.abs(typed.length - meant.length) > tolerance ? Infinity : editDistance(typed, meant);
    const distance = isPrefix ? Math.min(edits, tolerance) : edits;
    if (distance <= tolerance && distance < (best?.distance ?? Infinity))
      best = { word: candidate, distance };
  }
  return best ? `; did you mean "${best.word}"?` : "";
}
