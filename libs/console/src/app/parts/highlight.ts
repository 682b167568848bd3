import { h, type Child } from '../core/dom.js';

const KEYWORDS = 'type|interface|union|enum|input|scalar|extend|schema|directive|fragment';
const TOKENS = new RegExp(
  [
    String.raw`(?<comment>#.*)`,
    String.raw`(?<string>"""[^]*?(?:(?<!\\)"""|$)|"(?:\\.|[^"\\\n])*"?)`,
    String.raw`(?<directive>[@$]\w+)`,
    String.raw`(?<keyword>\b(?:${KEYWORDS}|query|mutation|subscription|implements|on)(?= [^:]))`,
    String.raw`(?<type>\b[A-Z]\w*)`,
    String.raw`\w+|\s+|[^]`,
  ].join('|'),
  'g',
);
const MAX_HIGHLIGHTED_LENGTH = 300_000;

/** The lines of a GraphQL text, numbered as GraphQL does, each a list of nodes and strings. */
export function highlightLines(source: string): Child[][] {
  const text = source.trimEnd().replace(/\r\n?/g, '\n');
  if (text.length > MAX_HIGHLIGHTED_LENGTH) return text.split('\n').map((line) => [line]);
  const lines: Child[][] = [[]];
  for (const { 0: token, groups = {} } of text.matchAll(TOKENS)) {
    const kind = Object.keys(groups).find((name) => groups[name] !== undefined);
    token.split('\n').forEach((piece, index) => {
      if (index > 0) lines.push([]);
      lines[lines.length - 1].push(kind ? h(`span.token-${kind}`, piece) : piece);
    });
  }
  return lines;
}
