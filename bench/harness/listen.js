import { once } from 'node:events';
import { createServer } from 'node:net';

/** Listens on a free loopback port, and gives the origin. */
export async function listen(server) {
  await once(server.listen({ port: 0, host: '127.0.0.1', backlog: 4096 }), 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

export async function freePort() {
  const server = createServer();
  const { port } = new URL(await listen(server));
  await once(server.close(), 'close');
  return Number(port);
}
