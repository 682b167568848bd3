export interface SseEvent {
  readonly name: string;
  readonly data: string;
}

const LINE_END = /\r\n|\r|\n/;

/**
 * Splits a text/event-stream body into events, by the WHATWG's rules but one: a named event with no
 * `data` field counts, since graphql-sse may send `complete` so. Throws `tooLarge()` for an event
 * past `maxLength`.
 */
export async function* sseEvents(
  body: AsyncIterable<Uint8Array>,
  maxLength: number,
  tooLarge: () => Error,
): AsyncGenerator<SseEvent> {
  const decoder = new TextDecoder();
  let unfinishedLine = '';
  let endedInCr = false;
  let name = '';
  let data: string | undefined;
  for await (const chunk of body) {
    const text = decoder.decode(chunk, { stream: true });
    if (text === '') continue;
    // A CRLF that is cut in two is still one line end.
    const lines = text.slice(endedInCr && text.startsWith('\n') ? 1 : 0).split(LINE_END);
    endedInCr = text.endsWith('\r');
    lines[0] = unfinishedLine + lines[0];
    unfinishedLine = lines.pop() ?? '';
    for (const line of lines) {
      const [field, value] = fieldOf(line);
      if (line === '') {
        if (name !== '' || data !== undefined) yield { name: name || 'message', data: data ?? '' };
        name = '';
        data = undefined;
      } else if (field === 'event') {
        name = value;
      } else if (field === 'data') {
        data = data === undefined ? value : `${data}\n${value}`;
        if (data.length > maxLength) throw tooLarge();
      }
    }
    if (unfinishedLine.length + (data?.length ?? 0) > maxLength) throw tooLarge();
  }
}

function fieldOf(line: string): [name: string, value: string] {
  const colon = line.indexOf(':');
  if (colon < 0) return [line, ''];
  return [line.slice(0, colon), line.slice(colon + (line[colon + 1] === ' ' ? 2 : 1))];
}
