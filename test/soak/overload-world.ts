import { once } from 'node:events';
import { Agent, createServer, request, type ClientRequest } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { WebSocketServer } from 'ws';

const SDL = {
  items: `type Query { items(n: Int!): [Item]  blob: String }  type Subscription { tick: Int }
    type Item @key(fields: "id") { id: ID! }`,
  stock: 'extend type Item @key(fields: "id") { id: ID! @external  stock: Int }',
  healthy: 'scalar Any  type Query { ping(input: Any): String }',
  hung: 'type Query { never: String }',
};
const BLOB = Buffer.from(JSON.stringify({ data: { blob: 'x'.repeat(4 * 2 ** 20) } }));

export const joinOf = (n: number) => `{ items(n: ${n}) { id stock } }`;

/** Subgraphs that write their JSON by hand, so that they cost far less than the gateway does. */
export async function startCheapSubgraphs() {
  const lists = new Map<number, Buffer>();
  const listOf = (n: number) => {
    const items = () => Array.from({ length: n }, (_, id) => `{"id":"${id}","__typename":"Item"}`);
    if (!lists.has(n)) lists.set(n, Buffer.from(`{"data":{"items":[${items().join()}]}}`));
    return lists.get(n);
  };
  const respond = (path: string | undefined, text: string) => {
    if (path === '/healthy') return '{"data":{"ping":"pong"}}';
    if (path === '/items') {
      return text.includes('blob')
        ? BLOB
        : listOf(Number(/\bn: ?(\d+)|":(\d+)/.exec(text)!.slice(1).join('')));
    }
    const alias = /(\w+): ?_entities/.exec(text)?.[1] ?? '_entities';
    const count = text.split('"id":').length - 1;
    return `{"data":{"${alias}":[${Array(count).fill('{"stock":3}').join()}]}}`;
  };
  const server = createServer((req, res) => {
    if (req.url === '/hung') return void req.resume();
    buffer(req).then(
      (body) => res.end(respond(req.url, String(body))),
      () => res.destroy(),
    );
  });
  server.keepAliveTimeout = 600_000;
  const sockets = new WebSocketServer({ server }).on('connection', (socket) => {
    socket.once('message', () => socket.send('{"type":"connection_ack"}'));
  });
  await once(server.listen({ port: 0, host: '127.0.0.1', backlog: 4096 }), 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    subgraphs: Object.entries(SDL).map(([name, sdl]) => ({ name, sdl, url: `${origin}/${name}` })),
    close() {
      for (const socket of sockets.clients) socket.terminate();
      server.close().closeAllConnections();
    },
  };
}

/** Clients of one kind, and a count of how their requests ended: with data, with a code, unread or cut off. */
export class Crowd {
  readonly outcomes: Record<string, number> = {};
  private readonly agent = new Agent({ keepAlive: true });
  private readonly open = new Set<ClientRequest>();
  private readonly body: Buffer;

  constructor(
    private readonly url: string,
    operation: object,
    private readonly reads = true,
  ) {
    this.body = Buffer.from(JSON.stringify(operation));
  }

  /** Sends until `count` requests are open. */
  fillTo(count: number) {
    while (this.open.size < count) void this.send();
  }

  /** Sends `count` more, without waiting for earlier ones, as far as this process has sockets for. */
  add(count: number) {
    this.fillTo(Math.min(this.open.size + count, 3000));
  }

  send(): Promise<string> {
    const headers = { 'content-type': 'application/json' };
    const sent = request(this.url, { method: 'POST', headers, agent: this.agent });
    this.open.add(sent);
    const ended = new Promise<string>((resolve) => {
      sent
        .on('error', () => resolve('cut off'))
        .on('response', (response) => {
          response.on('error', () => resolve('cut off'));
          if (!this.reads && Number(response.headers['content-length']) > 2 ** 20) {
            return this.count('unread');
          }
          buffer(response).then(
            (body) => resolve(outcomeOf(body)),
            () => resolve('cut off'),
          );
        });
    });
    sent.end(this.body);
    return ended.then((outcome) => {
      if (this.open.delete(sent)) this.count(outcome);
      return outcome;
    });
  }

  close() {
    this.open.clear();
    this.agent.destroy();
  }

  private count(outcome: string) {
    this.outcomes[outcome] = (this.outcomes[outcome] ?? 0) + 1;
  }
}

function outcomeOf(body: Buffer): string {
  if (!body.includes('"errors"')) return body.includes('"data"') ? 'data' : 'not GraphQL';
  return (
    /"code":"(\w+)"/.exec(
      body.toString('latin1', body.indexOf('"errors"'), body.indexOf('"errors"') + 1000),
    )?.[1] ?? 'no code'
  );
}
