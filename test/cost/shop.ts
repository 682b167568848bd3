import type { Reply, TestGateway } from '../support/gateway.js';
import { startSubgraph } from '../support/subgraph.js';

const SDL = `
  type Query {
    items(first: Int): [Item] @listSize(slicingArguments: ["first"])
    featured: [Item]
    free: Int
  }
  type Item { name: String @cost(weight: 1) }`;

export const startShop = () => startSubgraph({ name: 'shop', sdl: SDL });

/** An operation whose estimate is `cost`. */
export const costing = (cost: number) => `{ items(first: ${cost}) { __typename } }`;

export const spend = (gateway: TestGateway, cost: number, headers: Record<string, string> = {}) =>
  gateway.post({ query: costing(cost) }, headers);

export const remainingIn = ({ headers }: Reply) => Number(headers.get('ratelimit-remaining'));

export const codeIn = (result: any) => result.errors?.[0].extensions.code;

/** How many of `count` operations, sent at once to the gateways in turn, were served. */
export async function servedOf(
  gateways: TestGateway[],
  count: number,
  cost: number,
  headers: Record<string, string>,
) {
  const replies = await Promise.all(
    Array.from({ length: count }, (_, at) => spend(gateways[at % gateways.length], cost, headers)),
  );
  const others = replies.filter(({ status }) => status !== 200 && status !== 429);
  if (others.length > 0) throw new Error(`Unexpected response: ${others[0].text}`);
  return replies.filter(({ status }) => status === 200).length;
}
