/** Receives one stream of events from a subgraph. Nothing follows `complete`, `refuse` or `fail`. */
export interface UpstreamListener {
  /** `bytes` is the event's size, if it was pushed. A source that can wait awaits the result. */
  next(event: unknown, bytes: number): Promise<void> | undefined;
  complete(): void;
  /** The subgraph ended the stream with a response that holds its own errors. */
  refuse(response: unknown): void;
  fail(error: unknown): void;
}

/** Ends a stream. Its listener hears no more. */
export type Unsubscribe = () => void;
