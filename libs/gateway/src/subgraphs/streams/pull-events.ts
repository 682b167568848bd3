import type { Unsubscribe, UpstreamListener } from './upstream.js';

/** Thrown by a source whose subgraph responded with errors in place of a stream. */
export class StreamRefused extends Error {
  constructor(readonly response: unknown) {
    super('The subgraph refused the subscription.');
  }
}

/** Feeds a listener from a source that waits while the listener is busy. */
export function pullEvents(
  open: () => AsyncIterable<unknown> | Promise<AsyncIterable<unknown>>,
  listener: UpstreamListener,
  toEvent: (value: unknown) => unknown = (value) => value,
): Unsubscribe {
  let stopped = false;
  let iterator: AsyncIterator<unknown> | undefined;

  // Not `for await`, which could release the source only when its next event came.
  const pull = async (): Promise<void> => {
    iterator = (await open())[Symbol.asyncIterator]();
    if (stopped) return release(iterator);
    while (!stopped) {
      const step = await iterator.next();
      if (stopped) return;
      if (step.done) return listener.complete();
      await listener.next(toEvent(step.value), 0);
    }
  };
  pull().catch((error: unknown) => {
    if (stopped) return;
    if (error instanceof StreamRefused) listener.refuse(error.response);
    else listener.fail(error);
  });

  return () => {
    stopped = true;
    if (iterator) void release(iterator);
  };
}

async function release(iterator: AsyncIterator<unknown>): Promise<void> {
  try {
    await iterator.return?.();
  } catch {
    // The subscription is over: nobody is left to tell.
  }
}
