import { expect } from '@jest/globals';
import { eventually } from '../support/eventually.js';
import { unusedPort } from '../support/ports.js';
import { type RedisServer, startRedis } from '../support/redis.js';

/** Three masters that share the slots. `config` adds lines to each node's redis.conf. */
export async function startCluster(config: string[] = []) {
  const busPorts: number[] = [];
  const startNode = (index: number) =>
    startRedis({
      config: async () => [
        'cluster-enabled yes',
        `cluster-port ${(busPorts[index] = await unusedPort())}`,
        ...config,
      ],
    });
  const servers = await Promise.all([0, 1, 2].map(startNode));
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
    async addReplicaOf(master: RedisServer) {
      const replica = await startNode(servers.length);
      servers.push(replica);
      await replica.command('CLUSTER', 'MEET', '127.0.0.1', servers[0].port, busPorts[0]);
      const masterId = await master.command('CLUSTER', 'MYID');
      await eventually(() => replica.command('CLUSTER', 'REPLICATE', masterId));
      await eventually(async () => {
        expect(await master.command('INFO')).toContain('state=online');
        for (const server of servers) {
          expect(await server.command('CLUSTER', 'REPLICAS', masterId)).toHaveLength(1);
        }
      });
      return replica;
    },
    close: () => Promise.all(servers.map((server) => server.close())),
  };
}
