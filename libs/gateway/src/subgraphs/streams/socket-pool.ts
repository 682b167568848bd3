import { stringifyExactJson, type SubgraphRequest } from '../../../../executor/src/index.js';
import { TRACING_HEADERS } from '../http/request-headers.js';
import { SubgraphSocket, type SocketTarget } from './subgraph-socket.js';
import type { Unsubscribe, UpstreamListener } from './upstream.js';

/** Stays within what servers allow on one connection, and bounds what one lost socket ends. */
const STREAMS_PER_SOCKET = 100;

/** Lets subscriptions share a socket only if they have the same URL, headers and parameters. */
export class SocketPool {
  private readonly socketsByIdentity = new Map<string, Set<SubgraphSocket>>();

  subscribe(target: SocketTarget, fetch: SubgraphRequest, listener: UpstreamListener): Unsubscribe {
    return this.socketFor(target).subscribe(fetch, listener);
  }

  private socketFor(target: SocketTarget): SubgraphSocket {
    const identity = identityOf(target);
    const sockets = this.socketsByIdentity.get(identity) ?? new Set();
    for (const socket of sockets) if (socket.streamCount < STREAMS_PER_SOCKET) return socket;
    const opened = new SubgraphSocket(target, () => {
      sockets.delete(opened);
      if (sockets.size === 0) this.socketsByIdentity.delete(identity);
    });
    this.socketsByIdentity.set(identity, sockets.add(opened));
    return opened;
  }
}

function identityOf({ subgraph, url, headers, connectionParams }: SocketTarget): string {
  const credentials = Object.entries(headers).filter(([name]) => !TRACING_HEADERS.has(name));
  return stringifyExactJson([subgraph, url, credentials, connectionParams]);
}
