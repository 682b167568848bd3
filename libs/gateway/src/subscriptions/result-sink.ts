import type { GraphQLFormattedError } from 'graphql';

/** Where one operation's results go, whichever way its client is connected. */
export interface ResultSink {
  /** Takes a result as JSON. */
  next(result: string): void;
  /** Ends the operation with errors. */
  error(errors: readonly GraphQLFormattedError[]): void;
  complete(): void;
}

export function codedError(code: string, message: string): GraphQLFormattedError {
  return { message, extensions: { code } };
}

export function tooSlow(maxBytes: number): GraphQLFormattedError {
  const message = `Over ${maxBytes} bytes of events are waiting (Subscriptions.MaxBufferedBytes).`;
  return codedError('SLOW_CONSUMER', message);
}
