import { describe, expect, it } from '@jest/globals';
import { getIntrospectionQuery } from 'graphql';
import { encodeRequest, execute, stringifyExactJson } from '../../executor/src/index.js';
import { Planner } from './index.js';
import { gatewayOf, type Examples } from '../../../test/support/example-graph.js';

const repeat = (count: number, text: (index: number) => string, separator = ' ') =>
  Array.from({ length: count }, (_, index) => text(index)).join(separator);

function planOf(examples: Examples, query: string) {
  return new Planner(gatewayOf(examples).supergraph).prepare({ query }).plan({});
}

/** Answers a query from subgraphs that reply with the given JSON texts. */
async function answerOf(examples: Examples, query: string, replies: Record<string, string>) {
  const sent: string[] = [];
  const send = async (request: any) => {
    sent.push(encodeRequest(request));
    return JSON.parse(replies[request.subgraph]);
  };
  const blamed: string[] = [];
  const context = {
    variables: {},
    transport: { send },
    onMaskedError: (name: string) => blamed.push(name),
  };
  const result = await execute(planOf(examples, query), context);
  return { sent, blamed, ...JSON.parse(stringifyExactJson(result)) };
}

const LIMIT_EXCEEDED = expect.objectContaining({ code: 'LIMIT_EXCEEDED' });

describe('an invalid document', () => {
  const a = 'type Query { ping(n: Int): Int }';

  it('gets the line and column of its fault', () => {
    const refusal = { errors: [expect.objectContaining({ locations: [{ line: 3, column: 5 }] })] };
    expect(() => planOf({ a }, '\r\n\n  { pong }')).toThrow(expect.objectContaining(refusal));
  });

  it('is not echoed whole', () => {
    const query = `{ ping(n: "${'x'.repeat(500_000)}") }`;
    expect(() => planOf({ a }, query)).toThrow(/^Int cannot represent.{1,2000}$/);
    expect(() => planOf({ a }, `{ ${'x'.repeat(500_000)} }`)).toThrow(LIMIT_EXCEEDED);
  });
});

describe('the default limits', () => {
  it('refuse a long literal in a fragment that is spread many times', () => {
    const a = 'type Row { find(text: String): Int }  type Query { row: Row }';
    const query = `{ ${repeat(2000, (index) => `a${index}: row { ...F }`)} }
      fragment F on Row { find(text: "${'x'.repeat(50_000)}") }`;
    expect(() => planOf({ a }, query)).toThrow(LIMIT_EXCEEDED);
  });

  it('refuse many copies of the schema, but not one', () => {
    const a = `${repeat(300, (index) => `type T${index} { ${repeat(10, (n) => `f${n}: Int`)} }`)}
      type Query { ${repeat(300, (index) => `t${index}: T${index}`)} }`;
    const copies = repeat(300, (index) => `a${index}: __schema { types { fields { name } } }`);
    expect(() => planOf({ a }, `{ ${copies} }`)).toThrow(LIMIT_EXCEEDED);
    expect(planOf({ a }, getIntrospectionQuery()).steps).toHaveLength(1);
  });

  it('allow a fragment for each of many implementations', () => {
    const a = `interface Node { id: ID! }  type Query { node: Node }
      ${repeat(500, (index) => `type T${index} implements Node { id: ID!  a: Int  b: Int }`)}`;
    const query = `{ node { id ${repeat(120, (index) => `... on T${index} { a b }`)} } }`;
    expect(planOf({ a }, query).steps).toHaveLength(1);
  });

  it('allow a page of sixty kinds of block, with blocks in its columns', () => {
    const a = `union Block = Columns | ${repeat(60, (index) => `T${index}`, ' | ')}
      ${repeat(60, (index) => `type T${index} { a: Int  b: Int  c: Int }`)}
      type Columns { left: [Block]  right: [Block] }  type Query { page: [Block] }`;
    const query = `{ page { ...Leaves ... on Columns { left { ...Inner } right { ...Inner } } } }
      fragment Inner on Block { ...Leaves ... on Columns { left { ...Leaves } right { ...Leaves } } }
      fragment Leaves on Block { ${repeat(60, (index) => `...F${index}`)} }
      ${repeat(60, (index) => `fragment F${index} on T${index} { a b c }`)}`;
    expect(planOf({ a }, query).steps).toHaveLength(1);
  });
});

describe("a subgraph's response", () => {
  const shop = {
    a: 'type Query { items: [Item] }  type Item @key(fields: "id") { id: ID! }',
    b: 'type Query { ping: Int }  type Item @key(fields: "id") { id: ID!  stock: Int }',
  };

  it('with an unplaced error for each entity gives errors in proportion, and loses none', async () => {
    const ids = Array.from({ length: 50 }, (_, id) => String(id));
    const messages = ids.map((id) => `No item ${id}`);
    const { errors } = await answerOf(shop, '{ items { stock } }', {
      a: JSON.stringify({ data: { items: ids.map((id) => ({ id })) } }),
      b: JSON.stringify({
        data: { _entities: ids.map(() => null) },
        errors: messages.map((message) => ({ message, path: ['_entities'] })),
      }),
    });
    expect(errors.length).toBeLessThanOrEqual(2 * ids.length);
    expect(new Set(errors.map(({ message }: any) => message))).toEqual(new Set(messages));
  });

  it('with a JSON scalar too deep to print costs only that field, and the operator is told', async () => {
    const a = 'scalar JSON  type Query { ping: Int  extra: JSON }';
    const extra = `${'{"a":'.repeat(20_000)}1${'}'.repeat(20_000)}`;
    expect(
      await answerOf({ a }, '{ ping extra }', { a: `{"data":{"ping":1,"extra":${extra}}}` }),
    ).toMatchObject({
      data: { ping: 1, extra: null },
      errors: [{ path: ['extra'], extensions: { code: 'SUBGRAPH_INVALID_RESPONSE' } }],
      blamed: ['a'],
    });
  });

  it('that is nested thousands of levels deep costs only its own fields', async () => {
    const { data, errors } = await answerOf(shop, '{ ping items { stock } }', {
      a: `{"data":{"items":${'['.repeat(20_000)}${']'.repeat(20_000)}}}`,
      b: '{"data":{"ping":1}}',
    });
    expect(data.ping).toBe(1);
    expect(errors).toMatchObject([{ extensions: { code: 'SUBGRAPH_INVALID_RESPONSE' } }]);
  });
});

describe('a 64-bit number in a delegate path', () => {
  it('is sent digit for digit beside a variable', async () => {
    const a = {
      sdl: 'scalar Long  input Where { tenant: Long  id: ID }  type Query { find(where: Where): Int }',
      extend: `extend type Query { own(id: ID): Int
        @delegate(path: "find(where: { tenant: 9007199254740993, id: $arguments:id })") }`,
    };
    const { sent } = await answerOf({ a }, '{ own(id: 1) }', { a: '{"data":{"find":1}}' });
    expect(sent[0]).toContain('9007199254740993');
  });
});
