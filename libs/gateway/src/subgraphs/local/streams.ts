/**
 * Maps and filters a stream. Unlike a generator, it passes `return` on at once, even while a
 * `next` is waiting for an event that may never come.
 */
export function transformStream<In, Out>(
  source: AsyncIterator<In>,
  transform: (value: In) => Out[] | Promise<Out[]>,
): AsyncIterableIterator<Out> {
  return {
    async next() {
      for (;;) {
        const step = await source.next();
        if (step.done) return { done: true, value: undefined };
        const kept = await transform(step.value);
        if (kept.length > 0) return { done: false, value: kept[0] };
      }
    },
    async return() {
      await source.return?.();
      return { done: true, value: undefined };
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}

export function streamOf<Value>(value: Value): AsyncIterableIterator<Value> {
  const values = [value].values();
  return transformStream({ next: () => Promise.resolve(values.next()) }, (only) => [only]);
}

type Filter = (
  payload: unknown,
  variables: unknown,
  context: unknown,
) => boolean | Promise<boolean>;

/** Applies the `filter` of a `@Subscription()`, which Nest leaves to the driver. */
export function subscriptionWithFilter(
  resolver: unknown,
  filter: Filter,
  // eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- as Nest declares it
  createSubscribe: Function,
): (...args: unknown[]) => Promise<AsyncIterableIterator<unknown>> {
  type Subscribe = (...args: unknown[]) => Promise<AsyncIterable<unknown>>;
  const subscribe = (createSubscribe as () => Subscribe)();
  return async (...args) => {
    const [, variables, context] = args;
    const events = await subscribe(...args);
    return transformStream(events[Symbol.asyncIterator](), async (payload) =>
      (await filter.call(resolver, payload, variables, context)) ? [payload] : [],
    );
  };
}
