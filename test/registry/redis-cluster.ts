import { expect } from '@jest/globals';
import { eventually } from '../support/eventually.js';
import { startRedis, unusedPort } from '../support/redis.js';

/** Three masters that share the slots. */
export async function startCluster() {
  const busPorts = [0, 0, 0];
  const servers = await Promise.all(
    busPorts.map((_, index) =>
      startRedis({
        config: async () => [
          'cluster-enabled yes',
          `cluster-port ${(busPorts[index] = await unusedPort())}`,
        ],
      }),
    ),
  );
  for (const [index, server] of servers.entries()) {
    await server.command(
      'CLUSTER',
      'ADDSLOTSRANGE',
      index * 5462,
      Math.min(index * 5462 + 5461, 16383),
    );
    await server.command('CLUSTER', 'MEET', '127.0.0.1', servers[0].port, busPorts[0]);
  }
  for (const server of servers) {
    await eventually(async () =>
      expect(await server.command('CLUSTER', 'INFO')).toContain('cluster_state:ok'),
    );
  }
  return {
    servers,
    nodes: servers.map(({ port }) => ({ host: '127.0.0.1', port })),
    close: () => Promise.all(servers.map((server) => server.close())),
  };
}
