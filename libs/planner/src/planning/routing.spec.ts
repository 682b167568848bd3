import { describe, expect, it } from '@jest/globals';
import { composeOrThrow } from '../../../../test/support/engine.js';
import {
  definitionsOf,
  federation2,
  type Examples,
} from '../../../../test/support/example-graph.js';
import { Planner, printPlan } from '../index.js';

expect.addSnapshotSerializer({ test: (value) => typeof value === 'string', print: String });

function plansOf(examples: Examples): (query: string) => string {
  const planner = new Planner(composeOrThrow(definitionsOf(examples)));
  return (query) => printPlan(planner.prepare({ query }).plan({}, { defer: true }));
}

describe('plans over Federation subgraphs', () => {
  const plan = plansOf({
    items: federation2(`
      type Query { items: [Item]  pets: [Pet] }
      type Mutation { add: Item  clear: Int }
      type Item @key(fields: "id") { id: ID!  name: String  weight: Int }
      interface Pet { id: ID!  friend: Pet }
      type Cat implements Pet @key(fields: "id") { id: ID!  friend: Pet }
      type Dog implements Pet @key(fields: "id") { id: ID!  friend: Pet }`),
    stock: federation2(`
      type Mutation { restock: Int }
      type Item @key(fields: "id") {
        id: ID!  count: Int  shelf: String @shareable
        weight: Int @external  postage: Int @requires(fields: "weight")
      }`),
    notes: federation2(`
      type Query { notes: [Note] }
      type Note { item: Item @provides(fields: "tag") }
      type Item @key(fields: "id") { id: ID!  tag: String @external  rating: Int  shelf: String @shareable }
      type Cat @key(fields: "id") { id: ID!  lives: Int }`),
    tags: federation2('type Item @key(fields: "id") { id: ID!  tag: String @shareable }'),
  });

  it('fetches a key beside an alias of the same name', () => {
    expect(plan('{ items { id: name count } }')).toMatchInlineSnapshot(`
     0. items
        query { items { name id } }
     1. stock at items after 0
        query { _entities(representations: {__typename: "Item", id: .id}) { ... on Item { count } } }
    `);
  });

  it('sends plain fields and fields with inputs in one lookup', () => {
    expect(plan('{ items { count postage } }')).toMatchInlineSnapshot(`
     0. items
        query { items { id weight } }
     1. stock at items after 0
        query { _entities(representations: {__typename: "Item", id: .id, weight: .weight}) { ... on Item { count postage } } }
    `);
  });

  it('takes a shared field from a subgraph that is needed anyway', () => {
    expect(plan('{ items { shelf rating } }')).toMatchInlineSnapshot(`
     0. items
        query { items { id } }
     1. notes at items after 0
        query { _entities(representations: {__typename: "Item", id: .id}) { ... on Item { shelf rating } } }
    `);
  });

  it('stays where a field is provided', () => {
    expect(plan('{ notes { item { tag } } }')).toMatchInlineSnapshot(`
     0. notes
        query { notes { item { tag } } }
    `);
  });

  it('does not multiply nested interfaces by their types', () => {
    expect(plan('{ pets { friend { friend { id ... on Cat { lives } } } } }'))
      .toMatchInlineSnapshot(`
     0. items
        query { pets { __typename friend { __typename friend { __typename id } } } }
     1. notes at pets.friend.friend<Cat> after 0
        query { _entities(representations: {__typename: "Cat", id: .id}) { ... on Cat { lives } } }
    `);
  });

  it('completes each mutation field before the next, and batches only neighbours', () => {
    expect(plan('mutation { a: clear add { count } b: clear restock c: clear }'))
      .toMatchInlineSnapshot(`
     0. items
        mutation { clear add { id } }
     1. stock at add after 0
        query { _entities(representations: {__typename: "Item", id: .id}) { ... on Item { count } } }
     2. items after 1
        mutation { clear_2: clear }
     3. stock after 2
        mutation { restock }
     4. items after 3
        mutation { clear_3: clear }
    `);
  });

  it('gives a deferred field a call of its own', () => {
    expect(plan('{ items { name ... @defer { weight count } } }')).toMatchInlineSnapshot(`
     0. items
        query { items { name id } }
     1. items at items after 0 (deferred)
        query { _entities(representations: {__typename: "Item", id: .id}) { ... on Item { weight } } }
     2. stock at items after 0 (deferred)
        query { _entities(representations: {__typename: "Item", id: .id}) { ... on Item { count } } }
    `);
  });

  it('has no step when every field is skipped', () => {
    expect(plan('{ items @skip(if: true) { id } __typename }')).toBe('Nothing to fetch.');
  });
});

describe('plans over other dialects', () => {
  it('routes through a subgraph that knows both keys', () => {
    const plan = plansOf({
      shop: 'type Query { lamp(id: ID!): Lamp @stitch(key: "id") } type Lamp { id: ID! }',
      index: `type Lamp { id: ID!  sku: ID! }
        type Query { byIds(ids: [ID!]!): [Lamp]! @stitch(key: "id")  bySku(sku: ID!): Lamp @stitch(key: "sku") }`,
      depot: `type Lamp { sku: ID!  count: Int }
        type Query { stocked(skus: [ID!]!, depot: String): [Lamp]! @stitch(key: "sku", arguments: "skus: $.sku, depot: 'north'") }`,
    });
    expect(plan('{ lamp(id: 1) { count } }')).toMatchInlineSnapshot(`
     0. shop
        query { lamp(id: 1) { id } }
     1. index at lamp after 0
        query { byIds(ids: .id) { ... on Lamp { sku } } }
     2. depot at lamp after 1
        query { stocked(depot: "north", skus: .sku) { ... on Lamp { count } } }
    `);
  });

  it('asks each service for its part of a namespace', () => {
    const plan = plansOf({
      a: 'type Query { kitchen: Kitchen! } type Kitchen @namespace { kettles: Int }',
      b: 'type Query { kitchen: Kitchen! } type Kitchen @namespace { teapots: Int }',
    });
    expect(plan('{ kitchen { kettles teapots } }')).toMatchInlineSnapshot(`
     0. a
        query { kitchen { kettles } }
     1. b
        query { kitchen { teapots } }
    `);
  });

  it('delegates along a path, in the names of the target', () => {
    const plan = plansOf({
      crew: 'type Query { sailors: [Sailor] } type Sailor { shipId: ID }',
      fleet: {
        sdl: 'type Query { ship(id: ID!): Ship } type Ship { berths(first: Int): [Berth] } type Berth { no: Int }',
        extend: `extend schema @_renameField(typeName: "Berth", fieldName: "no", newFieldName: "number")
          extend type Sailor { berths(first: Int): [Berth] @delegate(path: "ship(id: $fields:shipId).berths") }`,
      },
    });
    expect(plan('{ sailors { berths(first: 2) { number } } }')).toMatchInlineSnapshot(`
     0. crew
        query { sailors { shipId } }
     1. fleet at sailors after 0
        query { ship(id: .shipId) { berths(first: 2) { ...F0 } } }
        fragment F0 on Berth { number: no }
    `);
  });
});
