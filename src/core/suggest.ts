import { distance } from 'fastest-levenshtein';

/** Bounds the time that a failed look-up spends among a million table names. */
const MAX_CANDIDATES = 20_000;

/** A tail for a message about an unknown name: "; did you mean `Name`?", or nothing. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const wanted = name.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.min(2, Math.floor(name.length / 3)) + 1;
  let seen = 0;
  for (const candidate of candidates) {
    if (++seen > MAX_CANDIDATES) break;
    const edits = distance(wanted, candidate.toLowerCase());
    if (edits < bestDistance) {
      best = candidate;
      bestDistance = edits;
    }
  }
  if (best === undefined) return '';
  const needsBackticks = bestDistance === 0 && best !== wanted;
  return `; did you mean \`${best}\`?${needsBackticks ? ' Only backticks keep capital letters in a name' : ''}`;
}
