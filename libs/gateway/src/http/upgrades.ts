import { ServerResponse, type IncomingMessage, type Server } from 'node:http';
import type { Socket } from 'node:net';
import { Server as TlsServer } from 'node:tls';

export interface Upgrade {
  readonly socket: Socket;
  readonly head: Buffer;
}

/**
 * Node hands upgrade requests to listeners of their own, past all middleware. This sends those for
 * our path through the app as the GET requests that they are; the route then `take`s the socket.
 */
export class Upgrades {
  private readonly pending = new WeakMap<IncomingMessage, Upgrade>();

  listen(server: Server, path: string): void {
    server.on('upgrade', (request: IncomingMessage, socket: Socket, head: Buffer) => {
      const isOurs = [path, `${path}/`].includes(request.url?.split('?', 1)[0] ?? '');
      const isWebSocket = asksForWebSocket(request);
      if (isOurs && isWebSocket && request.method === 'GET') {
        this.pending.set(request, { socket, head });
        server.emit('request', request, responseOn(socket, request));
      } else if (isOurs || server.listenerCount('upgrade') === 1) {
        serveWithoutUpgrade(server, request, { socket, head });
      }
    });
  }

  has(request: IncomingMessage): boolean {
    return this.pending.has(request);
  }

  take(request: IncomingMessage, response: ServerResponse): Upgrade {
    const upgrade = this.pending.get(request) as Upgrade;
    this.pending.delete(request);
    response.detachSocket(upgrade.socket);
    return upgrade;
  }
}

function responseOn(socket: Socket, request: IncomingMessage): ServerResponse {
  const response = new ServerResponse(request);
  response.shouldKeepAlive = false;
  response.assignSocket(socket);
  response.on('finish', () => socket.destroySoon());
  socket.on('error', () => socket.destroy());
  return response;
}

/**
 * Serves the request as plain HTTP, as the server did before it had an upgrade listener. Java's HTTP
 * client, for one, asks for `h2c` with every request.
 */
function serveWithoutUpgrade(server: Server, request: IncomingMessage, upgrade: Upgrade): void {
  const { method, url, httpVersion, rawHeaders } = request;
  let text = `${method} ${url} HTTP/${httpVersion}\r\n`;
  for (let index = 0; index < rawHeaders.length; index += 2) {
    const name = rawHeaders[index];
    if (name.toLowerCase() !== 'upgrade') text += `${name}: ${rawHeaders[index + 1]}\r\n`;
  }
  upgrade.socket.unshift(Buffer.concat([Buffer.from(`${text}\r\n`, 'latin1'), upgrade.head]));
  server.emit(server instanceof TlsServer ? 'secureConnection' : 'connection', upgrade.socket);
}

export function asksForWebSocket({ headers }: IncomingMessage): boolean {
  return headers.upgrade?.toLowerCase() === 'websocket';
}
