import { afterAll, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';
import { codeOf } from './shop.js';

const LINK = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3",
  import: ["@key", "@shareable", "@external", "@requires"])`;

const A = `${LINK}
  scalar Long  scalar JSON
  type Query {
    ping: String  item: Item  items(max: Int = 5): [Item]  lost: Part  note(full: Boolean): Note
    pets: [Pet]  hit: Hit  account: Account  find(where: Filter, raw: JSON): String
  }
  type Mutation { add(n: Int!): Int  make: Item @shareable  made: Payload  save(j: JSON): JSON }
  input Filter { not: Filter }
  type Item @key(fields: "id") { id: ID!  sku: String  name: String  next: Item }
  type Part @key(fields: "id") { id: ID! }
  type Account @key(fields: "number") { number: Long! }
  type Note { body: String }
  type Payload { query: Query }
  interface Pet { name: String }
  type Cat implements Pet @shareable { name: String }
  type Dog implements Pet { name: String  bark: String! }
  union Hit = Cat | Dog`;

const B = `${LINK}
  scalar Long
  type Query { other: String  catch: Hit }
  type Mutation { double: Int  make: Item @shareable }
  type Item @key(fields: "id") {
    id: ID!  stock: Int  name: String @external  label: String @requires(fields: "name")
  }
  type Part @key(fields: "id") { id: ID!  stock: Int! }
  type Account @key(fields: "number") { number: Long!  balance: Long }
  type Cat @shareable { name: String }
  type Fish { fins: Int }
  union Hit = Cat | Fish`;

let counter: number;
const item = (id: number) => ({ id, sku: `sku${id}`, name: `name${id}` });
const make = () => item(++counter);
const cat = { __typename: 'Cat', name: 'Tom' };

let a: TestSubgraph, b: TestSubgraph, gateway: AppGateway;
beforeAll(async () => {
  a = await startSubgraph({
    name: 'a',
    sdl: A,
    resolvers: {
      Query: {
        ping: () => 'pong',
        item: () => item(7),
        items: () => [7, 9, 9].map(item),
        lost: () => ({ id: 1 }),
        note: (_: unknown, { full }: any) => ({ body: `full: ${full}` }),
        pets: () => [cat],
        hit: () => cat,
      },
      Mutation: {
        add: (_: unknown, { n }: any) => (counter += n),
        make,
        made: () => ({ query: {} }),
        save: (_: unknown, { j }: any) => j,
      },
      Item: { __resolveReference: ({ id }: any) => item(id) },
    },
  });
  b = await startSubgraph({
    name: 'b',
    sdl: B,
    resolvers: {
      Query: { other: () => 'from b' },
      Mutation: { double: () => (counter *= 2), make },
      Item: {
        stock: ({ id }: any) => (id === '9' ? new Error('not counted') : id * 10),
        label: ({ name }: any) => `label of ${name}`,
      },
      Part: { __resolveReference: () => null },
    },
  });
  gateway = await startGateway({ subgraphs: [a, b] });
});
beforeEach(() => {
  counter = 0;
  a.reset();
  b.reset();
});
afterAll(async () => {
  await gateway?.close();
  await Promise.all([a.close(), b.close()]);
});

const pathsOf = ({ errors }: any) => errors.map(({ path }: any) => path.join('.'));
const calls = () => a.requests.length + b.requests.length;

describe('errors', () => {
  it('land on every position that used the failing key', async () => {
    const result = await gateway.query('{ items { stock } }');
    expect(result.data).toEqual({ items: [{ stock: 70 }, { stock: null }, { stock: null }] });
    expect(pathsOf(result)).toEqual(['items.1.stock', 'items.2.stock']);
  });

  it("use the client's aliases, and keep the data of other subgraphs", async () => {
    await b.close();
    const result = await gateway.query('{ rows: items { name stock } }').finally(() => b.listen());
    expect(result.data.rows).toEqual([7, 9, 9].map((id) => ({ name: `name${id}`, stock: null })));
    expect(pathsOf(result)).toEqual(['rows.0.stock', 'rows.1.stock', 'rows.2.stock']);
  });

  it('null no more than the nearest nullable parent', async () => {
    const result = await gateway.query('{ ping lost { stock } }');
    expect(result.data).toEqual({ ping: 'pong', lost: null });
    expect(pathsOf(result)).toEqual(['lost.stock']);
  });

  it('with no path are attached to the fields that the call served', async () => {
    b.answerRaw('{"errors":[{"message":"bad scalar"}]}');
    const result = await gateway.query('{ a: item { stock } b: item { stock } }');
    expect(result.data).toEqual({ a: { stock: null }, b: { stock: null } });
    expect(result.errors).toMatchObject([
      { message: 'bad scalar', path: ['a', 'stock'] },
      { message: 'bad scalar', path: ['b', 'stock'] },
    ]);
  });
});

describe('responses', () => {
  it.each<[string, string, object, string]>([
    [
      "apply a variable's default",
      'query($f: Boolean = true) { note(full: $f) { body @include(if: $f) } }',
      {},
      '{"note":{"body":"full: true"}}',
    ],
    [
      'join by the true key when an alias takes its name',
      '{ item { id: sku stock } }',
      {},
      '{"item":{"id":"sku7","stock":70}}',
    ],
    [
      'require the true field when an alias takes its name',
      '{ item { name: sku label } }',
      {},
      '{"item":{"name":"sku7","label":"label of name7"}}',
    ],
    [
      'allow a variable called representations',
      'query($representations: Boolean) { note(full: $representations) { body } item { stock } }',
      { representations: false },
      '{"note":{"body":"full: false"},"item":{"stock":70}}',
    ],
    [
      'skip a named fragment on another type',
      '{ pets { ...D } } fragment D on Dog { bark }',
      {},
      '{"pets":[{}]}',
    ],
    [
      'skip an inline fragment on another type',
      '{ pets { ... on Dog { bark } } }',
      {},
      '{"pets":[{}]}',
    ],
    [
      'drop a union member that the subgraph does not have',
      '{ hit { __typename ... on Fish { fins } } }',
      {},
      '{"hit":{"__typename":"Cat"}}',
    ],
    [
      'treat inherited names as plain aliases',
      '{ constructor: item { prototype: stock toString: name } }',
      {},
      '{"constructor":{"prototype":70,"toString":"name7"}}',
    ],
    [
      'treat __proto__ as a plain alias',
      '{ __proto__: item { __proto__: stock name } }',
      {},
      '{"__proto__":{"__proto__":70,"name":"name7"}}',
    ],
    [
      'treat __proto__ as a plain variable, and take no inherited one',
      'query($__proto__: Boolean, $valueOf: Boolean = true) { a: note(full: $__proto__) { body } b: note(full: $valueOf) { body } }',
      JSON.parse('{"__proto__":false}'),
      '{"a":{"body":"full: false"},"b":{"body":"full: true"}}',
    ],
    [
      'leave the keys of a JSON scalar alone',
      'mutation($j: JSON) { save(j: $j) }',
      { j: { '01': { 'a b': 1 } } },
      '{"save":{"01":{"a b":1}}}',
    ],
  ])('%s', async (_behaviour, query, variables, data) => {
    expect((await gateway.post({ query, variables })).text).toBe(`{"data":${data}}`);
  });

  it('fetch no input for a field that is skipped', async () => {
    const query = 'query($s: Boolean!) { item { stock label @skip(if: $s) } }';
    expect(await gateway.query(query, { s: true })).toEqual({ data: { item: { stock: 70 } } });
    expect(a.requests[0].query).not.toMatch(/\bname\b/);
  });

  it('are empty, with no call, when every field is skipped', async () => {
    expect(await gateway.query('{ item @skip(if: true) { id } }')).toEqual({ data: {} });
    expect(calls()).toBe(0);
  });

  it('carry a large number digit for digit as a key', async () => {
    const [number, balance] = ['9007199254740993', '9007199254740995'];
    const withDigits = (digits: string) => async (res: any, _: unknown, resolve: any) =>
      res.end(JSON.stringify(await resolve()).replaceAll('"DIGITS"', digits));
    (a.schema.getQueryType() as any).getFields().account.resolve = () => ({ number: 'DIGITS' });
    (b.schema.getType('Account') as any).getFields().balance.resolve = () => 'DIGITS';
    a.respondWith(withDigits(number));
    b.respondWith(withDigits(balance));
    const { text } = await gateway.post({ query: '{ account { number balance } }' });
    expect(text).toBe(`{"data":{"account":{"number":${number},"balance":${balance}}}}`);
    expect(b.requests[0].text).toContain(`"number":${number}`);
  });

  it('come from a subgraph that has dropped an argument the client did not write', async () => {
    await a.serve(A.replace('items(max: Int = 5)', 'items'));
    const result = await gateway.query('{ items { id } }').finally(() => a.serve(A));
    expect(result).toEqual({ data: { items: [{ id: '7' }, { id: '9' }, { id: '9' }] } });
  });
});

describe('mutations', () => {
  it('run one after another as written, across subgraphs', async () => {
    const result = await gateway.query('mutation { x: add(n: 1) y: double z: add(n: 3) }');
    expect(result).toEqual({ data: { x: 1, y: 2, z: 5 } });
  });

  it('run once when two subgraphs offer the field', async () => {
    const result = await gateway.query('mutation { make { name stock } }');
    expect([result, counter]).toEqual([{ data: { make: { name: 'name1', stock: 10 } } }, 1]);
  });

  it('resolve a nested Query in every subgraph, as a query', async () => {
    const result = await gateway.query('mutation { made { query { ping other } } }');
    expect(result).toEqual({ data: { made: { query: { ping: 'pong', other: 'from b' } } } });
    expect(b.requests[0].query).not.toContain('mutation');
  });
});

describe('an operation past a limit', () => {
  const nest = (open: string, core: string, close: string) =>
    open.repeat(5000) + core + close.repeat(5000);
  const fragments = Array.from(
    { length: 30 },
    (_, n) => `fragment F${n} on Item { a: next { ...F${n + 1} } b: next { ...F${n + 1} } }`,
  );
  const withVariable = (type: string, argument: string, value: string) =>
    `{"query":"query($v: ${type}) { find(${argument}: $v) }","variables":{"v":${value}}}`;

  it.each([
    [
      'fragments that double 30 times',
      { query: `{ item { ...F0 } } ${fragments.join(' ')} fragment F30 on Item { id }` },
    ],
    ['a deep selection', { query: `{ item ${nest('{ next ', '{ id }', '}')} }` }],
    ['a deep literal', { query: `{ find(raw: ${nest('[', '1', ']')}) }` }],
    ['a deep input variable', withVariable('Filter', 'where', nest('{"not":', 'null', '}'))],
    ['a deep JSON variable', withVariable('JSON', 'raw', nest('[', '1', ']'))],
    [
      'a deep JSON variable with a long number',
      withVariable('JSON', 'raw', nest('[[[[', '1.50', ']]]]')),
    ],
  ])('is refused with no call: %s', async (_name, sent) => {
    const { status, body } = await gateway.post(sent);
    expect([status, codeOf(body), calls()]).toEqual([400, 'LIMIT_EXCEEDED', 0]);
  });
});
