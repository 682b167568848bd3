import { afterAll, beforeAll, beforeEach } from '@jest/globals';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';

/** Holds calls to `slow` until the test lets them go. */
export class Gate {
  waiting = 0;
  abandoned = 0;
  private release!: () => void;
  private readonly opened = new Promise<void>((resolve) => (this.release = resolve));

  async pass(res: NodeJS.EventEmitter & { writableEnded: boolean }) {
    this.waiting += 1;
    res.on('close', () => (this.abandoned += res.writableEnded ? 0 : 1));
    await this.opened;
    return 'done';
  }

  open() {
    this.release();
  }
}

export interface Shop {
  subgraph: TestSubgraph;
  gate: Gate;
}

/** One plain subgraph for all the tests of a file, with no requests on record at each start. */
export function useShop(): Shop {
  const shop = {} as Shop;
  beforeAll(async () => {
    shop.subgraph = await startSubgraph({
      name: 'shop',
      sdl: `
        scalar Long
        type Query { ping: String  echo(text: String): String  count(n: Long): Long  slow: String  broken: String }
        type Mutation { order: String }
        type Subscription { tick: Int }`,
      resolvers: {
        Query: {
          ping: () => 'pong',
          echo: (_: unknown, { text }: any) => text,
          slow: (_: unknown, __: unknown, { res }: any) => shop.gate.pass(res),
          broken: () => Promise.reject(new Error('out of stock')),
        },
        Mutation: { order: () => 'ordered' },
      },
    });
  });
  beforeEach(() => {
    shop.gate?.open();
    shop.gate = new Gate();
    shop.subgraph.reset();
  });
  afterAll(() => shop.subgraph.close());
  return shop;
}

export function codeOf(body: any): string | undefined {
  return body.errors?.[0].extensions?.code;
}
