/** Strings, arguments' brackets, braces, an inline fragment's head, spaces, and all else. */
const TOKENS = /"(?:\\.|[^"\\])*"|[(){}]|\.\.\. ?on \w+|\s+|[^\s"(){}]+|"/g;

/** Gives each field of a step's query a line. With its placeholders, no GraphQL parser reads it. */
export function indentQuery(query: string): string {
  const lines: string[] = [];
  let line = '';
  let depth = 0;
  let openBrackets = 0;
  const endLine = (): void => {
    if (line.trim()) lines.push('  '.repeat(depth) + line.trim());
    line = '';
  };
  for (const token of query.match(TOKENS) ?? []) {
    if (token === '(') openBrackets++;
    if (openBrackets > 0) {
      line += token;
      if (token === ')') openBrackets--;
    } else if (token === '{') {
      line = `${line.trimEnd()} {`;
      endLine();
      depth++;
    } else if (token === '}') {
      endLine();
      depth = Math.max(0, depth - 1);
      line = token;
      endLine();
    } else if (!token.trim()) {
      line += ' ';
    } else {
      if (depth > 0 && !token.startsWith('@') && !/: ?$/.test(line)) endLine();
      line += token;
    }
  }
  endLine();
  return lines.join('\n');
}
