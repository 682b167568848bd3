import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { DEPRECATED_GRAPHQL_WS_PROTOCOL, handleProtocols } from 'graphql-ws';
import { WebSocketServer, type WebSocket } from 'ws';

export { ClientSocket } from './client-socket.js';

/** Completes the handshake. `onOpen` is not called if it is malformed, or the client has left. */
export function acceptSocket(
  upgrade: { request: IncomingMessage; socket: Duplex; head: Buffer },
  maxPayload: number,
  onOpen: (socket: WebSocket) => void,
): void {
  // Such a server holds nothing but its options, so one is made per upgrade and follows settings edits.
  const server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    handleProtocols: chooseProtocol,
    maxPayload,
  });
  server.handleUpgrade(upgrade.request, upgrade.socket, upgrade.head, onOpen);
}

/** The legacy protocol only for a client that offers no better. */
function chooseProtocol(offered: Set<string>): string | false {
  const legacy = DEPRECATED_GRAPHQL_WS_PROTOCOL;
  return handleProtocols(offered) || (offered.has(legacy) && legacy);
}
