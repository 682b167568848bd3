import { describe, expect, it } from '@jest/globals';
import { composeOrThrow } from '../../../../test/support/engine.js';
import {
  definitionsOf,
  federation2,
  NO_ROOTS,
  STITCH,
  type Examples,
} from '../../../../test/support/example-graph.js';
import { Planner, printPlan, type PlanOptions } from '../index.js';

expect.addSnapshotSerializer({ test: (value) => typeof value === 'string', print: String });

function plan(
  examples: Examples,
  query: string,
  options: PlanOptions = {},
  variables = {},
): string {
  const planner = new Planner(composeOrThrow(definitionsOf(examples)));
  return printPlan(planner.prepare({ query }).plan(variables, options));
}

const item = (fields: string, rest = '') =>
  federation2(`type Item @key(fields: "id") { id: ID!  ${fields} }  ${rest}`);
const items = (fields = '', rest = '') => item(fields, `type Query { item: Item }  ${rest}`);

describe('keys', () => {
  it('a nested key is fetched whole', () => {
    const type = 'type Part @key(fields: "maker { id } code") { maker: Maker  code: Int';
    const maker = 'type Maker { id: ID }';
    const graph = {
      a: federation2(`type Query { part: Part }  ${type} }  ${maker}`),
      b: federation2(`${type}  price: Int }  ${maker}`),
    };
    expect(plan(graph, '{ part { price } }')).toMatchInlineSnapshot(`
     0. a
        query { part { maker { id } code } }
     1. b at part after 0
        query { _entities(representations: {__typename: "Part", maker: .maker{id: .id}, code: .code}) { ... on Part { price } } }
    `);
  });

  it('a hidden key goes under an alias whose errors are masked', () => {
    const a = federation2(
      'type Query { item: Item }  type Item @key(fields: "id") { id: ID! @inaccessible  name: String }',
    );
    expect(plan({ a, b: item('count: Int') }, '{ item { count } }')).toMatchInlineSnapshot(`
     0. a
        query { item { _0h_id: id } }
     1. b at item after 0
        query { _entities(representations: {__typename: "Item", id: ._0h_id}) { ... on Item { count } } }
    `);
  });

  it('a shared type without a key is fetched from both subgraphs', () => {
    const viewer = (field: string) =>
      federation2(`type Query { viewer: Viewer @shareable }  type Viewer { ${field}: Int }`);
    expect(plan({ a: viewer('x'), b: viewer('y') }, '{ viewer { x y } }')).toMatchInlineSnapshot(`
     0. a
        query { viewer { x } }
     1. b
        query { viewer { y } }
    `);
  });
});

describe('@requires', () => {
  const postage = 'weight: Int @external  postage: Int @requires(fields: "weight")';

  it('waits for an input from a third subgraph', () => {
    const graph = { items: items(), sizes: item('weight: Int'), stock: item(postage) };
    expect(plan(graph, '{ item { postage } }')).toMatchInlineSnapshot(`
     0. items
        query { item { id } }
     1. sizes at item after 0
        query { _entities(representations: {__typename: "Item", id: .id}) { ... on Item { weight } } }
     2. stock at item after 1
        query { _entities(representations: {__typename: "Item", id: .id, weight: .weight}) { ... on Item { postage } } }
    `);
  });

  it('returns to the subgraph that it began in', () => {
    expect(plan({ items: items(postage), sizes: item('weight: Int') }, '{ item { postage } }'))
      .toMatchInlineSnapshot(`
     0. items
        query { item { id } }
     1. sizes at item after 0
        query { _entities(representations: {__typename: "Item", id: .id}) { ... on Item { weight } } }
     2. items at item after 1
        query { _entities(representations: {__typename: "Item", id: .id, weight: .weight}) { ... on Item { postage } } }
    `);
  });

  it('follows a chain of inputs, and keeps apart the lookups that feed each other', () => {
    const graph = {
      items: items(),
      stock: item('size: Int  weight: Int @external  postage: Int @requires(fields: "weight")'),
      sizes: item('size: Int @external  weight: Int @requires(fields: "size")'),
    };
    expect(plan(graph, '{ item { size postage } }')).toMatchInlineSnapshot(`
     0. items
        query { item { id } }
     1. stock at item after 0
        query { _entities(representations: {__typename: "Item", id: .id}) { ... on Item { size } } }
     2. sizes at item after 1
        query { _entities(representations: {__typename: "Item", id: .id, size: .size}) { ... on Item { weight } } }
     3. stock at item after 2
        query { _entities(representations: {__typename: "Item", id: .id, weight: .weight}) { ... on Item { postage } } }
    `);
  });

  it("fetches an input with arguments beside the client's own", () => {
    const graph = {
      a: items('weight(unit: String): Int'),
      b: item(
        'weight(unit: String): Int @external  postage: Int @requires(fields: "weight(unit: \\"kg\\")")',
      ),
    };
    expect(plan(graph, '{ item { weight(unit: "lb") postage } }')).toMatchInlineSnapshot(`
     0. a
        query { item { weight(unit: "lb") id weight_2: weight(unit: "kg") } }
     1. b at item after 0
        query { _entities(representations: {__typename: "Item", id: .id, weight: .weight_2}) { ... on Item { postage } } }
    `);
  });
});

describe('@override', () => {
  it('sends a field to the subgraph that took it', () => {
    const graph = { a: items('price: Int'), b: item('price: Int @override(from: "a")') };
    expect(plan(graph, '{ item { price } }')).toMatchInlineSnapshot(`
     0. a
        query { item { id } }
     1. b at item after 0
        query { _entities(representations: {__typename: "Item", id: .id}) { ... on Item { price } } }
    `);
  });

  it('with a label, does so only for the requests that have it', () => {
    const graph = {
      a: items('price: Int'),
      b: item('price: Int @override(from: "a", label: "new")'),
    };
    expect(plan(graph, '{ item { price } }')).toMatchInlineSnapshot(`
     0. a
        query { item { price } }
    `);
    expect(plan(graph, '{ item { price } }', { overrideLabels: new Set(['new']) }))
      .toMatchInlineSnapshot(`
     0. a
        query { item { id } }
     1. b at item after 0
        query { _entities(representations: {__typename: "Item", id: .id}) { ... on Item { price } } }
    `);
  });
});

describe('abstract types', () => {
  const media = {
    a: federation2(
      'interface Media @key(fields: "id") { id: ID! }  type Book implements Media @key(fields: "id") { id: ID!  pages: Int }',
    ),
    b: federation2(
      'type Query { top: Media }  type Media @interfaceObject @key(fields: "id") { id: ID!  stars: Int }',
    ),
  };

  it('an @interfaceObject needs no types for its own fields', () => {
    expect(plan(media, '{ top { stars } }')).toMatchInlineSnapshot(`
     0. b
        query { top { stars } }
    `);
  });

  it('an @interfaceObject has its types looked up for a fragment', () => {
    expect(plan(media, '{ top { ... on Book { pages } } }')).toMatchInlineSnapshot(`
     0. b
        query { top { id } }
     1. a at top after 0
        query { _entities(representations: {__typename: "Media", id: .id}) { __typename ... on Book { pages } } }
    `);
  });

  it('a member of a union is looked up by itself', () => {
    const a = item(
      '',
      'type Query { hits: [Hit] }  union Hit = Item | Page  type Page { url: String }',
    );
    expect(
      plan({ a, b: item('count: Int') }, '{ hits { ... on Item { count } ... on Page { url } } }'),
    ).toMatchInlineSnapshot(`
     0. a
        query { hits { __typename ... on Item { id } ... on Page { url } } }
     1. b at hits<Item> after 0
        query { _entities(representations: {__typename: "Item", id: .id}) { ... on Item { count } } }
    `);
  });
});

describe('lookups of other dialects', () => {
  const a = `${STITCH} type Query { item: Item }  type Item { id: ID!  weight: Int }`;

  const planWith = (b: string) => plan({ a, b }, '{ item { count } }');

  it('stitching takes a list of keys', () => {
    const b = `${STITCH} type Query { items(ids: [ID!]!): [Item]! @stitch(key: "id") @inaccessible }  type Item { id: ID!  count: Int }`;
    expect(planWith(b)).toMatchInlineSnapshot(`
     0. a
        query { item { id } }
     1. b at item after 0
        query { items(ids: .id) { ... on Item { count } } }
    `);
  });

  it('Bramble joins by the key in each result', () => {
    const b =
      'type Query { items(ids: [ID!]!): [Item]! @boundary }  type Item @boundary { id: ID!  count: Int }';
    expect(planWith(b)).toMatchInlineSnapshot(`
     0. a
        query { item { id } }
     1. b at item after 0
        query { items(ids: .id) { ... on Item { _0key: id count } } }
    `);
  });

  it('Composite Schemas fills a @require argument', () => {
    const b = `type Query { byId(id: ID!): Item @lookup @internal }
      type Item { id: ID!  count(kilos: Int @require(field: "weight")): Int }`;
    expect(planWith(b)).toMatchInlineSnapshot(`
     0. a
        query { item { id weight } }
     1. b at item after 0
        query { byId(id: .id) { ... on Item { count(kilos: .weight) } } }
    `);
  });
});

describe('extension files', () => {
  const shop = (extend: string) => ({
    shop: {
      sdl: 'type Query { order(id: ID, user: ID): Order  tax(of: ID): Int }  type Order { id: ID  total(net: Boolean): Int }',
      extend,
    },
  });

  it('a whitelist entry binds context data', () => {
    const extend = `${NO_ROOTS} extend type Query {
      mine(id: ID): Order @delegate(path: "order(id: $arguments:id, user: $contextData:me)")
    }`;
    expect(plan(shop(extend), 'query ($id: ID) { mine(id: $id) { total } }'))
      .toMatchInlineSnapshot(`
     0. shop
        query { order(id: $id, user: $contextData:me) { total } }
    `);
  });

  it('a scope carries an argument down', () => {
    const extend = `extend type Query { order(id: ID, user: ID): Order @setScope(name: "user", argument: "user") }
      extend type Order { tax: Int @delegate(path: "tax(of: $scopedContextData:user)") }`;
    expect(plan(shop(extend), '{ order(user: "7") { tax } }')).toMatchInlineSnapshot(`
     0. shop
        query { order(user: "7") { __typename } }
     1. shop at order after 0
        query { tax(of: "7") }
    `);
  });

  it("renamed fields and arguments go by the service's names", () => {
    const extend = `extend schema @_renameField(typeName: "Order", fieldName: "total", newFieldName: "sum")
      @_renameArgument(typeName: "Order", fieldName: "total", argumentName: "net", newArgumentName: "bare")`;
    expect(plan(shop(extend), '{ order { sum(bare: true) } }')).toMatchInlineSnapshot(`
     0. shop
        query { order { sum: total(net: true) } }
    `);
  });
});

describe('the request', () => {
  const graph = {
    a: items('name: String', 'type Subscription { added: Item }'),
    b: item('count: Int @authenticated'),
  };
  const signedIn = { access: { authenticated: true } };

  it('a denied field is not fetched, nor is its key', () => {
    expect(plan(graph, '{ item { name count } }')).toMatchInlineSnapshot(`
     0. a
        query { item { name } }
    `);
  });

  it('a variable of @include is settled in the plan', () => {
    const query = 'query ($all: Boolean!) { item { name count @include(if: $all) } }';
    expect(plan(graph, query, signedIn, { all: false })).toMatchInlineSnapshot(`
     0. a
        query { item { name } }
    `);
  });

  it("a subscription's events are completed by queries", () => {
    expect(plan(graph, 'subscription { added { count } }', signedIn)).toMatchInlineSnapshot(`
     0. a
        subscription { added { id } }
     1. b at added after 0
        query { _entities(representations: {__typename: "Item", id: .id}) { ... on Item { count } } }
    `);
  });

  it('introspection is a step of the gateway', () => {
    expect(plan(graph, '{ __type(name: "Item") { name } item { name } }')).toMatchInlineSnapshot(`
     0. a
        query { item { name } }
     1. (introspection)
        {
          introspection: __type(name: "Item") {
            name
          }
        }
    `);
  });
});
