import { Connection } from './connection.js';
import type { Route } from './route.js';

/** A burst leaves no more than this many behind, as idle connections take memory too. */
const MAX_IDLE = 1024;

/**
 * Keep-alive connections to one origin, lent one call at a time. Unlike undici's own pool it can
 * promise a fresh socket and drop one that is still connecting. It lends the most recently used
 * first, so that after a burst the spare ones run into their idle timeout.
 */
export class ConnectionPool {
  private readonly idle: Connection[] = [];
  private closed = false;

  constructor(
    private readonly route: Route,
    private readonly maxAge: number,
  ) {}

  take(now: number): Connection {
    for (let connection = this.idle.pop(); connection; connection = this.idle.pop()) {
      if (now - connection.openedAt < this.maxAge) return connection;
      void connection.destroy();
    }
    return this.takeFresh();
  }

  takeFresh(): Connection {
    const connection = new Connection(this.route.origin, this.route.clientOptions);
    connection.on('disconnect', () => {
      const position = this.idle.indexOf(connection);
      if (position >= 0) this.idle.splice(position, 1);
    });
    return connection;
  }

  giveBack(connection: Connection): void {
    if (this.closed || this.idle.length >= MAX_IDLE) void connection.close();
    else this.idle.push(connection);
  }

  /** Calls under way finish, and calls that come later still work: neither keeps its socket. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.all(this.idle.splice(0).map((connection) => connection.destroy()));
  }
}
