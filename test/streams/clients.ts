import { once } from 'node:events';
import { ApolloClient, ApolloLink, HttpLink, InMemoryCache } from '@apollo/client';
import { PROTOCOL_ERRORS_SYMBOL, ServerError } from '@apollo/client/errors';
import { afterEach } from '@jest/globals';
import { parse } from 'graphql';
import { createClient as createSseClient } from 'graphql-sse';
import { createClient as createWsClient } from 'graphql-ws';
import { SubscriptionClient } from 'subscriptions-transport-ws';
import { WebSocket } from 'ws';
import { eventually } from '../support/eventually.js';

export const PROTOCOLS = ['ws', 'legacy-ws', 'sse', 'multipart'] as const;
export type Protocol = (typeof PROTOCOLS)[number];

export interface Credentials {
  headers?: Record<string, string>;
  connectionParams?: Record<string, unknown>;
}

interface Client {
  subscribe(
    operation: { query: string; variables?: Record<string, unknown> },
    sink: { next(result: any): void; error(error: unknown): void; complete(): void },
  ): () => void;
  dispose(): unknown;
}

const cleanups: (() => unknown)[] = [];
afterEach(() => Promise.allSettled(cleanups.splice(0).map((cleanup) => cleanup())));

/** A real client of that protocol, which never retries and goes when the test ends. */
export function connect(protocol: Protocol, url: string, credentials: Credentials = {}) {
  const { headers, connectionParams } = credentials;
  const sockets: WebSocket[] = [];
  class Socket extends WebSocket {
    constructor(address: string, subprotocol: string) {
      super(address, subprotocol, { headers });
      sockets.push(this);
    }
  }
  const clients: Record<Protocol, () => Client> = {
    ws: () => createWsClient({ url, webSocketImpl: Socket, connectionParams, retryAttempts: 0 }),
    'legacy-ws': () => legacyClient(new SubscriptionClient(url, { connectionParams }, Socket)),
    sse: () => createSseClient({ url, headers, retryAttempts: 0 }),
    multipart: () => apolloClient(new HttpLink({ uri: url, headers })),
  };
  const client = clients[protocol]();
  cleanups.push(() => client.dispose());

  const subscribe = (query: string, variables?: Record<string, unknown>) => {
    const results: any[] = [];
    let ending: { error?: any } | undefined;
    const stop = client.subscribe(
      { query, variables },
      {
        next: (result: unknown) => results.push(result),
        // Each protocol's way to end with errors then looks alike to the tests.
        error: (error: unknown) => {
          if (Array.isArray(error)) results.push({ errors: error });
          ending = Array.isArray(error) ? {} : { error };
        },
        complete: () => (ending = {}),
      },
    );
    const ended = () =>
      eventually(() => {
        if (!ending) throw new Error(`Still open after ${JSON.stringify(results).slice(0, 500)}`);
        return { results, codes: codesIn(results), ...ending };
      });
    return { results, stop, ended, isOpen: () => !ending };
  };
  return { subscribe, sockets };
}

function legacyClient(client: SubscriptionClient): Client {
  return {
    subscribe(operation, sink) {
      // The library tells an operation nothing when its socket closes.
      const forget = client.onDisconnected(() => sink.error(new Error('Disconnected')));
      const { unsubscribe } = client.request(operation).subscribe({
        next: sink.next,
        error: (error) => (forget(), sink.error([error])),
        complete: () => (forget(), sink.complete()),
      });
      return () => (forget(), unsubscribe());
    },
    dispose() {
      client.close();
      // The library leaves this timer running if the socket closed by itself.
      (client as any).clearCheckConnectionInterval();
    },
  };
}

/** Apollo Client's link alone, so that results come as they were sent. */
function apolloClient(link: HttpLink): Client {
  const client = new ApolloClient({ link, cache: new InMemoryCache() });
  const stops: (() => void)[] = [];
  return {
    subscribe({ query, variables }, sink) {
      const stream = ApolloLink.execute(
        link,
        { query: parse(query), variables },
        { client },
      ).subscribe({
        next(result: any) {
          const fatal = result.extensions?.[PROTOCOL_ERRORS_SYMBOL];
          sink.next(fatal ? { errors: fatal.errors } : result);
        },
        error: (error) =>
          sink.error(ServerError.is(error) ? JSON.parse(error.bodyText).errors : error),
        complete: sink.complete,
      });
      stops.push(() => stream.unsubscribe());
      return stops.at(-1)!;
    },
    dispose: () => stops.forEach((stop) => stop()),
  };
}

/** A socket with no client library on it, for what such a library would not send or show. */
export async function openSocket(
  url: string,
  headers: Record<string, string> = {},
  protocols = ['graphql-transport-ws'],
) {
  const socket = new WebSocket(url, protocols, { headers });
  const received: string[] = [];
  socket.on('message', (data) => received.push(String(data)));
  const closed = new Promise<[number, string]>((resolve) => {
    socket.on('close', (code, reason) => resolve([code, String(reason)]));
  });
  await once(socket, 'open');
  cleanups.push(() => socket.terminate());
  const send = (...messages: unknown[]) => {
    for (const one of messages) socket.send(typeof one === 'string' ? one : JSON.stringify(one));
  };
  return { socket, received, closed, send };
}

export const INIT = { type: 'connection_init' };
export const subscribeTo = (query: string, id = '1') => ({
  id,
  type: 'subscribe',
  payload: { query },
});

function codesIn(results: any[]): string[] {
  return results.flatMap(({ errors = [] }) => errors.map((error: any) => error.extensions?.code));
}
