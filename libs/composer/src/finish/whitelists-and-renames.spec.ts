import { describe, expect, it } from '@jest/globals';
import { compose } from '../index.js';
import {
  definitionsOf,
  expectRefusal,
  federation2,
  gatewayOf,
  refusalOf,
} from '../../../../test/support/example-graph.js';

const order = { id: '1', total: 5, margin: 2, audit: { by: 'clerk' } };
const orders = (extend: string) => ({
  sdl: `type Query { order(id: ID!): Order  auditLog: [AuditRow] }
    type Mutation { place: Placed  purge: Int }  type Placed { order: Order  query: Query }
    type Order { id: ID!  total: Int  margin: Int  audit: AuditRow }  type AuditRow { by: String }`,
  root: { order, place: { order, query: { order } } },
  extend,
});
const WHITELIST = `extend schema @_removeRootTypes @_removeField(typeName: "Order", fieldName: "audit")
  extend type Query { order(id: ID!): Order @delegate }
  extend type Mutation { place: Placed @delegate }`;

describe('whitelisting', () => {
  it('serves only the listed root fields, and drops the types that only others lead to', async () => {
    const gateway = gatewayOf({ orders: orders(WHITELIST) });
    expect(await gateway.data('{ order(id: 1) { total } }')).toEqual({ order: { total: 5 } });
    expect(gateway.fieldsOf('Query')).toEqual(['order']);
    expect(gateway.fieldsOf('Mutation')).toEqual(['place']);
    expect(gateway.typeNames).toEqual(['Mutation', 'Order', 'Placed', 'Query']);
    expect(await gateway.data('{ __type(name: "AuditRow") { name } }')).toEqual({ __type: null });
  });

  it.each([
    '{ auditLo { __typename } }',
    '{ order(id: 1) { ... on AuditRo { __typename } } }',
    'mutation { purg }',
  ])('gives no hint of a hidden name for %s', async (query) => {
    const refusal = await gatewayOf({ orders: orders(WHITELIST) })
      .execute({ query })
      .catch((error) => error);
    expect(refusal.code).toBe('GRAPHQL_VALIDATION_FAILED');
    expect(JSON.stringify(refusal.errors)).not.toMatch(/auditLog|AuditRow|purge/);
  });

  it('holds for a Query inside a payload', async () => {
    const gateway = gatewayOf({ orders: orders(WHITELIST) });
    expect(await gateway.data('mutation { place { query { order(id: 1) { total } } } }')).toEqual({
      place: { query: { order: { total: 5 } } },
    });
    await expect(
      gateway.execute({ query: 'mutation { place { query { auditLog { by } } } }' }),
    ).rejects.toMatchObject({
      code: 'GRAPHQL_VALIDATION_FAILED',
    });
  });

  it('removes a type together with the fields that return it', () => {
    const gateway = gatewayOf({
      orders: orders('extend schema @_removeType(typeName: "AuditRow")'),
    });
    expect(gateway.fieldsOf('Query')).toEqual(['order']);
    expect(gateway.fieldsOf('Order')).toEqual(['id', 'margin', 'total']);
  });

  it('never shows an object of a removed type through a union', async () => {
    const sdl =
      'type Query { hits: [Hit] }  union Hit = Page | Draft  type Page { id: ID }  type Draft { id: ID }';
    const root = { hits: [{ __typename: 'Page' }, { __typename: 'Draft' }] };
    const gateway = gatewayOf({
      search: { sdl, root, extend: 'extend schema @_removeType(typeName: "Draft")' },
    });
    const answer = await gateway.execute({ query: '{ hits { __typename } }' });
    expect(answer.data.hits[0]).toEqual({ __typename: 'Page' });
    expect(JSON.stringify(answer)).not.toContain('Draft');
  });

  it('lets hidden fields serve delegation', async () => {
    const gateway = gatewayOf({
      orders: orders(`extend schema @_removeField(typeName: "Order", fieldName: "margin")
        extend type Order { grade: String @delegate(schema: "grades", path: "grade(n: $fields:margin)") }`),
      grades: {
        sdl: 'type Query { grade(n: Int): String }',
        root: { grade: ({ n }: any) => `Grade ${n}` },
        extend: 'extend schema @_removeRootTypes',
      },
    });
    expect(await gateway.data('{ order(id: 1) { grade } }')).toEqual({
      order: { grade: 'Grade 2' },
    });
    expect(gateway.fieldsOf('Query')).toEqual(['auditLog', 'order']);
  });

  it('applies to a Federation subgraph, whose entities still join', async () => {
    const gateway = gatewayOf({
      a: {
        sdl: federation2('type Query { me: User }  type User @key(fields: "id") { id: ID! }'),
        root: { me: { id: '1' } },
      },
      b: {
        sdl: federation2(
          'type Query { everyone: [User] }  type User @key(fields: "id") { id: ID!  age: Int  pin: Int }',
        ),
        entities: { User: () => ({ age: 30 }) },
        extend: 'extend schema @_removeRootTypes @_removeField(typeName: "User", fieldName: "pin")',
      },
    });
    expect(await gateway.data('{ me { age } }')).toEqual({ me: { age: 30 } });
    expect([gateway.fieldsOf('Query'), gateway.fieldsOf('User')]).toEqual([['me'], ['age', 'id']]);
  });

  it('can be demanded of every service', () => {
    const services = { orders: orders(WHITELIST), open: 'type Query { everything: Int }' };
    expect(refusalOf(services, { whitelistsOnly: true })).toMatchObject([
      { subgraph: 'open', remedy: expect.stringContaining('IgnoreRootTypes') },
    ]);
  });
});

describe('renames', () => {
  const pets = (extend: string) => ({
    sdl: `type Query { pets(where: Where): [Pet] }  input Where { kind: String  or: [Where] }
      interface Pet { tag: String }  type Cat implements Pet { tag: String }  type Dog implements Pet { tag: String }`,
    root: { pets: (args: unknown) => [{ __typename: 'Dog', tag: JSON.stringify(args) }] },
    extend,
  });

  it('chain on types, and show in __typename and type conditions', async () => {
    const gateway = gatewayOf({
      pets: pets(`extend schema @_renameType(typeName: "Dog", newTypeName: "Hound")
        @_renameType(typeName: "Hound", newTypeName: "Beagle")`),
    });
    expect(await gateway.data('{ pets { __typename ... on Beagle { tag } } }')).toEqual({
      pets: [{ __typename: 'Beagle', tag: '{}' }],
    });
  });

  it('spread from a field to its interface and the other implementations', () => {
    const gateway = gatewayOf({
      pets: pets(
        'extend schema @_renameField(typeName: "Cat", fieldName: "tag", newFieldName: "label")',
      ),
    });
    expect(['Pet', 'Cat', 'Dog'].map((type) => gateway.fieldsOf(type))).toEqual([
      ['label'],
      ['label'],
      ['label'],
    ]);
  });

  it('reach arguments and nested input fields, in literals, variables and defaults', async () => {
    const gateway = gatewayOf({
      pets: pets(`extend schema @_renameType(typeName: "Where", newTypeName: "Filter")
        @_renameField(typeName: "Where", fieldName: "kind", newFieldName: "species")
        @_renameArgument(typeName: "Query", fieldName: "pets", argumentName: "where", newArgumentName: "filter")`),
    });
    const query =
      'query ($a: Filter, $b: Filter = { species: "b" }) { pets(filter: { species: "c", or: [$a, $b] }) { tag } }';
    const data = await gateway.data(query, { variables: { a: { or: { species: 'a' } } } });
    expect(JSON.parse(data.pets[0].tag)).toEqual({
      where: { kind: 'c', or: [{ or: [{ kind: 'a' }] }, { kind: 'b' }] },
    });
  });

  it('hold in extension files, while paths keep the original names', async () => {
    const gateway = gatewayOf({
      orders:
        orders(`extend type Sale { twin: Int @delegate(path: "order(id: $fields:number).total") }
        extend schema @_renameType(typeName: "Order", newTypeName: "Sale")
          @_renameField(typeName: "Order", fieldName: "id", newFieldName: "number")
          @_renameField(typeName: "Order", fieldName: "total", newFieldName: "sum")
          @_renameField(typeName: "Query", fieldName: "order", newFieldName: "sale")`),
    });
    expect(await gateway.data('{ sale(id: 1) { sum twin } }')).toEqual({
      sale: { sum: 5, twin: 5 },
    });
  });

  it('are refused onto a name in use', () => {
    const extend =
      'extend schema @_renameField(typeName: "Order", fieldName: "margin", newFieldName: "total")';
    expectRefusal({ orders: orders(extend) }, 'orders', 'total');
  });
});

describe('collisions between plain subgraphs', () => {
  const team = (name: string, detail: string) => ({
    sdl: `type Query { ${name}: User  count: Int }  type User { profile: Profile  money: Money }
      type Profile { ${detail}: Int }  type Money { cents: Int }`,
    root: { [name]: { profile: { [detail]: 1 } }, count: name.length },
  });
  const services = { shop: team('buyer', 'age'), staff: team('boss', 'rank') };

  it('merge identical types, and prefix the newcomer’s others and all that refer to them', async () => {
    const gateway = gatewayOf(services);
    expect(gateway.typeNames).toEqual([
      'Money',
      'Profile',
      'Query',
      'User',
      'staff_Profile',
      'staff_User',
    ]);
    expect(
      await gateway.data('{ count staff_count boss { __typename profile { rank } } }'),
    ).toEqual({
      count: 5,
      staff_count: 4,
      boss: { __typename: 'staff_User', profile: { rank: 1 } },
    });
  });

  it('warn the newcomer, or refuse it on request', () => {
    const { diagnostics } = compose(definitionsOf(services));
    expect(diagnostics).toMatchObject(Array(3).fill({ severity: 'warning', subgraph: 'staff' }));
    expect(refusalOf(services, { onConflict: 'error' })).toMatchObject(
      Array(3).fill({ subgraph: 'staff' }),
    );
  });

  it('tolerate unknown scalars and repeated directive definitions', async () => {
    const service = (name: string) => ({
      sdl: `directive @authorize(role: String) on FIELD_DEFINITION  scalar Uuid
        directive @skip(if: Boolean!) on FIELD | FRAGMENT_SPREAD | INLINE_FRAGMENT
        type Query { ${name}: Uuid @authorize(role: "any") }`,
      root: { [name]: `${name}-1` },
    });
    expect(await gatewayOf({ a: service('a'), b: service('b') }).data('{ a b }')).toEqual({
      a: 'a-1',
      b: 'b-1',
    });
  });
});
