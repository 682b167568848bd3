import type { ServerResponse } from 'node:http';
import { AdminServer } from '../../libs/gateway/src/admin/index.js';
import { GatewayPlugin, type SubgraphCall } from '../../libs/gateway/src/index.js';
import { readReply, startGateway, type AppGateway, type AppSetup } from '../support/gateway.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';

const LINK = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.12", import: ["@key", "@cacheTag"])`;

export const SHELVES_SDL = `${LINK}
  type Query { shelf(ids: [ID!]!): [Item!]! }
  type Mutation { pick(id: ID!): Item }
  type Item @key(fields: "id") { id: ID! }
`;

export const STOCK_SDL = `${LINK}
  type Query {
    item(id: ID!): Item @cacheTag(format: "asked-{$args.id}")
    items(first: Int = 2): [Item!]! @cacheTag(format: "first-{$args.first}")
    motto: String
  }
  type Item @key(fields: "id") @cacheTag(format: "item-{$key.id}") {
    id: ID!
    version: Int
    seenBy: String
    maker: Maker
  }
  type Maker @key(fields: "id") { id: ID!, version: Int }
`;

/** A plugin gets whole responses where the executor gets the parts, so it makes calls take another path. */
@GatewayPlugin()
export class CallWrapper implements GatewayPlugin {
  onSubgraphCall(_call: SubgraphCall, next: () => Promise<unknown>) {
    return next();
  }
}

const TOKEN = 'a-token-that-is-long-enough';

/** `shelves` lists items and is never cached. `stock` knows their versions, and is. */
export class Shop {
  shelves!: TestSubgraph;
  stock!: TestSubgraph;
  /** By `item 1` or `maker 1`. */
  readonly versions = new Map<string, number>();
  /** The response headers of `stock`. */
  headers: Record<string, string> = {};
  /** Runs when `stock` has read its data, before it responds. */
  beforeResponse?: (body: any, res: ServerResponse) => unknown;
  failingIds: string[] = [];
  private readonly gateways: AppGateway[] = [];

  async start() {
    const reference = (id: string) => ({ id });
    this.shelves = await startSubgraph({
      name: 'shelves',
      sdl: SHELVES_SDL,
      resolvers: {
        Query: { shelf: (_: unknown, { ids }: any) => ids.map(reference) },
        Mutation: { pick: (_: unknown, { id }: any) => (this.write(`item ${id}`), { id }) },
      },
    });
    this.stock = await startSubgraph({
      name: 'stock',
      sdl: STOCK_SDL,
      resolvers: {
        Query: {
          item: (_: unknown, { id }: any) => (this.versionOf(`item ${id}`) < 0 ? null : { id }),
          items: (_: unknown, { first }: any) => ['1', '2', '3'].slice(0, first).map(reference),
          motto: () => `motto ${this.versionOf('motto')}`,
        },
        Item: {
          version: ({ id }: any) => {
            if (this.failingIds.includes(id)) throw new Error(`No version of ${id}`);
            return this.versionOf(`item ${id}`);
          },
          seenBy: (_: unknown, __: unknown, { headers }: any) =>
            headers.authorization ?? headers['x-tenant'] ?? 'nobody',
          maker: ({ id }: any) => ({ id: `${Number(id) % 2}` }),
        },
        Maker: { version: ({ id }: any) => this.versionOf(`maker ${id}`) },
      },
    });
    this.reset();
    return this;
  }

  reset() {
    this.versions.clear();
    this.headers = { 'cache-control': 'max-age=600' };
    this.beforeResponse = undefined;
    this.failingIds = [];
    this.shelves.reset();
    this.stock.reset();
    this.stock.respondWith(async (res, _request, resolve) => {
      const body = { ...((await resolve()) as object) };
      res.setHeaders(new Map(Object.entries(this.headers)));
      await this.beforeResponse?.(body, res);
      if (!res.destroyed && !res.writableEnded) res.end(JSON.stringify(body));
    });
  }

  versionOf(name: string) {
    return this.versions.get(name) ?? 0;
  }

  write(name: string) {
    this.versions.set(name, this.versionOf(name) + 1);
    return this.versionOf(name);
  }

  /** What `stock` was asked since the last look: for each call its entities' ids, or `root`. */
  asked() {
    return this.stock.requests.splice(0).map(({ variables }) => {
      const ids = Object.values(variables).flatMap((value) =>
        Array.isArray(value) ? value.map(({ id }) => id) : [],
      );
      return ids.join() || 'root';
    });
  }

  settings({ Cache, ...others }: Record<string, any> = {}) {
    return {
      Admin: { Port: 0, Token: TOKEN },
      Headers: { Forward: ['authorization', 'x-tenant', 'x-client'] },
      // A busy machine must not turn an expected hit into a miss.
      Cache: { Enabled: true, Timeout: '3s', ...Cache },
      ...others,
    };
  }

  async gateway(settings: Record<string, any> = {}, setup: AppSetup = {}) {
    const gateway = await startGateway({
      subgraphs: [this.shelves, this.stock],
      settings: this.settings(settings),
      ...setup,
    });
    this.gateways.push(gateway);
    return gateway;
  }

  async closeGateways() {
    await Promise.all(this.gateways.splice(0).map((gateway) => gateway.close()));
  }

  async close() {
    await this.closeGateways();
    await Promise.all([this.shelves.close(), this.stock.close()]);
  }
}

export async function invalidate(gateway: AppGateway, body: unknown, token = TOKEN) {
  const response = await fetch(`${gateway.app.get(AdminServer).url}/cache/invalidate`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${token}` },
    body: JSON.stringify(body),
  });
  return readReply(response);
}

export const wholeStock = { kind: 'subgraph', subgraph: 'stock' };
export const type = (name: string) => ({ kind: 'type', subgraph: 'stock', type: name });
export const entity = (name: string, key: object) => ({ ...type(name), kind: 'entity', key });
export const tag = (name: string) => ({ kind: 'cache_tag', subgraphs: ['stock'], cache_tag: name });

export const shelf = (ids: (number | string)[], fields = 'version') =>
  `{ shelf(ids: ${JSON.stringify(ids.map(String))}) { ${fields} } }`;

/** A promise, and the function that resolves it. */
export function gate() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}
