import type { ConnectionOptions } from 'node:tls';
import { buildConnector, Client } from 'undici';

/**
 * Keep-alive connections to one origin, lent one call at a time. Unlike undici's own pool it can
 * promise a fresh socket and drop one that is still connecting. It lends the most recently used
 * first, so that after a burst the spare ones run into their idle timeout.
 */
export class ConnectionPool {
  private readonly idle: Client[] = [];
  private readonly options: Client.Options;
  private closed = false;

  constructor(
    private readonly origin: string,
    tls?: ConnectionOptions,
  ) {
    // Each call has one deadline for everything, so undici's own timers are off.
    const connect = buildConnector({ ...tls, timeout: 0 });
    this.options = { connect, headersTimeout: 0, bodyTimeout: 0 };
  }

  take(): Client {
    return this.idle.pop() ?? this.takeFresh();
  }

  takeFresh(): Client {
    const connection = new Client(this.origin, this.options);
    connection.on('disconnect', () => {
      const position = this.idle.indexOf(connection);
      if (position >= 0) this.idle.splice(position, 1);
    });
    return connection;
  }

  giveBack(connection: Client): void {
    if (this.closed) void connection.close();
    else this.idle.push(connection);
  }

  /** Calls under way finish, and calls that come later still work: neither keeps its socket. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.all(this.idle.splice(0).map((connection) => connection.destroy()));
  }
}
