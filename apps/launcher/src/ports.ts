import { once } from 'node:events';
import { createServer, type AddressInfo, type Server } from 'node:net';
import { DEFAULT_PORTS } from '../../common/src/serve.js';

/** Sets each port variable that the user has not: to its default, or a free port if that is taken. */
export async function choosePorts(): Promise<void> {
  const held: Server[] = [];
  for (const [name, port] of Object.entries(DEFAULT_PORTS)) {
    if (process.env[name]) continue;
    const server = await listen(port).catch(() => listen(0));
    process.env[name] = String((server.address() as AddressInfo).port);
    held.push(server);
  }
  await Promise.all(held.map((server) => once(server.close(), 'close')));
}

async function listen(port: number): Promise<Server> {
  const server = createServer().listen(port, '127.0.0.1');
  await once(server, 'listening');
  return server;
}
