import type { Server, Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Server as TlsServer } from 'node:tls';
import { Injectable, type BeforeApplicationShutdown } from '@nestjs/common';
import { OperationsInFlight } from '../pipeline/index.js';

const BACKLOG_POLL_MS = 20;

/** Prepares connections for `server.close()`, which would wait for unused ones and cut off slow readers. */
@Injectable()
export class ClientConnections implements BeforeApplicationShutdown {
  private readonly sockets = new Set<Socket>();

  constructor(private readonly inFlight: OperationsInFlight) {}

  watch(server: Server): void {
    server.on(server instanceof TlsServer ? 'secureConnection' : 'connection', (socket: Socket) => {
      // A socket comes here again each time that its request to upgrade is declined.
      if (this.sockets.has(socket)) return;
      this.sockets.add(socket);
      socket.once('close', () => this.sockets.delete(socket));
    });
  }

  /** Nest closes the server straight after this hook. */
  async beforeApplicationShutdown(): Promise<void> {
    await this.untilResponsesAreSent();
    // Browsers and pools open connections ahead of need, and Node would wait for them.
    for (const socket of this.sockets) if (socket.bytesRead === 0) socket.destroy();
  }

  /** Node drops a connection whose response has ended, even if most of it is still unsent. */
  private async untilResponsesAreSent(): Promise<void> {
    let sending = [...this.sockets].filter(hasBacklog);
    while (sending.length > 0 && performance.now() < this.inFlight.drainDeadline) {
      await sleep(BACKLOG_POLL_MS);
      sending = sending.filter(hasBacklog);
    }
  }
}

function hasBacklog(socket: Socket): boolean {
  return !socket.destroyed && socket.writableLength > 0;
}
