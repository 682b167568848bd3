import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request, type Server } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect as connectTcp, type AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from '@jest/globals';
import { WebSocketServer } from 'ws';
import { connect } from '../streams/clients.js';
import { writeCertificate } from '../support/certificate.js';
import { eventually } from '../support/eventually.js';
import { tempFolder } from '../support/folder.js';
import { codesOf, ITEM, shopPerTest, WHOLE_ITEM } from './shop.js';

const { shop, start, use } = shopPerTest();
const basic = (text: string) => `Basic ${Buffer.from(text, 'latin1').toString('base64')}`;

async function listen(server: Server): Promise<number> {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  await use({ close: () => void server.close() });
  return (server.address() as AddressInfo).port;
}

/** A proxy that takes every host name for loopback, and wants a password. */
async function startProxy() {
  const seen: string[] = [];
  const allows = ({ method, url, headers }: any) => {
    seen.push(`${method} ${url}`);
    return headers['proxy-authorization'] === basic('me:pa ss');
  };
  const server = createServer((req, res) => {
    if (!allows(req)) return void res.writeHead(407).end();
    const { port, pathname: path } = new URL(req.url!);
    const options = { host: '127.0.0.1', port, path, method: req.method, headers: req.headers };
    req.pipe(request(options, (it) => it.pipe(res.writeHead(it.statusCode!, it.headers))));
  }).on('connect', (req, client) => {
    if (!allows(req)) return void client.end('HTTP/1.1 407 No\r\n\r\n');
    const target = connectTcp(Number(req.url!.split(':')[1]), '127.0.0.1');
    client.write('HTTP/1.1 200 OK\r\n\r\n');
    for (const socket of [client, target]) socket.on('error', () => {});
    client.pipe(target).pipe(client);
  });
  return { seen, url: `http://me:pa%20ss@127.0.0.1:${await listen(server)}` };
}

describe('a call', () => {
  it('names the gateway as its User-Agent, unless a rule gives another', async () => {
    const own = { ...shop.b, settings: { Headers: { 'User-Agent': 'shop' } } };
    await (await start({}, { subgraphs: [shop.a, own] })).query(ITEM);
    const agents = [shop.a, shop.b].map(({ requests }) => requests.at(-1)!.headers['user-agent']);
    expect(agents).toEqual(['nest-federation', 'shop']);
  });

  it.each([
    ['100%', '100%'],
    ['a%zz%40b', 'a%zz@b'],
    ['%ff%C3%A9', '\xff\xc3\xa9'],
  ])("sends the Url's password %s", async (password, sent) => {
    const url = shop.a.url.replace('//', `//me:${password}@`);
    const gateway = await start({}, { subgraphs: [{ ...shop.a, url }, shop.b] });
    expect(await gateway.query(ITEM)).toEqual(WHOLE_ITEM);
    expect(shop.a.requests.at(-1)!.headers.authorization).toBe(basic(`me:${sent}`));
  });

  it('logs where a redirect points, without secrets, and tells the client nothing of it', async () => {
    const gateway = await start();
    shop.b.answerRaw('', 307, { location: '/moved/?token=hunter2' });
    const result = await gateway.query(ITEM);
    expect(codesOf(result)).toEqual(['SUBGRAPH_HTTP_ERROR']);
    expect(JSON.stringify(result)).not.toContain('moved');
    expect(gateway.log()).toContain('status 307, Location "/moved/?token=***"');
  });

  it('does not use a connection that has grown old', async () => {
    const gateway = await start({ SubgraphCalls: { MaxConnectionAge: 1 } });
    const sockets: { destroyed: boolean }[] = [];
    shop.a.server.keepAliveTimeout = 600_000;
    shop.a.server.on('connection', (socket) => sockets.push(socket));
    for (let call = 0; call < 3; call++) {
      await sleep(5);
      expect(await gateway.query(ITEM)).toEqual(WHOLE_ITEM);
    }
    await eventually(() => expect(sockets.map((it) => it.destroyed)).toEqual([true, true, false]));
  });
});

describe('a proxy', () => {
  it('forwards plain HTTP, except to a subgraph with NoProxy', async () => {
    const proxy = await startProxy();
    const url = shop.a.url.replace('127.0.0.1', 'localhost');
    const subgraphs = [
      { ...shop.a, url },
      { ...shop.b, settings: { NoProxy: true } },
    ];
    const gateway = await start({ SubgraphCalls: { Proxy: proxy.url } }, { subgraphs });
    expect(await gateway.query(ITEM)).toEqual(WHOLE_ITEM);
    expect(proxy.seen).toEqual([`POST ${url}`]);
    expect(shop.a.requests[0].headers.host).toBe(new URL(url).host);
  });

  it("tunnels TLS and WebSockets, with the subgraph's own TLS settings", async () => {
    const proxy = await startProxy();
    const folder = tempFolder();
    await use({ close: folder.remove });
    const files = writeCertificate(folder.path, 'localhost', 'DNS:localhost');
    const [key, cert] = files.map((file) => readFileSync(file));
    const server = createTlsServer({ key, cert }, (req, res) => {
      const value = req.headers['proxy-authorization'] ? 0 : 1;
      res.end(JSON.stringify({ data: { trusted: value, unverified: value, denied: value } }));
    });
    new WebSocketServer({ server }).on('connection', (socket, { headers }) => {
      socket.on('message', (data) => {
        const { type, id } = JSON.parse(String(data));
        const payload = { data: { agent: headers['user-agent'] } };
        if (type === 'connection_init') socket.send('{"type":"connection_ack"}');
        if (type === 'subscribe') socket.send(JSON.stringify({ id, type: 'next', payload }));
      });
    });
    const host = `localhost:${await listen(server)}`;
    const Tls = { CaFile: files[1] };
    const subgraphs = Object.entries({
      trusted: { Tls },
      unverified: {},
      denied: { Tls, Proxy: proxy.url.replace('pa%20ss', 'hunter2') },
    }).map(([name, settings]) => ({
      name,
      settings,
      url: `https://${host}/graphql`,
      sdl: `type Query { ${name}: Int } ${name === 'trusted' ? 'type Subscription { agent: String }' : ''}`,
    }));
    const gateway = await start({ SubgraphCalls: { Proxy: proxy.url } }, { subgraphs });

    const result = await gateway.query('{ trusted unverified denied }');
    expect(result.data).toEqual({ trusted: 1, unverified: null, denied: null });
    expect(gateway.log()).toMatch(/"denied".*refused the tunnel with status 407/);
    expect(gateway.log()).not.toContain('hunter2');
    const { results } = connect('ws', gateway.url).subscribe('subscription { agent }');
    await eventually(() => expect(results).toEqual([{ data: { agent: 'nest-federation' } }]));
    expect(proxy.seen).toEqual(Array(4).fill(`CONNECT ${host}`));
  });
});
