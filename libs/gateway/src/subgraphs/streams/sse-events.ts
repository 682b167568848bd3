export interface SseEvent {
  readonly name: string;
  readonly data: string;
}

/** Splits a text/event-stream body into events. Throws `tooLarge()` for one past `maxLength`. */
export async function* sseEvents(
  body: AsyncIterable<Uint8Array>,
  maxLength: number,
  tooLarge: () => Error,
): AsyncGenerator<SseEvent> {
  const decoder = new TextDecoder();
  let unfinishedLine = '';
  let name = '';
  let data: string | undefined;
  for await (const chunk of body) {
    const lines = decoder.decode(chunk, { stream: true }).split('\n');
    lines[0] = unfinishedLine + lines[0];
    unfinishedLine = lines.pop() ?? '';
    for (const line of lines.map((text) => text.trimEnd())) {
      if (line === '') {
        if (name !== '' || data !== undefined) yield { name, data: data ?? '' };
        name = '';
        data = undefined;
      } else if (line.startsWith('event:')) {
        name = line.slice('event:'.length).trimStart();
      } else if (line.startsWith('data:')) {
        data = (data === undefined ? '' : `${data}\n`) + line.slice('data:'.length).trimStart();
        if (data.length > maxLength) throw tooLarge();
      }
    }
    if (unfinishedLine.length + (data?.length ?? 0) > maxLength) throw tooLarge();
  }
}
