import { describe, expect, it } from '@jest/globals';
import { expectRefusal, gatewayOf } from '../../../../test/support/example-graph.js';

const lamps = {
  sdl: `type Lamp { id: ID!  sku: ID! }
    type Query { lamp: Lamp  lampById(id: ID!): Lamp @stitch(key: "id") }`,
  root: { lamp: { id: '7', sku: 'L7' } },
};

async function expectWatts(sdl: string, root: Record<string, unknown>): Promise<void> {
  const gateway = gatewayOf({ lamps, power: { sdl, root } });
  expect(await gateway.data('{ lamp { watts } }')).toEqual({ lamp: { watts: 7 } });
}

const lampOf = (id: string) => ({ __typename: 'Lamp', id, watts: Number(id.at(-1)) });

describe('a stitching resolver', () => {
  it('may return a union with a member that lacks the key', () =>
    expectWatts(
      `type Lamp { id: ID!  watts: Int }  type Banner { text: String }  union Thing = Lamp | Banner
      type Query { things(ids: [ID!]!): [Thing]! @stitch(key: "id") }`,
      { things: ({ ids }: any) => ids.map(lampOf) },
    ));

  it('may take a key that only another location has', () =>
    expectWatts(
      'type Lamp { id: ID!  watts: Int }  type Query { bySku(sku: ID!): Lamp @stitch(key: "sku") }',
      { bySku: ({ sku }: any) => lampOf(sku) },
    ));

  it('may be _entities', async () => {
    const sdl = `type Lamp { id: ID!  watts: Int }  scalar _Any  union _Entity = Lamp
      type Query {
        _entities(representations: [_Any!]!): [_Entity]!
          @stitch(key: "id", arguments: "representations: { id: $.id, __typename: $.__typename }")
      }`;
    const entities = { Lamp: ({ id }: any) => lampOf(id) };
    const gateway = gatewayOf({ lamps, power: { sdl, entities } });
    expect(await gateway.data('{ lamp { watts } }')).toEqual({ lamp: { watts: 7 } });
    expect(gateway.typeNames).toEqual(['Lamp', 'Query']);
  });
});

describe('a Fusion lookup', () => {
  it('may name its list of keys in the plural', () =>
    expectWatts(
      'type Lamp { id: ID!  watts: Int }  type Query { lampsById(ids: [ID!]!): [Lamp] @lookup }',
      { lampsById: ({ ids }: any) => ids.map(lampOf) },
    ));

  it('may be marked by @is alone', () =>
    expectWatts(
      'type Lamp { id: ID!  watts: Int }  type Query { find(ref: ID! @is(field: "id")): Lamp }',
      { find: ({ ref }: any) => lampOf(ref) },
    ));

  it('may have optional arguments beside its key', () =>
    expectWatts(
      'type Lamp { id: ID!  watts: Int }  type Query { find(id: ID!, lang: String): Lamp @lookup }',
      { find: ({ id }: any) => lampOf(id) },
    ));

  it('is refused if no subgraph has its key', () => {
    const sdl = 'type Lamp { id: ID! }  type Query { lamp(idd: ID!): Lamp @lookup }';
    expectRefusal({ power: sdl }, 'power', 'idd');
  });
});

describe('a rename', () => {
  it("may be Fusion 14's", async () => {
    const sdl = `schema @rename(coordinate: "Query.rows(n:)", newName: "max")
      @rename(coordinate: "Query.rows", newName: "lines") { query: Query }
      type Query { rows(n: Int): Int }`;
    const gateway = gatewayOf({ a: { sdl, root: { rows: ({ n }: any) => n } } });
    expect(await gateway.data('{ lines(max: 2) }')).toEqual({ lines: 2 });
  });

  it('reaches the input fields inside a default', async () => {
    const gateway = gatewayOf({
      a: {
        sdl: 'input Page { size: Int! }  type Query { rows(page: Page! = { size: 3 }): Int }',
        root: { rows: ({ page }: any) => page.size },
        extend:
          'extend schema @_renameField(typeName: "Page", fieldName: "size", newFieldName: "max")',
      },
    });
    const [page] = gateway.supergraph.schema.getQueryType()!.getFields().rows.args;
    expect(page.defaultValue).toEqual({ max: 3 });
    expect(await gateway.data('{ rows }')).toEqual({ rows: 3 });
  });

  it.each(['String', '__Type', '__Own'])('to the reserved name %s is refused', (name) => {
    const extend = `extend schema @_renameType(typeName: "Uuid", newTypeName: "${name}")`;
    expectRefusal({ a: { sdl: 'scalar Uuid  type Query { id: Uuid }', extend } }, 'a', name);
  });
});

describe('a delegation under a list', () => {
  it('keeps every good row when many calls of a non-null field fail', async () => {
    const ids = Array.from({ length: 400 }, (_, id) => id);
    const gateway = gatewayOf({
      a: {
        sdl: `type Berth { shipId: Int }  type Ship { id: Int }
          type Query { berths: [Berth]  ship(id: Int!): Ship! }`,
        root: {
          berths: ids.map((shipId) => ({ shipId })),
          ship: ({ id }: any) => (id % 3 === 0 ? new Error('Not found') : { id }),
        },
        extend: 'extend type Berth { ship: Ship @delegate(path: "ship(id: $fields:shipId)") }',
      },
    });
    const { data, errors } = await gateway.execute({ query: '{ berths { ship { id } } }' });
    expect(data.berths).toEqual(ids.map((id) => ({ ship: id % 3 === 0 ? null : { id } })));
    expect(new Set(errors!.map(({ message }) => message))).toEqual(new Set(['Not found']));
  });

  it('skips only the parent whose list of custom scalars holds a null', async () => {
    const gateway = gatewayOf({
      a: {
        sdl: `scalar Uuid  type Berth { ids: [Uuid] }
          type Query { berths: [Berth]  count(ids: [Uuid!]!): Int }`,
        root: { berths: [{ ids: ['a'] }, { ids: ['a', null] }], count: 1 },
        extend: 'extend type Berth { count: Int @delegate(path: "count(ids: $fields:ids)") }',
      },
    });
    expect(await gateway.data('{ berths { count } }')).toEqual({
      berths: [{ count: 1 }, { count: null }],
    });
  });
});

describe("Nest's code-first Federation 1 schema", () => {
  it('keeps the types of @link to itself', () => {
    const a =
      'scalar link__Import  type Query { lamp: Lamp }  type Lamp @key(fields: "id") { id: ID! }';
    expect(gatewayOf({ a }).typeNames).toEqual(['Lamp', 'Query']);
  });
});
