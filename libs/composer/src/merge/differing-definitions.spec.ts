import { describe, expect, it } from '@jest/globals';
import { gatewayOf, STITCH } from '../../../../test/support/example-graph.js';

describe('a subscription whose root field has @include with a variable', () => {
  it('is refused with a code', () => {
    const gateway = gatewayOf({
      a: { sdl: 'type Query { a: Int }  type Subscription { tick: Int }', root: { tick: 1 } },
    });
    const query = 'subscription ($on: Boolean!) { tick @include(if: $on) }';
    expect(() => gateway.printPlan({ query, variables: { on: true } })).toThrow(
      expect.objectContaining({ code: 'GRAPHQL_VALIDATION_FAILED' }),
    );
  });
});

describe('a subgraph with @key and @external is a Federation subgraph', () => {
  it.each([
    ['@internal', 'extend type Query { debug: Int @internal }'],
    ['@stitch', 'type Bin { id: ID! }  extend type Query { bin(id: ID!): Bin @stitch(key: "id") }'],
  ])('though it also uses %s', async (_, more) => {
    const gateway = gatewayOf({
      a: {
        sdl: 'type Item @key(fields: "id") { id: ID! }  type Query { item: Item }',
        root: { item: { id: 1 } },
      },
      b: {
        sdl: `extend type Item @key(fields: "id") { id: ID! @external  stock: Int }  ${more}`,
        entities: { Item: () => ({ stock: 3 }) },
      },
    });
    expect(await gateway.data('{ item { stock } }')).toEqual({ item: { stock: 3 } });
  });
});

describe('a public default that a subgraph lacks', () => {
  it.each([
    ['Bramble', 'directive @boundary on OBJECT'],
    ['stitching', STITCH],
  ])('is sent for a required input field, between %s subgraphs', async (_, head) => {
    const size = ({ page }: any) => page.size;
    const gateway = gatewayOf({
      a: `${head} input Page { size: Int! = 10 }  type Query { a(page: Page): Int }`,
      b: {
        sdl: `${head} input Page { size: Int! }  type Query { b(page: Page): Int }`,
        root: { b: size },
      },
    });
    expect(await gateway.data('{ b(page: {}) }')).toEqual({ b: 10 });
    const query = 'query ($page: Page) { b(page: $page) }';
    expect(await gateway.data(query, { variables: { page: {} } })).toEqual({ b: 10 });
  });

  it('lets a nullable variable stand for a non-null argument', async () => {
    const gateway = gatewayOf({
      a: `${STITCH} type Query { rows(max: Int = 10): Int }`,
      b: {
        sdl: `${STITCH} type Query { rows(max: Int!): Int }`,
        root: { rows: ({ max }: any) => max },
      },
    });
    const data = await gateway.data('query ($max: Int) { rows(max: $max) }', {
      variables: { max: 3 },
    });
    expect(data).toEqual({ rows: 3 });
  });
});

describe('a directive that two subgraphs define differently', () => {
  it.each([
    ['locations', '@cached on QUERY', '@cached on FIELD', 'query @cached { b }'],
    ['arguments', '@pad(to: Int) on FIELD', '@pad(to: String) on FIELD', '{ b @pad(to: 1) }'],
  ])('is not sent to one whose %s do not fit', async (_, first, second, query) => {
    const gateway = gatewayOf({
      a: `directive ${first}  type Query { a: Int }`,
      b: { sdl: `directive ${second}  type Query { b: Int }`, root: { b: 1 } },
    });
    expect(await gateway.data(query)).toEqual({ b: 1 });
  });
});

describe('a shared Relay node field', () => {
  it('goes to the subgraph that has the type which the client asks for', async () => {
    const serviceOf = (name: string) => ({
      sdl: `interface Node { id: ID! }  type ${name} implements Node { id: ID!  text: String }
        type Query { node(id: ID!): Node @lookup @shareable }`,
      root: { node: ({ id }: any) => (id === name ? { __typename: name, id, text: 'x' } : null) },
    });
    const gateway = gatewayOf({ a: serviceOf('Product'), b: serviceOf('Review') });
    expect(await gateway.data('{ node(id: "Review") { ... on Review { text } } }')).toEqual({
      node: { text: 'x' },
    });
  });
});

describe('a stitching resolver', () => {
  const a = {
    sdl: `${STITCH} type Maker { id: ID! }  type Lamp { id: ID!  maker: Maker! }  type Query { lamp: Lamp }`,
    root: { lamp: { id: 1, maker: { id: 2 } } },
  };

  it.each(['', 'arguments: "maker: $.maker"'])(
    'may take an object of its key whole: %s',
    async (template) => {
      const b = {
        sdl: `type Maker { id: ID! }  input MakerKey { id: ID! }  type Lamp { maker: Maker!  watts: Int }
        type Query { byMaker(maker: MakerKey!): Lamp @stitch(key: "maker { id }" ${template}) }`,
        root: { byMaker: ({ maker }: any) => ({ watts: Number(maker.id) }) },
      };
      const withoutId = { ...a, sdl: a.sdl.replace('id: ID!  maker', 'maker') };
      expect(await gatewayOf({ a: withoutId, b }).data('{ lamp { watts } }')).toEqual({
        lamp: { watts: 2 },
      });
    },
  );
});

describe('a delegated field declared as String', () => {
  it('shows the number that a custom scalar holds, since composition let it', async () => {
    const gateway = gatewayOf({
      a: {
        sdl: 'scalar Decimal  type Query { total: Decimal }',
        root: { total: 1.5 },
        extend: 'extend type Query { shown: String @delegate(path: "total") }',
      },
    });
    expect(await gateway.data('{ shown }')).toEqual({ shown: '1.5' });
  });
});
