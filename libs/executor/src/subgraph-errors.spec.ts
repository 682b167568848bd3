import { describe, expect, it } from '@jest/globals';
import { GraphQLError } from 'graphql';
import { loadSupergraph } from '../../composer/src/index.js';
import { printSupergraph } from '../../supergraph/src/index.js';
import { supergraphOf } from '../../../test/support/engine.js';
import { ExampleGateway, gatewayOf, NO_ROOTS } from '../../../test/support/example-graph.js';
import { ignoring, renaming } from '../../../test/support/history.js';

const shop = (rows: number, lookup: (args: { id: string }) => unknown) => ({
  orders: {
    sdl: 'type Query { orders: [Order] }  type Order { userId: ID }',
    root: { orders: Array.from({ length: rows }, (_, userId) => ({ userId })) },
  },
  users: {
    sdl: `type Query { lookup(id: ID!): User!  ledger: Ledger }  type Ledger { sum: Int }
      type User { fullName: String!  passwordHash: String  risk: Int @visibility(profiles: ["staff"]) }`,
    root: { lookup },
    extend: `${NO_ROOTS} ${ignoring('User', 'passwordHash')} ${renaming('User', 'Customer')}
      ${renaming('User', 'fullName', 'name')}
      extend type Order { user: Customer @delegate(path: "lookup(id: $fields:userId)") }`,
  },
});
const query = '{ orders { user { name } } }';

describe("a subgraph's error", () => {
  const errorOf = async (lookup: () => unknown, profile?: string) =>
    (await gatewayOf(shop(1, lookup)).execute({ query, profile })).errors![0];
  const throwing = (message: string, extensions?: Record<string, unknown>) => () => {
    throw new GraphQLError(message, { extensions });
  };

  it('does not name the hidden field that returned null, also from a supergraph file', async () => {
    const examples = shop(1, () => null);
    const composed = gatewayOf(examples);
    const text = printSupergraph(composed.supergraph);
    const loaded = new ExampleGateway(
      supergraphOf(loadSupergraph({ name: 'file', text })),
      examples,
    );
    for (const gateway of [composed, loaded]) {
      expect((await gateway.execute({ query })).errors).toEqual([
        {
          message: 'Cannot return null for non-nullable field [hidden].',
          path: ['orders', 0, 'user'],
        },
      ]);
    }
  });

  it('names a renamed field as the client knows it', async () => {
    expect((await errorOf(() => ({}))).message).toContain('field Customer.name.');
  });

  it.each([
    ['No passwordHash is stored.', 'No [hidden] is stored.'],
    ['The type Ledger has no "sum".', 'The type [hidden] has no "[hidden]".'],
    ['lookup(id: 1) failed', '[hidden](id: 1) failed'],
    ['User not found: the lookup of a.b timed out', 'User not found: the lookup of a.b timed out'],
  ])('%s', async (message, shown) => {
    expect((await errorOf(throwing(message))).message).toBe(shown);
  });

  it('has no hidden name in its extensions, and keeps its code', async () => {
    const extensions = {
      code: 'lookup',
      field: 'lookup',
      at: [{ field: 'Query.lookup' }],
      tries: 2,
    };
    expect((await errorOf(throwing('No.', extensions))).extensions).toEqual({
      code: 'lookup',
      field: '[hidden]',
      at: [{ field: '[hidden]' }],
      tries: 2,
    });
  });

  it("follows the caller's profile", async () => {
    expect((await errorOf(throwing('User.risk'))).message).toBe('[hidden]');
    expect((await errorOf(throwing('User.risk'), 'staff')).message).toBe('Customer.risk');
  });
});

describe('failures of a non-null delegation target', () => {
  it.each([
    ['every second row', (row: number) => row % 2 === 0],
    ['the first half', (row: number) => row < 250],
    ['the last half', (row: number) => row >= 250],
    ['one row', (row: number) => row === 300],
  ])('cost their own rows, and little more than a call each: %s', async (_, fails) => {
    const gateway = gatewayOf(shop(500, ({ id }) => (fails(Number(id)) ? null : { fullName: id })));
    const { data, errors } = await gateway.execute({ query });
    const rows = Array.from({ length: 500 }, (_, row) => row);
    expect(data.orders).toEqual(
      rows.map((row) => ({ user: fails(row) ? null : { name: `${row}` } })),
    );
    expect(errors!.map(({ path }) => path[1])).toEqual(rows.filter(fails));
    expect(gateway.calls.length).toBeLessThanOrEqual(errors!.length * 1.2 + 5);
  });
});
