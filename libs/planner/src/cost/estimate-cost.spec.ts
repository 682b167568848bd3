import { describe, expect, it } from '@jest/globals';
import { composeServices } from '@theguild/federation-composition';
import { parse } from 'graphql';
import { composeOrThrow } from '../../../../test/support/engine.js';
import { definitionsOf, federation2 } from '../../../../test/support/example-graph.js';
import { compose, loadSupergraph } from '../../../composer/src/index.js';
import { printSupergraph, type Supergraph } from '../../../supergraph/src/index.js';
import { estimateCost, Planner } from '../index.js';

const DEFAULT_SIZE = 7;

function estimatesOf(supergraph: Supergraph) {
  const planner = new Planner(supergraph);
  return (query: string, raw: object = {}) => {
    const operation = planner.prepare({ query });
    const variables = operation.coerceVariables(raw);
    return estimateCost(operation.plan(variables, { defer: true }), variables, DEFAULT_SIZE);
  };
}

const text = (name: string, sdl: string) => ({ name, text: sdl });
const subgraph = (name: string, sdl: string, ...files: string[]) => ({
  name,
  schema: text(name, sdl),
  extensions: files.map((file) => text('file', file)),
});
const load = (sdl: string) => loadSupergraph(text('supergraph', sdl)).supergraph!;

const SHOP = `
  type Query {
    items(first: Int, last: Int): [Item] @listSize(slicingArguments: ["first", "last"])
    top(first: Int = 3): [Item] @listSize(slicingArguments: ["first"], assumedSize: 50, requireOneSlicingArgument: false)
    byIds(ids: [ID!]!): [Item] @listSize(slicingArguments: ["ids"])
    paged(page: Page = {}): [Item] @listSize(slicingArguments: ["page.size"])
    feed(first: Int): Feed @listSize(slicingArguments: ["first"], sizedFields: ["edges", "more { page }"])
    chilli(first: Int): [Item] @cost(weight: "1.5") @listSize(slicingArguments: ["first"], slicingArgumentDefaultValue: 10)
    all: [Item]
    some(count: Float, size: Json): [Item] @listSize(slicingArguments: ["count", "size"])
    tags(count: Float): [String] @listSize(slicingArguments: ["count"])
    search(filter: Filter, filters: [Filter], text: String @cost(weight: 4), json: Json): Int
    pets: [Pet] @listSize(assumedSize: 2)
    secret: Item @authenticated
    colour: Colour
  }
  type Mutation { add: Item }
  type Item @cost(weight: 2) { name: String  owner: User  price: Int @cost(weight: 5) }
  type User { name: String  friends(first: Int): [User] @listSize(slicingArguments: ["first"]) }
  type Feed { edges: [User]  other: [User]  more: More }
  type More { page: [User] }
  input Page { size: Int = 4 }
  input Filter { name: String @cost(weight: 3)  and: [Filter] }
  scalar Json @cost(weight: 6)
  enum Colour @cost(weight: 8) { RED }
  interface Pet { owner: User  age: Int @cost(weight: 1)  mate: Pet }
  type Cat implements Pet { owner: User @cost(weight: 3)  age: Int  mate: Pet  toy: Item }
  type Dog implements Pet { owner: User  age: Int  mate: Pet  vet: User }`;

describe.each([
  ['as composed', () => composeOrThrow([subgraph('shop', SHOP)])],
  ['from its file', () => load(printSupergraph(composeOrThrow([subgraph('shop', SHOP)])))],
])('the cost of an operation, %s', (_, graph) => {
  const estimate = estimatesOf(graph());

  it.each<[string, number, object?]>([
    ['{ items(first: 5) { name owner { name } } }', 15],
    ['query ($n: Int) { items(last: $n) { price } }', 21, { n: 3 }],
    ['query ($n: Int = 2) { items(first: $n, last: null) { name } }', 4],
    ['{ items(first: -5) { name } }', 0],
    ['{ a: items(first: 1) { name } b: items(first: 1) { name } }', 4],
    ['{ items(first: 1) { name } items(first: 1) { price } }', 7],
    ['{ top { name } }', 6],
    ['query ($n: Int) { top(first: $n) { name } }', 6],
    ['{ top(first: null) { name } }', 100],
    ['{ byIds(ids: [1, 2, 3]) { name } }', 6],
    ['{ byIds(ids: 900) { name } }', 2],
    ['{ paged { name } }', 8],
    ['query ($n: Int) { paged(page: { size: $n }) { name } }', 1 + 18, { n: 9 }],
    [
      '{ feed(first: 3) { edges { name } other { name } more { page { name } } } }',
      1 + 3 + 7 + 1 + 3,
    ],
    ['{ chilli { name } }', 15],
    ['{ a: some(count: 50) { name } b: some(size: 5) { name } }', 100 + 10 + 6],
    ['{ some(count: 0.001) { price } }', 7],
    ['{ some(size: [7, 8, 9]) { name } }', 6 + 6],
    ['{ tags(count: 1e999) all { name } }', 14],
    ['{ some(count: 1e999) { name } }', Number.MAX_SAFE_INTEGER],
    ['{ all { __typename } }', 14],
    ['{ search(text: "a", json: [1, 2], filter: null) }', 10],
    ['{ search(filter: { name: "a", and: [{}, { name: "b" }] }) }', 9],
    ['query ($all: [Filter]) { search(filters: $all) }', 5, { all: [{ name: 'a' }, {}] }],
    ['{ colour }', 8],
    ['{ pets { owner { name } age } }', 2 * (1 + 3 + 1)],
    ['{ pets { ... on Cat { toy { name } } ... on Dog { vet { name } } } }', 2 * (1 + 2 + 1)],
    ['query ($no: Boolean!) { all @skip(if: $no) { name } }', 0, { no: true }],
    ['{ top { owner { name } ... @defer { price owner { friends(first: 2) { name } } } } }', 30],
    ['{ secret { price } __schema { types { name } } }', 0],
    ['mutation { add { name } }', 12],
  ])('%s costs %d', (...[query, cost, variables]) => {
    expect(estimate(query, typeof variables === 'object' ? variables : {})).toBe(cost);
  });

  it.each(['{ items { name } }', '{ items(first: 1, last: 1) { name } }'])(
    'refuses %s',
    (query) => {
      expect(() => estimate(query)).toThrow(/"items".*exactly one of first, last/);
    },
  );

  it.each(['{ a: 1 }', '""', 'true'])('takes %s for no size', (size) => {
    expect(() => estimate(`{ some(size: ${size}) { name } }`)).toThrow(/exactly one of count/);
  });

  it('stays a number, however deep the lists', () => {
    const nested = (first: number) =>
      `{ items(first: ${first}) { owner { ${'friends(first: 2000000000) { '.repeat(40)} name ${'}'.repeat(43)}`;
    expect([estimate(nested(1)), estimate(nested(0))]).toEqual([Number.MAX_SAFE_INTEGER, 0]);
  });

  it('does not multiply the work for nested interfaces', () => {
    expect(estimate(`{ pets { ${'mate { '.repeat(40)} age ${'}'.repeat(42)}`)).toBe(2 * 42);
  });
});

it('does not multiply the work for nested connections of an interface, yet tells their sizes apart', () => {
  const pets = [2, 9, 3, 4, 5, 6].map(
    (size) => `type Pet${size} implements Pet { age: Int  kin(first: Int = ${size}): Kin }`,
  );
  const sdl = `type Query { pet: Pet }  type Kin { edges: [Pet] }  ${pets.join(' ')}
    interface Pet { age: Int  kin(first: Int): Kin @listSize(slicingArguments: ["first"], sizedFields: ["edges"]) }`;
  const estimate = estimatesOf(composeOrThrow([subgraph('pets', sdl)]));
  const nested = `{ pet { ${'kin(first: 1) { edges { '.repeat(20)} age ${'}'.repeat(42)}`;
  expect(estimate(nested)).toBe(1 + 20 * 2);
  expect(estimate('{ pet { kin { edges { age } } } }')).toBe(1 + 1 + 9);
});

describe('weights and sizes across subgraphs', () => {
  const link = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key", "@shareable", "@external", "@requires", "@cost", "@listSize"])`;
  const sdls = {
    a: `${link} type Query { items(first: Int): [Item] @shareable @listSize(assumedSize: 2) }
      type Item @key(fields: "id") @cost(weight: 2) { id: ID!  weight(unit: Int): Int @cost(weight: 10) }`,
    b: `${link} type Query { items(first: Int): [Item] @shareable @listSize(assumedSize: 3, slicingArguments: ["first"], requireOneSlicingArgument: false) }
      type Item @key(fields: "id") @cost(weight: 4) { id: ID!  weight(unit: Int): Int @external  postage: Int @requires(fields: "weight") }`,
  };
  const services = Object.entries(sdls).map(([name, sdl]) => ({ name, typeDefs: parse(sdl) }));

  it.each([
    ['SDL', () => composeOrThrow(Object.entries(sdls).map(([name, sdl]) => subgraph(name, sdl)))],
    ["a file in Apollo's format", () => load(composeServices(services).supergraphSdl!)],
  ])('takes the greatest, and counts a required field once, from %s', (_, graph) => {
    const estimate = estimatesOf(graph());
    expect(graph().usesCost).toBe(true);
    expect(estimate('{ items { id } }')).toBe(12);
    expect(estimate('{ items(first: 1) { postage } }')).toBe(14);
    expect(estimate('{ items(first: 1) { postage weight } }')).toBe(14);
    expect(estimate('{ items(first: 1) { postage weight(unit: 2) } }')).toBe(24);
  });

  it('is not used by a graph without the directives', () => {
    const graph = composeOrThrow(definitionsOf({ a: federation2('type Query { a: [Int] }') }));
    expect(graph.usesCost).toBe(false);
  });
});

describe('weights and sizes in extension files', () => {
  const SERVICE = `
    type Query {
      users(first: Int, text: String @cost(weight: 2)): [User] @cost(weight: 3) @listSize(slicingArguments: ["first"])
      feed(first: Int): Feed @listSize(slicingArguments: ["first"], sizedFields: ["edges"])
      plain: [User]
      latest(first: Int = 4, where: Where): [User] @listSize(slicingArguments: ["first"])
    }
    type Feed { edges: [User] }
    input Where { name: String @cost(weight: 9) }
    type User { name: String }`;

  it.each([
    [
      'extend type Query { plain: [User] @listSize(assumedSize: 2) @cost(weight: 4) }',
      '{ plain { name } }',
      8,
    ],
    [
      'extend type User @cost(weight: 2) { name: String @cost(weight: 1) }',
      '{ plain { name } }',
      21,
    ],
    [
      'extend type Query { some(n: Int, q: String): [User] @delegate(path: "users(first: $arguments:n, text: $arguments:q)") }',
      '{ some(n: 5, q: "a") { name } }',
      17,
    ],
    ['extend type Query { two: [User] @delegate(path: "users(first: 2)") }', '{ two { name } }', 6],
    [
      'extend type Query { flat(n: Int): [User] @delegate(path: "feed(first: $arguments:n).edges") }',
      '{ flat(n: 4) { name } }',
      4,
    ],
    [
      'extend schema @_renameField(typeName: "Feed", fieldName: "edges", newFieldName: "people")',
      '{ feed(first: 4) { people { name } } }',
      5,
    ],
    [
      'extend type Query { last(first: Int, q: String): [User] @delegate(path: "latest(first: $arguments:first, where: { name: $arguments:q })") }',
      '{ last(q: "a") { name } }',
      13,
    ],
  ])('%s', (file, query, cost) => {
    expect(estimatesOf(composeOrThrow([subgraph('users', SERVICE, file)]))(query)).toBe(cost);
  });

  it.each([
    ['a: [T] @cost(complexity: 2)', 'INVALID_COST_DIRECTIVE', 7],
    ['a: [T] @listsize(assumedSize: 2)', 'INVALID_COST_DIRECTIVE', 7],
    ['a: T @listSize(assumedSize: 2)', 'LIST_SIZE_APPLIED_TO_NON_LIST', 1],
    ['a: [T] @listSize(assumedSize: -2)', 'LIST_SIZE_INVALID_ASSUMED_SIZE', 7],
    [
      'a(n: String): [T] @listSize(slicingArguments: ["n"])',
      'LIST_SIZE_INVALID_SLICING_ARGUMENT',
      7,
    ],
    ['a: T @listSize(assumedSize: 2, sizedFields: ["b"])', 'LIST_SIZE_INVALID_SIZED_FIELD', 1],
  ])('warns of %s, and goes on without it', (field, code, cost) => {
    const { supergraph, diagnostics } = compose([
      subgraph('one', `type Query { ${field} } type T { b: Int }`),
    ]);
    expect(diagnostics).toMatchObject([{ severity: 'warning', code, coordinate: 'Query.a' }]);
    expect(estimatesOf(supergraph!)('{ a { b } }')).toBe(cost);
  });
});
