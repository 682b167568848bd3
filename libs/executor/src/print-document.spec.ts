import { expect, it } from '@jest/globals';
import { gatewayOf, NO_ROOTS } from '../../../test/support/example-graph.js';

function shop() {
  const asked: string[] = [];
  const gateway = gatewayOf({
    orders: {
      sdl: 'type Query { orders(count: Int!): [Order] }  type Order { userId: ID  note: String }',
      root: {
        orders: ({ count }: any) => Array.from({ length: count }, (_, userId) => ({ userId })),
      },
    },
    users: {
      sdl: 'type Query { user(id: ID!, note: String): User  motto(id: ID!): String }  type User { name: String }',
      root: {
        user: ({ id }: any) => (asked.push(id), { name: `user ${id}` }),
        motto: ({ id }: any) => `motto ${id}`,
      },
      extend: `${NO_ROOTS} extend type Order {
        user: User @delegate(path: "user(id: $fields:userId, note: $fields:note)")
        motto: String @delegate(path: "motto(id: $fields:userId)") }`,
    },
  });
  return { gateway, asked };
}

it('sends few documents for lists of any length, and runs each resolver once', async () => {
  const { gateway, asked } = shop();
  const documents = new Set();
  for (let count = 1; count <= 70; count++) {
    asked.length = 0;
    const { orders } = await gateway.data(
      'query ($count: Int!) { orders(count: $count) { user { name } motto } }',
      { variables: { count } },
    );
    const ids = Array.from({ length: count }, (_, id) => String(id));
    expect(orders).toEqual(
      ids.map((id) => ({ user: { name: `user ${id}` }, motto: `motto ${id}` })),
    );
    expect(asked).toEqual(ids);
    documents.add(gateway.calls[1].query);
  }
  // For 1, 2, 3, 4, 8, 16, 32, 64 and 128 calls.
  expect(documents.size).toBe(9);
});
