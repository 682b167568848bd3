import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from '@jest/globals';
import { closeAfterEach } from '../graph/support.js';
import { runCli } from '../support/cli.js';
import { eventually } from '../support/eventually.js';
import { tempFolder } from '../support/folder.js';
import { serveGateway } from '../support/gateway.js';
import { postQuery } from '../support/post-query.js';
import { startRedis } from '../support/redis.js';
import { startSubgraph } from '../support/subgraph.js';

const use = closeAfterEach();

async function settingsFile(section: object) {
  const folder = tempFolder();
  await use({ close: folder.remove });
  return folder.write('gateway.json', JSON.stringify({ GraphQLGatewayModuleOptions: section }));
}

describe('serve', () => {
  it.each([
    ['SIGTERM', 1],
    ['SIGINT', 2],
  ] as const)(
    'on %s with %i workers, finishes its requests and exits 0',
    async (signal, workers) => {
      let finish: (value: string) => void;
      const slow = () => new Promise((resolve) => (finish = resolve));
      const sdl = 'type Query { slow: String }';
      const subgraph = await use(startSubgraph({ name: 'a', sdl, resolvers: { Query: { slow } } }));
      const settings = { Redis: (await use(startRedis())).url, Admin: { Port: 0 } };
      const gateway = await use(
        serveGateway({ subgraphs: [subgraph], settings, args: ['--workers', `${workers}`] }),
      );
      await eventually(() => expect(gateway.log().match(/Listening at/g)).toHaveLength(workers));

      const answer = gateway.query('{ slow }');
      await eventually(() => expect(finish).toBeDefined());
      const exit = once(gateway.process, 'exit');
      gateway.process.kill(signal);
      await eventually(async () => {
        const probe = await fetch(`${gateway.origin}/health/ready`).catch(() => undefined);
        expect(probe?.status).not.toBe(200);
      });
      finish!('done');
      expect(await answer).toEqual({ data: { slow: 'done' } });
      expect(await exit).toEqual([0, null]);
    },
  );

  it('stops although a client stalls in mid-request', async () => {
    const subgraph = await use(startSubgraph({ name: 'a', sdl: 'type Query { a: Int }' }));
    const settings = { Http: { ShutdownTimeout: 0 } };
    const gateway = await use(serveGateway({ subgraphs: [subgraph], settings }));
    const socket = connect(Number(new URL(gateway.url).port), '127.0.0.1').on('error', () => {});
    await use({ close: () => socket.destroy() });
    const head = ['POST /graphql HTTP/1.1', 'host: a', 'content-type: application/json'];
    socket.write([...head, 'content-length: 99', 'expect: 100-continue', '', ''].join('\r\n'));
    await once(socket, 'data');

    const exit = once(gateway.process, 'exit');
    gateway.process.kill('SIGTERM');
    expect(await exit).toEqual([0, null]);
  });

  it('answers 408 to clients that stall, but lets an operation take longer', async () => {
    let finish: (value: string) => void;
    const slow = () => new Promise((resolve) => (finish = resolve));
    const sdl = 'type Query { slow: String }';
    const subgraph = await use(startSubgraph({ name: 'a', sdl, resolvers: { Query: { slow } } }));
    const gateway = await use(serveGateway({ subgraphs: [subgraph] }));
    const answer = gateway.query('{ slow }');
    await eventually(() => expect(finish).toBeDefined());
    gateway.writeSettings({ Http: { RequestTimeout: 100 } });

    const head = 'POST /graphql HTTP/1.1\r\nhost: a\r\ncontent-type: application/json\r\n';
    const responses = [head, `${head}content-length: 99\r\n\r\n{`].map((sent) => {
      const socket = connect(Number(new URL(gateway.url).port), '127.0.0.1');
      socket.write(sent);
      return text(socket);
    });
    for (const response of await Promise.all(responses)) expect(response).toMatch(/^HTTP\/1.1 408/);
    finish!('done');
    expect(await answer).toEqual({ data: { slow: 'done' } });
    expect(gateway.log()).not.toContain('ERROR');
  });

  it('takes its route with a trailing slash', async () => {
    const subgraph = await use(startSubgraph({ name: 'a', sdl: 'type Query { a: Int }' }));
    const gateway = await use(serveGateway({ subgraphs: [subgraph] }));
    expect(await postQuery(`${gateway.url}/`, '{ a }')).toEqual({ data: { a: null } });
  });

  it('replaces a worker that dies', async () => {
    const subgraph = await use(startSubgraph({ name: 'a', sdl: 'type Query { a: Int }' }));
    const gateway = await use(serveGateway({ subgraphs: [subgraph], args: ['--workers', '2'] }));
    const untilWorkers = (count: number) =>
      eventually(() => {
        const ids = [...gateway.log().matchAll(/\[Nest\] (\d+) .*Listening at/g)].map(
          ([, id]) => +id,
        );
        expect(new Set(ids).size).toBe(count);
        return ids;
      });
    process.kill((await untilWorkers(2))[0], 'SIGKILL');
    await untilWorkers(3);
    expect(await gateway.query('{ a }')).toEqual({ data: { a: null } });
  });

  it.each(['1', '2'])('exits 1 if its port is taken, with %s workers', async (workers) => {
    const { url } = await use(startSubgraph({ name: 'a', sdl: 'type Query { a: Int }' }));
    const config = await settingsFile({ RemoteSchemas: { a: url } });
    const port = new URL(url).port;
    const { code, stderr } = await runCli([
      'serve',
      '--config',
      config,
      '--port',
      port,
      '--workers',
      workers,
    ]);
    expect(code).toBe(1);
    expect(stderr).toContain('EADDRINUSE');
  });

  it('names a bad setting or flag, without a stack', async () => {
    const config = await settingsFile({ PolInterval: 5 });
    const { code, stderr } = await runCli(['serve', '--config', config]);
    expect(code).toBe(1);
    expect(stderr).toMatch(/^[^\n]*gateway\.json.*Did you mean "PollInterval"\?\n$/);
    const flag = await runCli(['serve', '--config', config, '--port', 'eighty']);
    expect(flag).toMatchObject({ code: 1, stderr: expect.stringContaining('from 0 to 65535') });
  });
});

describe('config', () => {
  it('prints the effective settings, with secrets masked', async () => {
    const config = await settingsFile({
      federationname: '${NAME}',
      Redis: 'redis://me:hunter2@127.0.0.1:1',
      Admin: { Token: 'hunter2' },
    });
    const { code, stdout } = await runCli(['config', '--config', config], {
      env: { NAME: 'Shop' },
    });
    expect(code).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ federationName: 'Shop', pollInterval: 10_000 });
    expect(stdout).not.toContain('hunter2');
  });
});
