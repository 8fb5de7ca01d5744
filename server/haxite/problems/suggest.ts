import { distance } from 'fastest-levenshtein';

/** Gives ` Did you mean "x"?` for the known name closest to `name`, or '' when none is close. */
export function didYouMean(name: string, known: Iterable<string>): string {
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(name.length / 4)) + 1;
  for (const candidate of known) {
    const edits = distance(name.toLowerCase(), candidate.toLowerCase());
    if (candidate !== name && edits < bestDistance && edits < name.length) {
      best = candidate;
      bestDistance = edits;
    }
  }
  return best === undefined ? '' : ` Did you mean "${best}"?`;
}
