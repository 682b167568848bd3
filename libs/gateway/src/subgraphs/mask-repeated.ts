/** An escaped line end is no part of the word that follows it. */
const ESCAPE_OR_WORD = /\\[nrt]|([\p{L}\p{N}]{4,})/gu;

/**
 * Hides what `text` repeats of the values in `secrets`. It goes word by word, so that a value is
 * found even if it was escaped or cut short.
 */
export function maskRepeated(text: string, secrets: unknown): string {
  const values = new Set([secrets]);
  const leaves: (string | number)[] = [];
  // A set's iterator visits what is added meanwhile.
  for (const value of values) {
    if (typeof value === 'string' || typeof value === 'number') leaves.push(value);
    else if (typeof value === 'object' && value !== null) {
      for (const member of Object.values(value)) values.add(member);
    }
  }
  const secret = leaves.join(' ');
  return text.replace(ESCAPE_OR_WORD, (match, word?: string) =>
    word && secret.includes(word) ? '***' : match,
  );
}
