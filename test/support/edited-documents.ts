/** Finds the tokens of the tests' own documents, which have no escapes. */
const TOKEN = /"[^"]*"|\.\.\.|-?[\w.]+|\S/g;

export const tokensOf = (text: string): string[] => text.match(TOKEN) ?? [];

/** A document with one token dropped, doubled, replaced or added, in every way that `words` allow. */
export function* editsOf(text: string, words: readonly string[]): Generator<string> {
  const tokens = tokensOf(text);
  for (let at = 0; at < tokens.length; at++) {
    const put = (...others: string[]) =>
      [...tokens.slice(0, at), ...others, ...tokens.slice(at + 1)].join(' ');
    yield put();
    yield put(tokens[at], tokens[at]);
    for (const word of words) yield* [put(word), put(tokens[at], word)];
  }
}
