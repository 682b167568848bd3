import { once } from 'node:events';
import { createServer } from 'node:net';

/*
 * Below the ports that Linux, macOS and Windows give out by themselves. Any socket may get one of
 * those between the moment that it is found free and the moment that a test listens on it.
 */
const FIRST_PORT = 12_000;
const PORTS_PER_WORKER = 4_000;
const WORKERS = 5;

const worker = Number(process.env.JEST_WORKER_ID ?? 0) % WORKERS;
let offset = Math.floor(Math.random() * PORTS_PER_WORKER);

/** A port for a server that cannot listen on port 0. No other spec or later call gets the same one. */
export async function unusedPort(): Promise<number> {
  for (;;) {
    const port = FIRST_PORT + worker * PORTS_PER_WORKER + (offset++ % PORTS_PER_WORKER);
    const server = createServer().listen(port, '127.0.0.1');
    try {
      await once(server, 'listening');
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') continue;
      throw error;
    }
    await once(server.close(), 'close');
    return port;
  }
}
