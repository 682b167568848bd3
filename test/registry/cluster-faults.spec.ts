import { readFileSync } from 'node:fs';
import { describe, expect, it } from '@jest/globals';
import { RedisRegistry } from '../../libs/registry/src/index.js';
import { closeAfterEach } from '../graph/support.js';
import { eventually } from '../support/eventually.js';
import { startRelay } from '../support/tcp-relay.js';
import { documentedUser, follow, service } from './fixtures.js';
import { startCluster } from './redis-cluster.js';

const use = closeAfterEach();

describe('on Redis Cluster', () => {
  it('needs no more than the documented ACL', async () => {
    const [, more] = /On a cluster add `(.+?)`/.exec(readFileSync('docs/redis.md', 'utf8'))!;
    const { nodes } = await use(startCluster([`${documentedUser()} ${more}`]));
    const registry = await use(
      new RedisRegistry({ cluster: nodes, username: 'shop', password: 'PASSWORD' }),
    );
    const { fields, states } = follow(registry, 'Shop');
    await eventually(() => expect(states).not.toEqual([]));
    await registry.hold('Shop', service('a', 'one')).attempted;
    await registry.withLock('Shop', () => registry.publish('Shop', service('b', 'two')));
    await eventually(() => expect(fields()).toEqual({ a: ['one'], b: ['two'] }));
    await registry.remove('Shop', 'b');
    await eventually(() => expect(fields()).toEqual({ a: ['one'] }));
  });

  it("goes on when the federation's master dies and its replica takes over", async () => {
    const cluster = await use(
      startCluster(['cluster-node-timeout 1500', 'repl-diskless-sync-delay 0']),
    );
    const slot = await cluster.servers[0].command('CLUSTER', 'KEYSLOT', 'Shop');
    const master = cluster.servers[Math.floor(slot / 5462)];
    const replica = await cluster.addReplicaOf(master);
    const publisher = await use(new RedisRegistry({ cluster: cluster.nodes }));
    const { fields } = follow(await use(new RedisRegistry({ cluster: cluster.nodes })), 'Shop');
    publisher.hold('Shop', service('a', 'one'));
    await eventually(() => expect(fields()).toEqual({ a: ['one'] }));

    await master.stop();
    await eventually(async () => expect((await replica.command('ROLE'))[0]).toBe('master'));
    await eventually(() => publisher.publish('Shop', service('b', 'two')));
    await eventually(() => expect(fields()).toEqual({ a: ['one'], b: ['two'] }));
  }, 90_000);

  it('subscribes again after a silent loss', async () => {
    const { servers, nodes } = await use(startCluster());
    const relays = await Promise.all(nodes.map(({ port }) => use(startRelay(port))));
    for (const [index, { port }] of relays.entries()) {
      await servers[index].command('CONFIG', 'SET', 'cluster-announce-port', port);
    }
    const relayed = relays.map(({ port }) => ({ host: '127.0.0.1', port }));
    const subscribers = async () => {
      const lists = servers.map((server) => server.command('CLIENT', 'LIST', 'TYPE', 'pubsub'));
      return (await Promise.all(lists)).join('').match(/ addr=\S+/g) ?? [];
    };
    await eventually(async () => {
      for (const server of servers) {
        const ports = (await server.command('CLUSTER', 'SLOTS')).map((range: any) => range[2][1]);
        expect(ports).toEqual(relays.map(({ port }) => port));
      }
    });
    const registry = await use(new RedisRegistry({ cluster: relayed }));
    const { fields } = follow(registry, 'Shop');
    await eventually(async () => expect(await subscribers()).toHaveLength(1));
    const [lost] = await subscribers();

    // The other connections go on answering PING.
    for (const relay of relays) relay.silence((port) => lost.endsWith(`:${port}`));
    await registry.publish('Shop', service('a', 'one'));
    await eventually(() => expect(fields()).toEqual({ a: ['one'] }));
  });
});
