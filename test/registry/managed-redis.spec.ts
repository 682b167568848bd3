import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type AddressInfo, connect as dial, createServer, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { beforeEach, describe, expect, it } from '@jest/globals';
import { loadGatewaySettings, redisConnection } from '../../libs/config/src/index.js';
import { RedisRegistry, type RedisSetting } from '../../libs/registry/src/index.js';
import { RedisTarget } from '../../libs/registry/src/redis/redis-target.js';
import { closeAfterEach } from '../graph/support.js';
import { writeCertificate } from '../support/certificate.js';
import { eventually } from '../support/eventually.js';
import { tempFolder } from '../support/folder.js';
import { unusedPort } from '../support/ports.js';
import { startRedis } from '../support/redis.js';
import { fieldsOf, follow, service } from './fixtures.js';

const use = closeAfterEach();
const connect = (setting: RedisSetting) => use(new RedisRegistry(setting));

async function expectToWork(setting: RedisSetting) {
  const registry = await connect(setting);
  const { fields } = follow(registry, 'Shop');
  for (const name of ['a', 'b']) await registry.publish('Shop', service(name, 'one'));
  await registry.remove('Shop', 'a');
  await eventually(() => expect(fields()).toEqual({ b: ['one'] }));
}

async function folder() {
  const files = tempFolder();
  return use({ ...files, close: files.remove });
}

/** The `Redis` section of a settings file, as the registry gets it. */
async function fromFile(Redis: object) {
  const settings = { GraphQLGatewayModuleOptions: { FederationName: 'Shop', Redis } };
  const file = (await folder()).write('federations.json', JSON.stringify(settings));
  return redisConnection(loadGatewaySettings({ file }).redis!) as RedisSetting;
}

describe('TLS with a certificate for a name only', () => {
  async function certificate(name = 'localhost') {
    const [key, cert] = writeCertificate((await folder()).path, 'redis', `DNS:${name}`);
    const config = (port: number) => [
      ...['port 0', `tls-port ${port}`, 'tls-auth-clients no', 'tls-replication yes'],
      ...[`tls-cert-file "${cert}"`, `tls-key-file "${key}"`, `tls-ca-cert-file "${cert}"`],
    ];
    return { key, cert, config };
  }

  it('reaches the Sentinels and the master', async () => {
    const { cert, config } = await certificate();
    const master = await use(startRedis({ config }));
    const monitor = `sentinel monitor main 127.0.0.1 ${master.port} 1`;
    const sentinel = await use(
      startRedis({ sentinel: true, config: (port) => [...config(port), monitor] }),
    );
    const through = (Host: string, Tls: object) =>
      fromFile({ Name: 'main', Sentinels: [{ Host, Port: sentinel.port }], Tls });
    await expectToWork(await through('localhost', { CaFile: cert }));
    await expectToWork(await through('127.0.0.1', { CaFile: cert, ServerName: 'localhost' }));
    const nameless = await connect(await through('127.0.0.1', { CaFile: cert }));
    await expect(nameless.read('Shop')).rejects.toThrow('ServerName');
  });

  it('reaches a cluster whose nodes announce IP addresses', async () => {
    const { cert, config } = await certificate();
    const cluster = ['cluster-enabled yes', 'tls-cluster yes', 'cluster-announce-ip 127.0.0.1'];
    const node = await use(
      startRedis({
        config: async (port) => [...config(port), ...cluster, `cluster-port ${await unusedPort()}`],
        client: { tls: { ca: readFileSync(cert), servername: 'localhost' } },
      }),
    );
    await node.command('CLUSTER', 'ADDSLOTSRANGE', 0, 16383);
    await eventually(async () =>
      expect(await node.command('CLUSTER', 'INFO')).toContain('state:ok'),
    );
    const through = (Host: string) =>
      fromFile({ Cluster: [{ Host, Port: node.port }], Tls: { CaFile: cert } });
    await expectToWork(await through('localhost'));
    await expect((await connect(await through('127.0.0.1'))).read('Shop')).rejects.toThrow(
      'Redis Cluster',
    );
  });

  it('sends the server name, by which proxies route', async () => {
    const [key, cert] = Object.values(await certificate())
      .slice(0, 2)
      .map((file) => readFileSync(file as string));
    const names: string[] = [];
    const server = createTlsServer({
      key,
      cert,
      SNICallback: (name, done) => (names.push(name), done(null)),
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    await use(server);
    const registry = await connect(`REDISS://localhost:${(server.address() as AddressInfo).port}`);
    await expect(registry.read('Shop')).rejects.toThrow('certificate');
    expect(names[0]).toBe('localhost');
  });

  describe('behind proxies that need the server name', () => {
    let files: Awaited<ReturnType<typeof certificate>>;
    beforeEach(async () => void (files = await certificate()));

    async function proxyTo({ port }: { port: number }) {
      const [key, cert] = [files.key, files.cert].map((file) => readFileSync(file));
      const sockets: Socket[] = [];
      const server = createTlsServer({ key, cert }, (near) => {
        if (near.servername !== 'localhost') return near.destroy();
        const far = dial(port, '127.0.0.1');
        for (const socket of [near, far]) sockets.push(socket.on('error', () => {}));
        near.pipe(far).pipe(near);
      });
      await once(server.listen(0, '127.0.0.1'), 'listening');
      await use({ close: () => [server.close(), sockets.map((socket) => socket.destroy())] });
      return { Host: 'localhost', Port: (server.address() as AddressInfo).port };
    }

    it('reaches Sentinels of several hosts, and the master that they name', async () => {
      const { Port } = await proxyTo(await use(startRedis()));
      const config = () => [
        ...['sentinel resolve-hostnames yes', 'sentinel announce-hostnames yes'],
        `sentinel monitor main localhost ${Port} 1`,
      ];
      const sentinel = await proxyTo(await use(startRedis({ sentinel: true, config })));
      const Sentinels = [{ ...sentinel, Host: '127.0.0.1' }, sentinel];
      await expectToWork(await fromFile({ Name: 'main', Sentinels, Tls: { CaFile: files.cert } }));
    });

    it('reaches the nodes that a cluster names', async () => {
      const config = async () => [
        ...['cluster-enabled yes', `cluster-port ${await unusedPort()}`],
        ...['cluster-announce-hostname localhost', 'cluster-preferred-endpoint-type hostname'],
      ];
      const node = await use(startRedis({ config }));
      const [listed, announced] = [await proxyTo(node), await proxyTo(node)];
      await node.command('CONFIG', 'SET', 'cluster-announce-port', announced.Port);
      await node.command('CLUSTER', 'ADDSLOTSRANGE', 0, 16383);
      await eventually(async () =>
        expect(await node.command('CLUSTER', 'INFO')).toContain('state:ok'),
      );
      await expectToWork(await fromFile({ Cluster: [listed], Tls: { CaFile: files.cert } }));
    });
  });
});

describe('a setting that would have no effect', () => {
  const nodes = [{ Host: '127.0.0.1', Port: 1 }];

  it.each([
    [{ Cluster: nodes, Db: 2 }, 'only database 0'],
    [{ Cluster: nodes, Sentinels: nodes, Name: 'main' }, '"Cluster" has no effect'],
    [{ Cluster: [] }, '"Cluster" is empty'],
  ])('is refused in a file: %j', async (section, message) => {
    await expect(fromFile(section)).rejects.toThrow(message);
  });

  it.each([
    ['redis://127.0.0.1:1?ssl=true', 'write rediss://'],
    ['redis://127.0.0.1:1?tls=1', 'true or false'],
    ['redis://127.0.0.1:1/shop', 'whole number'],
  ])('is refused in a URL: %s', (url, message) => {
    expect(() => new RedisRegistry(url)).toThrow(message);
  });

  it.each([
    [{ Cluster: nodes, Host: 'other' }, 'host'],
    [{ Sentinels: nodes, Name: 'main', Port: 7 }, 'port'],
    [{ Port: 1, SentinelPassword: 'x' }, 'sentinelPassword'],
    [{ Port: 1, Name: 'main' }, 'name'],
  ])('is named in a warning if it is harmless: %j', async (section, option) => {
    const { warnings } = new RedisTarget(await fromFile(section));
    expect(warnings).toEqual([expect.stringContaining(`"${option}" has no effect`)]);
  });

  it('is named if it is an option that the registry sets for itself', async () => {
    const { warnings } = await connect({ port: 1, keyPrefix: 'app:' });
    expect(warnings).toEqual([expect.stringContaining('"keyPrefix" has no effect')]);
  });
});

it('writes nothing to database 0 when Redis refuses the number', async () => {
  const redis = await use(startRedis());
  const publication = (await connect(`${redis.url}/99`)).publish('Shop', service('a', 'one'));
  await expect(publication).rejects.toThrow(/DB index is out of range.*database number/);
  expect(await redis.command('DBSIZE')).toBe(0);
});

it('works from a plain URL where scripts may not cross slots and CLUSTER is unknown', async () => {
  const node = await use(
    startRedis({
      config: async () => [
        'cluster-enabled yes',
        `cluster-port ${await unusedPort()}`,
        'rename-command CLUSTER HIDDEN',
      ],
    }),
  );
  await node.command('HIDDEN', 'ADDSLOTSRANGE', 0, 16383);
  await eventually(async () => expect(await node.command('HIDDEN', 'INFO')).toContain('state:ok'));
  await expectToWork(node.url);
});

describe('a read-only replica', () => {
  async function startPair() {
    const master = await use(startRedis({ config: () => ['repl-diskless-sync-delay 0'] }));
    const replica = await use(startRedis({ config: () => [`replicaof 127.0.0.1 ${master.port}`] }));
    await eventually(async () => expect(await master.command('INFO')).toContain('state=online'));
    return { master, replica };
  }

  it('is read, without an outage and without dialling again and again', async () => {
    const { master, replica } = await startPair();
    const reader = await connect(replica.url);
    const statuses: string[] = [];
    reader.state$.subscribe(({ status, refusal }) => statuses.push(refusal?.cause ?? status));
    const { fields } = follow(reader, 'Shop');
    const refuseWrite = () =>
      expect(reader.publish('Shop', service('b', 'one'))).rejects.toThrow('read-only replica');
    const connections = async () =>
      Number(/total_connections_received:(\d+)/.exec(await replica.command('INFO'))![1]);
    await refuseWrite();
    await (await connect(master.url)).publish('Shop', service('a', 'one'));
    await eventually(() => expect(fields()).toEqual({ a: ['one'] }));

    const before = await connections();
    for (let attempt = 0; attempt < 5; attempt++) await refuseWrite();
    expect(await connections()).toBe(before + 1);
    expect(statuses).toEqual(['connecting', 'connected', 'read-only']);
  });

  it('is left when the same address leads to a master again', async () => {
    const { master, replica } = await startPair();
    let target = replica;
    const sockets: Socket[] = [];
    const address = createServer((near) => {
      const far = dial(target.port, '127.0.0.1');
      for (const socket of [near, far]) sockets.push(socket.on('error', () => {}));
      near.pipe(far).pipe(near);
    }).listen(0, '127.0.0.1');
    await once(address, 'listening');
    await use({ close: () => [address.close(), sockets.map((socket) => socket.destroy())] });
    const registry = await connect(`redis://127.0.0.1:${(address.address() as AddressInfo).port}`);
    const lease = registry.hold('Shop', service('a', 'one'));
    expect((await lease.attempted).error).toContain('read-only replica');
    target = master;
    await eventually(() => expect(lease.state.status).toBe('published'));
    expect(fieldsOf(await registry.read('Shop'))).toEqual({ a: ['one'] });
  });
});
