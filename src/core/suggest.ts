import { distance } from 'fastest-levenshtein';

/** Bounds the time that a failed look-up spends among a million table names. */
const MAX_CANDIDATES = 20_000;
/** With more changes than this, a name is another word rather than a slip. */
const MAX_EDITS = 2;
const CHARACTERS_PER_EDIT = 3;

/** A tail for a message about an unknown name: "; did you mean `Name`?", or nothing. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const wanted = name.toLowerCase();
  let best: string | undefined;
  const allowedEdits = Math.min(MAX_EDITS, Math.floor(name.length / CHARACTERS_PER_EDIT));
  let bestDistance = allowedEdits + 1;
  let seen = 0;
  for (const candidate of candidates) {
    if (++seen > MAX_CANDIDATES) break;
    if (Math.abs(candidate.length - name.length) >= bestDistance) continue;
    const lowered = candidate.toLowerCase();
    if (bestDistance === 1 && lowered !== wanted) continue;
    const edits = distance(wanted, lowered);
    if (edits < bestDistance) {
      best = candidate;
      bestDistance = edits;
    }
  }
  if (best === undefined) return '';
  const needsBackticks = bestDistance === 0 && best !== wanted;
  return `; did you mean \`${best}\`?${needsBackticks ? ' Only backticks keep capital letters in a name' : ''}`;
}
