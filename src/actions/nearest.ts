function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++)
      next.push(Math.min(next[j]! + 1, row[j + 1]! + 1, row[j]! + Number(a[i] !== b[j])));
    row = next;
  }
  return row[b.length]!;
}

/** The one of `known` that a mistyped word most likely meant. */
export function nearest(word: string, known: readonly string[]): string {
  const typed = word.slice(0, 64).toLowerCase();
  const distances = known.map((name) => editDistance(typed, name.toLowerCase()));
  return known[distances.indexOf(Math.min(...distances))]!;
}
