import { createClient as createSseClient } from 'graphql-sse';
import { createClient as createSocketClient } from 'graphql-ws';
import { SubscriptionClient } from 'subscriptions-transport-ws';
import { WebSocket } from 'ws';
import { readReply, type TestGateway } from '../support/gateway.js';

type Headers = Record<string, string>;
/** Sends one operation, and gives the first result or what the client library makes of a request error. */
type Send = (gateway: TestGateway, query: string, headers?: Headers) => Promise<any>;

export async function get(gateway: TestGateway, params: Record<string, unknown>, headers = {}) {
  const url = new URL(gateway.url);
  for (const [name, value] of Object.entries(params)) {
    url.searchParams.set(name, typeof value === 'string' ? value : JSON.stringify(value));
  }
  return readReply(await fetch(url, { headers }));
}

function socketWith(headers?: Headers) {
  return class extends WebSocket {
    constructor(url: string, protocol: string) {
      super(url, protocol, { headers });
    }
  };
}

export function socketClient(gateway: TestGateway, headers: Headers = {}) {
  return createSocketClient({
    url: gateway.url.replace('http', 'ws'),
    retryAttempts: 0,
    webSocketImpl: socketWith(headers),
  });
}

export const overSocket: Send = async (gateway, query, headers) => {
  const client = socketClient(gateway, headers);
  try {
    return (await client.iterate({ query }).next()).value;
  } catch (error: any) {
    return Array.isArray(error) ? { errors: error } : { handshakeError: error.message };
  } finally {
    await Promise.resolve(client.dispose()).catch(() => undefined);
  }
};

const overLegacySocket: Send = (gateway, query, headers) => {
  const client = new SubscriptionClient(gateway.url, {}, socketWith(headers));
  return new Promise((resolve) => {
    client.onError((error) => resolve({ handshakeError: error.message }));
    client
      .request({ query })
      .subscribe({ next: resolve, error: (error) => resolve({ errors: [error] }) });
  }).finally(() => client.close());
};

const overSse: Send = async (gateway, query, headers) => {
  const client = createSseClient({ url: gateway.url, retryAttempts: 0, headers });
  try {
    return (await client.iterate({ query }).next()).value;
  } catch (error: any) {
    return await error.response.json();
  } finally {
    client.dispose();
  }
};

/** Batches need `Http.Batching`. */
export const TRANSPORTS: [string, Send][] = [
  ['POST', (gateway, query, headers) => gateway.query(query, undefined, headers)],
  ['GET', async (gateway, query, headers) => (await get(gateway, { query }, headers)).body],
  [
    'a batch',
    async (gateway, query, headers) => (await gateway.post([{ query }], headers)).body[0],
  ],
  ['SSE', overSse],
  ['a WebSocket', overSocket],
  ['a legacy WebSocket', overLegacySocket],
];
