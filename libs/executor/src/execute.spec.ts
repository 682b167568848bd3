import { describe, expect, it } from '@jest/globals';
import { composeOrThrow } from '../../../test/support/engine.js';
import { definitionsOf, gatewayOf } from '../../../test/support/example-graph.js';
import { Planner } from '../../planner/src/index.js';
import { execute, type ExecutionContext } from './index.js';

const fail = (message: string) => () => {
  throw new Error(message);
};
const pathsOf = (errors: any[] = []) =>
  errors.map(({ message, path }) => `${path?.join('.')}: ${message}`);

describe('calls that share a request', () => {
  const sailors = {
    sdl: 'type Query { sailors: [Sailor] } type Sailor { shipId: ID }',
    root: { sailors: ['1', '2', '3', '1'].map((shipId) => ({ shipId })) },
  };

  it('are made again when the error of another has wiped them out', async () => {
    const gateway = gatewayOf({
      sailors,
      ships: {
        sdl: 'type Query { ship(id: ID!): Ship! } type Ship { name: String }',
        extend: 'extend type Sailor { ship: Ship @delegate(path: "ship(id: $fields:shipId)") }',
        root: { ship: ({ id }: any) => (id === '2' ? fail('sunk')() : { name: `S${id}` }) },
      },
    });
    const { data, errors } = await gateway.execute({ query: '{ sailors { ship { name } } }' });

    expect(data.sailors.map(({ ship }: any) => ship?.name)).toEqual(['S1', undefined, 'S3', 'S1']);
    expect(pathsOf(errors)).toEqual(['sailors.1.ship: sunk']);
  });

  it('send equal keys once, and keep what follows them apart', async () => {
    const gateway = gatewayOf({
      a: {
        sdl: `type Query { item: Item } type Item @key(fields: "id") { id: ID! }
          type Maker @key(fields: "id") { id: ID!  label(prefix: String): String }`,
        root: { item: { id: '1' } },
        entities: { Maker: () => ({ label: ({ prefix }: any) => `${prefix}!` }) },
      },
      b: {
        sdl: 'type Item @key(fields: "id") { id: ID!  maker: Maker } type Maker @key(fields: "id") { id: ID! }',
        entities: { Item: () => ({ maker: { id: 'm' } }) },
      },
    });

    expect(
      await gateway.data(
        '{ x: item { maker { label(prefix: "x") } } y: item { maker { label(prefix: "y") } } }',
      ),
    ).toEqual({ x: { maker: { label: 'x!' } }, y: { maker: { label: 'y!' } } });
    expect(gateway.called).toEqual(['a', 'b', 'a']);
    expect(gateway.calls[1].variables).toEqual({
      representations: [{ __typename: 'Item', id: '1' }],
    });
  });
});

it('fails a field whose input failed, and still fetches its neighbour', async () => {
  const gateway = gatewayOf({
    a: {
      sdl: 'type Query { items: [Item] } type Item @key(fields: "id") { id: ID!  weight: Int }',
      root: {
        items: [
          { id: '1', weight: 2 },
          { id: '2', weight: fail('no scales') },
        ],
      },
    },
    b: {
      sdl: `type Item @key(fields: "id") {
        id: ID!  stock: Int  weight: Int @external  postage: Int @requires(fields: "weight") }`,
      entities: { Item: ({ weight }) => ({ stock: 5, postage: weight * 10 }) },
    },
  });
  const { data, errors } = await gateway.execute({ query: '{ items { stock postage } }' });

  expect(data.items).toEqual([
    { stock: 5, postage: 20 },
    { stock: 5, postage: null },
  ]);
  expect(pathsOf(errors)).toEqual(['items.1.postage: no scales']);
  expect(gateway.called).toEqual(['a', 'b']);
});

it('does not let the error of a hidden input name it', async () => {
  const gateway = gatewayOf({
    a: {
      sdl: 'type Query { item: Item } type Item { margin: Int! }',
      extend: `extend schema @_removeField(typeName: "Item", fieldName: "margin")
        extend type Item { grade: Int @delegate(schema: "b", path: "grade(of: $fields:margin)") }`,
      root: { item: {} },
    },
    b: 'type Query { grade(of: Int): Int }',
  });
  const answer = await gateway.execute({ query: '{ item { grade } }' });

  expect(answer.errors).toMatchObject([{ path: ['item'], extensions: { code: 'INPUT_FAILED' } }]);
  expect(JSON.stringify(answer)).not.toContain('margin');
});

it('holds a whitelist entry to the rules of the field that it passes through', async () => {
  const gateway = gatewayOf({
    a: {
      sdl: 'type Query { open: Int  secret: Int @authenticated  staff: Int @visibility(profiles: ["s"]) }',
      extend: `extend schema @_removeRootTypes
        extend type Query { open: Int @delegate  secret: Int @delegate  staff: Int @delegate }`,
      root: { secret: 1 },
    },
  });

  expect(await gateway.execute({ query: '{ secret }' })).toMatchObject({
    data: { secret: null },
    errors: [{ extensions: { code: 'UNAUTHENTICATED' } }],
  });
  await expect(gateway.execute({ query: '{ staff }' })).rejects.toThrow('Cannot query field');
});

it('runs no further mutation field once a non-null one has failed', async () => {
  const gateway = gatewayOf({
    a: { sdl: 'type Query { a: Int } type Mutation { first: Int! }', root: { first: fail('no') } },
    b: { sdl: 'type Mutation { second: Int }', root: { second: 1 } },
  });

  expect((await gateway.execute({ query: 'mutation { first second }' })).data).toBeNull();
  expect(gateway.called).toEqual(['a']);
});

describe('limits', () => {
  const planner = new Planner(
    composeOrThrow(
      definitionsOf({
        a: 'type Query { item: Item } type Item @key(fields: "id") { id: ID!  left: [Item] }',
        b: 'type Item @key(fields: "id") { id: ID!  right: [Item] }',
      }),
    ),
  );
  const plan = planner
    .prepare({ query: '{ item { right { left { right { left { id } } } } } }' })
    .plan({});
  const same = () => Array.from({ length: 100 }, () => ({ id: '1' }));
  const run = (limits: Partial<ExecutionContext>) =>
    execute(plan, {
      variables: {},
      transport: {
        send: async () => ({
          data: { item: { id: '1' }, _entities: [{ left: same(), right: same() }] },
        }),
      },
      ...limits,
    });

  it('refuses a response that small replies would multiply past the limit', async () => {
    expect(await run({ maxResponseItems: 10_000 })).toMatchObject({
      data: null,
      errors: [{ extensions: { code: 'LIMIT_EXCEEDED' } }],
    });
  });

  it('fails the fields that would need a call too many', async () => {
    expect(await run({ maxSubgraphCalls: 1 })).toMatchObject({
      data: { item: { right: null } },
      errors: [{ path: ['item', 'right'], extensions: { code: 'LIMIT_EXCEEDED' } }],
    });
  });
});
