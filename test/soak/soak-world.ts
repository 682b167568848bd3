import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from '@jest/globals';
import type { federationPerTest } from '../graph/federation.js';
import { eventually } from '../support/eventually.js';
import type { TestGateway } from '../support/gateway.js';
import { startSubgraph } from '../support/subgraph.js';
import { BALLAST } from './probed-gateway.js';

type Federation = ReturnType<typeof federationPerTest>;

const ITEM = 'type Item @key(fields: "id") { id: ID!';

/** Each is set aside for another reason. */
const BROKEN = [
  'type Query { half',
  'type Query { steady(n: Int!): Nope }',
  `type Query { steady(n: Int!): Int } ${ITEM}, name: Int }`,
];

/** Three services: `items` is left alone, `stock` gets killed, and `churn` keeps changing. */
export async function startServices(
  { use, name: federation, registry }: Federation,
  changes: number,
) {
  const start = (name: string, sdl: string, resolvers: Record<string, any>) =>
    use(startSubgraph({ name, sdl, resolvers }));
  const items = await start('items', `type Query { item(id: ID!): Item } ${ITEM}, name: String }`, {
    Query: { item: (_: unknown, { id }: any) => ({ id, name: `Item ${id}` }) },
  });
  const stock = await start('stock', `${ITEM}, stock: Int }`, {
    Item: { stock: ({ id }: any) => id * 3 },
  });
  const revisions = Array.from({ length: changes + 1 }, (_, index) => `r${index}`);
  const churn = await start(
    'churn',
    `type Query { steady(n: Int!): Int, ${revisions.join(': Int, ')}: Int }`,
    {
      Query: {
        steady: (_: unknown, { n }: any) => -n,
        ...Object.fromEntries(revisions.map((field, index) => [field, () => index])),
      },
    },
  );

  for (const { name, sdl: document, url } of [items, stock]) {
    const lease = registry.hold(federation, { name, document, extensionDocuments: [], url });
    await use({ close: () => lease.release() });
  }
  const publish = (document: string) =>
    eventually(() => {
      for (const subgraph of [items, stock, churn]) subgraph.reset();
      const definition = { name: 'churn', document, extensionDocuments: [], url: churn.url };
      return registry.publish(federation, definition);
    });
  return {
    stock,
    publishRevision: (index: number) =>
      publish(`type Query { steady(n: Int!): Int, r${index}: Int } ${BALLAST}`),
    publishBroken: (index: number) =>
      publish(`${BROKEN[index % BROKEN.length]} type Broken${index} { a: Int }`),
  };
}

/** Clients that ask each gateway for other objects every time, and check every answer. */
export class CheckedClients {
  readonly wrong: unknown[] = [];
  answered = 0;
  /** Answers that lacked the killed subgraph's field, and only that. */
  degraded = 0;
  stockMayFail = false;
  private sent = 0;
  private isRunning = true;
  private readonly clients: Promise<void>[];

  constructor(private readonly gateways: TestGateway[]) {
    this.clients = [...gateways, ...gateways].map(async (gateway) => {
      while (this.isRunning) {
        await this.check(gateway);
        await sleep(1);
      }
    });
  }

  async advance(answers = 100) {
    const target = this.answered + answers;
    await eventually(() => expect(this.answered).toBeGreaterThanOrEqual(target));
  }

  /** Waits until every gateway reaches the restarted subgraph, and demands it from then on. */
  async expectStockBack() {
    for (const gateway of this.gateways) {
      await eventually(async () => expect(await this.check(gateway)).toBe('right'));
    }
    this.stockMayFail = false;
  }

  async close() {
    this.isRunning = false;
    await Promise.all(this.clients);
  }

  private async check(gateway: TestGateway) {
    const n = ++this.sent;
    const couldFail = this.stockMayFail;
    const query = 'query ($id: ID!, $n: Int!) { item(id: $id) { name stock } steady(n: $n) }';
    const answer = await gateway
      .query(query, { id: n, n })
      .catch((error) => ({ data: String(error) }));
    this.answered++;

    const has = (stock: number | null, errorPaths?: string[][]) =>
      JSON.stringify([answer.data, answer.errors?.map(({ path }: any) => path)]) ===
      JSON.stringify([{ item: { name: `Item ${n}`, stock }, steady: -n }, errorPaths]);
    if (has(n * 3)) return 'right';
    if ((couldFail || this.stockMayFail) && has(null, [['item', 'stock']])) this.degraded++;
    else this.wrong.push(answer);
  }
}
