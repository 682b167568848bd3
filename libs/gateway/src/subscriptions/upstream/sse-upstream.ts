import { Client, type Dispatcher } from 'undici';
import { encodeRequest, SubgraphFailure } from '../../../../executor/src/index.js';
import type { SubgraphCall } from '../../plugins/index.js';
import {
  callFailure,
  parseJson,
  parseReply,
  replyTooLarge,
  timedOut,
  toHeaderLines,
  type CallSettings,
} from '../../transport/index.js';
import { pullEvents, StreamRefused } from './pull-events.js';
import { sseEvents } from './sse-events.js';
import type { Unsubscribe, UpstreamListener } from './upstream.js';

const OWN_HEADERS = ['content-type', 'application/json', 'accept', 'text/event-stream'];

/** Subscribes by graphql-sse in its distinct connections mode: one connection for each stream. */
export function subscribeBySse(
  call: SubgraphCall,
  url: string,
  settings: CallSettings,
  listener: UpstreamListener,
): Unsubscribe {
  const { origin, pathname, search } = new URL(url.replace(/^ws/i, 'http'));
  const connection = new Client(origin, {
    connect: settings.tls,
    headersTimeout: 0,
    bodyTimeout: 0,
  });
  const stop = pullEvents(() => events(connection, pathname + search, call, settings), listener);
  return () => {
    stop();
    void connection.destroy();
  };
}

async function* events(
  connection: Client,
  path: string,
  { fetch, headers }: SubgraphCall,
  { timeout, maxReplyBytes }: CallSettings,
): AsyncGenerator<unknown> {
  const { subgraph, exactNumbers } = fetch;
  const tooLarge = (): Error => replyTooLarge(subgraph, maxReplyBytes);
  const deadline = setTimeout(() => void connection.destroy(timedOut(subgraph, timeout)), timeout);
  let reply: Dispatcher.ResponseData | undefined;
  try {
    reply = await connection.request({
      method: 'POST',
      path,
      headers: [...OWN_HEADERS, ...toHeaderLines(headers)],
      body: encodeRequest(fetch),
    });
    if (!String(reply.headers['content-type']).startsWith('text/event-stream')) {
      const body = await readWhole(reply.body, maxReplyBytes, tooLarge);
      const whole = { status: reply.statusCode, headers: [], body };
      throw new StreamRefused(parseReply(subgraph, whole, exactNumbers));
    }
    clearTimeout(deadline);
    for await (const { name, data } of sseEvents(reply.body, maxReplyBytes, tooLarge)) {
      if (name === 'complete') return;
      if (name === 'next' || name === '') yield parseJson(data, exactNumbers);
    }
    throw new Error('the stream ended with no "complete" event');
  } catch (error) {
    if (error instanceof SubgraphFailure || error instanceof StreamRefused) throw error;
    throw callFailure(reply ? 'SUBGRAPH_CONNECTION_LOST' : 'SUBGRAPH_UNAVAILABLE', subgraph, error);
  } finally {
    clearTimeout(deadline);
  }
}

async function readWhole(
  body: AsyncIterable<Buffer>,
  maxBytes: number,
  tooLarge: () => Error,
): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
