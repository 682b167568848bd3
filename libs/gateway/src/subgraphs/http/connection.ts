import { channel } from 'node:diagnostics_channel';
import { Client, type Dispatcher } from 'undici';
import type { HeaderLines } from './request-headers.js';

const requestCreated = channel('undici:request:create');

/**
 * One connection to a subgraph. OpenTelemetry's instrumentation of undici appends `traceparent` and
 * the like to each request, and a subgraph that gets two drops the trace. So what it appends
 * replaces our header of that name: its span is a child of ours.
 */
export class Connection extends Client {
  readonly openedAt = performance.now();

  override dispatch(
    options: Dispatcher.DispatchOptions,
    handler: Dispatcher.DispatchHandler,
  ): boolean {
    if (!requestCreated.hasSubscribers) return super.dispatch(options, handler);
    // undici announces the request during this call, so this listener sees only ours, and sees it last.
    const listener = (message: unknown): void => {
      const { request } = message as { request: { headers: HeaderLines } };
      request.headers = withoutReplaced(request.headers, options.headers as HeaderLines);
    };
    requestCreated.subscribe(listener);
    try {
      return super.dispatch(options, handler);
    } finally {
      requestCreated.unsubscribe(listener);
    }
  }
}

/** Of a header that has more lines than we gave it, drops ours, which come first. */
function withoutReplaced(lines: HeaderLines, ours: HeaderLines): HeaderLines {
  const [names, ourNames] = [lines, ours].map((all) =>
    all.filter((_text, index) => index % 2 === 0).map((name) => name.toLowerCase()),
  );
  const count = (name: string, among: string[]): number =>
    among.filter((one) => one === name).length;
  return names.flatMap((name, index) => {
    const given = count(name, ourNames);
    const isReplaced = count(name, names) > given && count(name, names.slice(0, index)) < given;
    return isReplaced ? [] : lines.slice(2 * index, 2 * index + 2);
  });
}
