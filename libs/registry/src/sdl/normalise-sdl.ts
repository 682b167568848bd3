import { GraphQLError, Lexer, Source, type Token, TokenKind } from 'graphql';

/**
 * Blanks out the two forms that HotChocolate writes and graphql-js refuses: `@delegate()` and
 * `extend schema @x { }`. Every other character keeps its line and column.
 */
export function normaliseSdl(sdl: string): string {
  if (!/[({][\s,]*[)}#]/.test(sdl)) return sdl;
  let result = '';
  for (const position of emptyBracketPositions(sdl)) {
    result += `${sdl.slice(result.length, position)} `;
  }
  return result + sdl.slice(result.length);
}

function* emptyBracketPositions(sdl: string): Generator<number> {
  let depth = 0;
  let previous: Token | undefined;
  // Whether the tokens so far end in a directive, and whether they did at the last opening bracket.
  let afterDirective = false;
  let openedAfterDirective = false;
  let inDirectiveArguments = false;

  for (const token of tokensOf(sdl)) {
    const { kind } = token;
    if (kind === TokenKind.PAREN_L || kind === TokenKind.BRACE_L) {
      openedAfterDirective = afterDirective;
      if (depth++ === 0) inDirectiveArguments = afterDirective && kind === TokenKind.PAREN_L;
      afterDirective = false;
    } else if (kind === TokenKind.PAREN_R || kind === TokenKind.BRACE_R) {
      depth--;
      const isEmpty =
        kind === TokenKind.PAREN_R
          ? previous?.kind === TokenKind.PAREN_L
          : previous?.kind === TokenKind.BRACE_L && depth === 0;
      if (previous && isEmpty && openedAfterDirective) yield* [previous.start, token.start];
      afterDirective = depth === 0 && inDirectiveArguments;
    } else {
      afterDirective = kind === TokenKind.NAME && previous?.kind === TokenKind.AT;
    }
    previous = token;
  }
}

/** Stops at the first lexical error, which is the parser's to report. */
function* tokensOf(sdl: string): Generator<Token> {
  const lexer = new Lexer(new Source(sdl));
  try {
    while (lexer.advance().kind !== TokenKind.EOF) yield lexer.token;
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
  }
}
