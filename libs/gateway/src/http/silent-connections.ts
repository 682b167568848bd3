import type { Server, Socket } from 'node:net';
import { Server as TlsServer } from 'node:tls';
import { Injectable, type BeforeApplicationShutdown } from '@nestjs/common';

/**
 * Browsers and pools open connections ahead of need. Node does not count one that has never sent
 * a request as idle, so a closing server would wait for it.
 */
@Injectable()
export class SilentConnections implements BeforeApplicationShutdown {
  private readonly sockets = new Set<Socket>();

  watch(server: Server): void {
    server.on(server instanceof TlsServer ? 'secureConnection' : 'connection', (socket: Socket) => {
      // A socket comes here again each time that its offer to upgrade is declined.
      if (this.sockets.has(socket)) return;
      this.sockets.add(socket);
      socket.once('close', () => this.sockets.delete(socket));
    });
  }

  /** Nest closes the server straight after this hook. */
  beforeApplicationShutdown(): void {
    for (const socket of this.sockets) if (socket.bytesRead === 0) socket.destroy();
  }
}
