import { once } from 'node:events';
import { afterEach } from '@jest/globals';
import { createClient as createSseClient } from 'graphql-sse';
import { createClient as createWsClient } from 'graphql-ws';
import { WebSocket } from 'ws';
import { eventually } from '../support/eventually.js';

export const PROTOCOLS = ['ws', 'sse'] as const;

export interface Credentials {
  headers?: Record<string, string>;
  connectionParams?: Record<string, unknown>;
}

const cleanups: (() => unknown)[] = [];
afterEach(() => Promise.allSettled(cleanups.splice(0).map((cleanup) => cleanup())));

/** A real graphql-ws or graphql-sse client, which never retries and goes when the test ends. */
export function connect(protocol: 'ws' | 'sse', url: string, credentials: Credentials = {}) {
  const { headers, connectionParams } = credentials;
  const sockets: WebSocket[] = [];
  class Socket extends WebSocket {
    constructor(address: string, subprotocol: string) {
      super(address, subprotocol, { headers });
      sockets.push(this);
    }
  }
  const client =
    protocol === 'ws'
      ? createWsClient({ url, webSocketImpl: Socket, connectionParams, retryAttempts: 0 })
      : createSseClient({ url, headers, retryAttempts: 0 });
  cleanups.push(() => client.dispose());

  const subscribe = (query: string, variables?: Record<string, unknown>) => {
    const results: any[] = [];
    let ending: { error?: any } | undefined;
    const stop = client.subscribe(
      { query, variables },
      {
        next: (result: unknown) => results.push(result),
        // Either protocol's way to end with errors then looks alike to the tests.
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

/** A socket with no client library on it, for what such a library would not send or show. */
export async function openSocket(url: string, headers: Record<string, string> = {}) {
  const socket = new WebSocket(url, 'graphql-transport-ws', { headers });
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
