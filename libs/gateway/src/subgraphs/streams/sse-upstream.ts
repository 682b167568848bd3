import type { Dispatcher } from 'undici';
import { encodeRequest, SubgraphFailure } from '../../../../executor/src/index.js';
import { readWhole, type SubgraphCall } from '../../core/index.js';
import { callFailure, responseTooLarge, timedOut } from '../call-failure.js';
import type { CallSettings } from '../http/call-settings.js';
import { Connection } from '../http/connection.js';
import { parseJson, parseResponse } from '../http/http-response.js';
import { toHeaderLines } from '../http/request-headers.js';
import { Route } from '../http/route.js';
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
  const route = new Route(url, settings);
  const connection = new Connection(route.origin, route.clientOptions);
  const stop = pullEvents(() => events(connection, route, call, settings), listener);
  return () => {
    stop();
    void connection.destroy();
  };
}

async function* events(
  connection: Connection,
  route: Route,
  { fetch, headers }: SubgraphCall,
  { timeout, maxReplyBytes }: CallSettings,
): AsyncGenerator<unknown> {
  const { subgraph, exactNumbers } = fetch;
  const tooLarge = (): Error => responseTooLarge(subgraph, maxReplyBytes);
  const deadline = setTimeout(() => void connection.destroy(timedOut(subgraph, timeout)), timeout);
  let response: Dispatcher.ResponseData | undefined;
  try {
    response = await connection.request({
      method: 'POST',
      path: route.path,
      headers: route.withDefaults([...OWN_HEADERS, ...toHeaderLines(headers)]),
      body: encodeRequest(fetch),
    });
    if (!isEventStream(response)) {
      const body = await readWhole(response.body, maxReplyBytes, tooLarge);
      const { location } = response.headers;
      const lines = location ? ['location', String(location)] : [];
      const whole = {
        status: response.statusCode,
        headers: lines.map((it) => Buffer.from(it)),
        body,
      };
      throw new StreamRefused(parseResponse(subgraph, whole, exactNumbers));
    }
    clearTimeout(deadline);
    for await (const { name, data } of sseEvents(response.body, maxReplyBytes, tooLarge)) {
      if (name === 'complete') return;
      // Some servers name no event, and keep the stream alive with empty ones.
      if ((name === 'next' || name === 'message') && data !== '')
        yield parseJson(data, exactNumbers);
    }
    throw new Error('the stream ended with no "complete" event');
  } catch (error) {
    if (error instanceof SubgraphFailure || error instanceof StreamRefused) throw error;
    throw callFailure(
      response ? 'SUBGRAPH_CONNECTION_LOST' : 'SUBGRAPH_UNAVAILABLE',
      subgraph,
      error,
    );
  } finally {
    clearTimeout(deadline);
  }
}

function isEventStream({ statusCode, headers }: Dispatcher.ResponseData): boolean {
  return statusCode === 200 && /^text\/event-stream\s*(;|$)/i.test(String(headers['content-type']));
}
