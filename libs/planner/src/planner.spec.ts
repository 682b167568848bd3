import { describe, expect, it } from '@jest/globals';
import { composeOrThrow } from '../../../test/support/engine.js';
import { definitionsOf, federation2 } from '../../../test/support/example-graph.js';
import { OperationError, Permissions, Planner } from './index.js';

const supergraph = composeOrThrow(
  definitionsOf({
    a: federation2(`
      type Query { item(id: ID, size: Size, filter: Filter, raw: JSON): Item  secret: Int @requiresScopes(scopes: [["read"]]) }
      type Item @key(fields: "id") { id: ID!  name: String  parent: Item }
      input Filter { and: [Filter!]  min: Int = 1  tag: String! }
      enum Size { SMALL LARGE }
      scalar JSON`),
  }),
);

function refusalOf(action: () => unknown): { code: string; message: string } {
  try {
    action();
  } catch (error) {
    if (error instanceof OperationError) return { code: error.code, message: error.message };
    throw error;
  }
  throw new Error('Nothing was refused.');
}

describe('the cache', () => {
  it('keeps one plan for each way of settling @skip and access rules', () => {
    const operation = new Planner(supergraph).prepare({
      query: 'query ($s: Boolean!, $id: ID) { secret item(id: $id) { id name @skip(if: $s) } }',
    });
    const plan = (variables: object, scopes: string[] = []) =>
      operation.plan(operation.coerceVariables(variables), { access: { scopes: new Set(scopes) } });

    expect(plan({ s: true, id: '1' })).toBe(plan({ s: true, id: '2' }, ['unrelated']));
    expect(plan({ s: true })).not.toBe(plan({ s: false }));
    expect(plan({ s: true })).not.toBe(plan({ s: true }, ['read']));
  });

  it('does not give one role the plan of another', () => {
    const operation = new Planner(supergraph).prepare({ query: '{ item { id name } }' });
    const sent = (json: unknown) =>
      operation.plan({}, { access: { permissions: Permissions.parse(json) } }).steps[0].fetch;

    expect(sent({ query: '*' })).toMatchObject({ selections: 'item { id name }' });
    expect(sent({ query: { item: ['id'] } })).toMatchObject({ selections: 'item { id }' });
  });

  it('counts a document that it refuses as a miss', () => {
    const planner = new Planner(supergraph);
    refusalOf(() => planner.prepare({ query: '{ unknown }' }));
    expect(planner.stats).toMatchObject({ hits: 0, misses: 1 });
  });

  it('stays within its bytes', () => {
    const planner = new Planner(supergraph, { cacheBytes: 100_000 });
    for (let index = 0; index < 200; index++) {
      const query = `{ a${index}: item { id } }`;
      planner.prepare({ query });
      planner.prepare({ query }).plan({});
    }
    expect(planner.stats.bytes).toBeGreaterThan(50_000);
    expect(planner.stats.bytes).toBeLessThanOrEqual(100_000);
  });

  it('keeps what comes back, however many new documents come between', () => {
    const planner = new Planner(supergraph, { cacheBytes: 100_000 });
    const afterFlood = (round: number) => {
      for (let index = 0; index < 100; index++) {
        planner.prepare({ query: `{ a${round}_${index}: item { id } }` });
      }
      return planner.prepare({ query: '{ item { name } }' });
    };
    afterFlood(0);
    expect(afterFlood(1)).toBe(afterFlood(2));
  });

  it('cannot be made to mistake a text for a text with an operation name', () => {
    const planner = new Planner(supergraph);
    planner.prepare({ query: 'query A { item { id } }', operationName: 'A' });
    const forged = '["A",null]query A { item { id } }';
    expect(refusalOf(() => planner.prepare({ query: forged })).code).toBe('GRAPHQL_PARSE_FAILED');
  });

  it('warms the next planner with what was used most, and passes over what it refuses', () => {
    const before = new Planner(supergraph);
    for (const field of ['id', 'name', 'name', 'parent { id }', 'parent { id }', 'parent { id }']) {
      before.prepare({ query: `{ item { ${field} } }` }).plan({});
    }
    const after = new Planner(supergraph, { limits: { maxDepth: 2 } });
    for (const use of before.mostUsed(2)) after.warm(use);

    expect(after.mostUsed(9).map(({ source }) => source.query)).toEqual(['{ item { name } }']);
  });
});

describe('limits', () => {
  const bomb = Array.from(
    { length: 30 },
    (_, n) => `fragment F${n} on Item { a: parent { ...F${n + 1} } b: parent { ...F${n + 1} } }`,
  ).join(' ');
  const chain = Array.from({ length: 1500 }, (_, n) => `fragment F${n} on Item { ...F${n + 1} }`);

  it.each([
    ['MaxSelections', `{ item { ...F0 } } ${bomb} fragment F30 on Item { id }`],
    ['MaxSelections', `{ item { id } } ${bomb} fragment F30 on Item { id }`],
    ['MaxDepth', `{ item ${'{ parent '.repeat(60)}{ id }${'}'.repeat(60)} }`],
    ['MaxDepth', `{ item(raw: ${'['.repeat(5000)}${']'.repeat(5000)}) { id } }`],
    ['MaxDepth', `{ item { ...F0 } } ${chain.join(' ')} fragment F1500 on Item { id }`],
    ['MaxTokens', `{ item { ${'id '.repeat(25_000)} } }`],
    [
      'MaxPlanningEffort',
      `{ __schema { ${Array.from({ length: 900 }, (_, n) => `t${n}: types { fields { name description } }`)} } }`,
    ],
  ])('refuses a document past %s', (limit, query) => {
    expect(refusalOf(() => new Planner(supergraph).prepare({ query }).plan({}))).toEqual({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining(limit),
    });
  });

  it('plans a field that is repeated fifteen thousand times as one', () => {
    const query = `{ item { ${'name '.repeat(15_000)} } }`;
    const { steps } = new Planner(supergraph).prepare({ query }).plan({});
    expect(steps.map(({ fetch }) => fetch)).toMatchObject([{ selections: 'item { name }' }]);
  });
});

describe('variables', () => {
  const operation = new Planner(supergraph).prepare({
    query:
      'query ($id: ID = 7, $size: Size, $filter: Filter, $raw: JSON) { item(id: $id, size: $size, filter: $filter, raw: $raw) { id } }',
  });

  it('takes the defaults of the operation, and leaves those of inputs to the subgraph', () => {
    expect(
      operation.coerceVariables({ filter: { tag: 'a', and: { tag: 'b' } }, other: 1 }),
    ).toEqual({
      id: '7',
      filter: { tag: 'a', and: [{ tag: 'b' }] },
    });
  });

  it.each([
    [{ size: 'HUGE' }, 'Value "HUGE" does not exist in "Size" enum'],
    [{ filter: { tag: 'a', and: [{}] } }, 'at "filter.and.0"; Field "tag" of required type'],
    [{ filter: { tag: 'a', constructor: 1 } }, 'Field "constructor" is not defined'],
    [{ filter: { tag: 'a', min: 2 ** 31 } }, 'Int cannot represent'],
    [[], 'Variables must be an object'],
  ])('refuses %j', (variables, message) => {
    expect(refusalOf(() => operation.coerceVariables(variables))).toEqual({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining(message),
    });
  });
});
