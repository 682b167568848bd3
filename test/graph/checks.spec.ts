import { describe, expect, it } from '@jest/globals';
import { getOperationAST, parse } from 'graphql';
import { loadGatewaySettings } from '../../libs/config/src/index.js';
import { usedCoordinates } from '../../libs/gateway/src/usage/index.js';
import {
  CompositionRules,
  explainHistory,
  SchemaChecker,
  SubgraphSet,
  usesOf,
  verdictOf,
} from '../../libs/graph/src/index.js';
import { MemoryRegistry, unnamedUsage } from '../../libs/registry/src/index.js';

const SDL = `
  enum Size { S M }
  input Filter { size: Size  name: String  page: Int! = 1 }
  interface Pet { name: String }
  type Cat implements Pet { name: String  lives: Int }
  type Dog implements Pet { name: String }
  union Hit = Cat | Dog
  type Query { pets(filter: Filter, max: Int, skip: Int! = 0): [Pet]  hit: Hit  cat: Cat  dog: Dog  id: ID! }`;

function setUp() {
  const registry = new MemoryRegistry();
  const subgraphSet = new SubgraphSet(
    [],
    new CompositionRules(loadGatewaySettings({ file: false })),
  );
  return {
    registry,
    publish: (name: string, document: string, extensionDocuments: string[] = []) =>
      registry.publish('Shop', { name, document, extensionDocuments }),
    checker: async () => SchemaChecker.of(await registry.read('Shop'), subgraphSet),
  };
}

async function check(document: string, queries: string[] = [], extensions?: string[]) {
  const shop = setUp();
  await shop.publish('pets', SDL, extensions);
  const checker = await shop.checker();
  const usage = queries.map((text) => {
    const document = parse(text);
    const { schema } = checker.supergraph!;
    const coordinates = usedCoordinates({
      schema,
      document,
      definition: getOperationAST(document)!,
    });
    return { operation: { name: 'Op', coordinates }, client: 'web', clientVersion: '1', count: 2 };
  });
  return verdictOf(
    checker,
    await checker.checkDefinition(checker.complete({ name: 'pets', document })),
    usage,
  );
}

describe('a check', () => {
  it.each([
    ['  lives: Int', '', '{ cat { lives } }', '{ cat { name } }'],
    ['id: ID!', 'id: ID', '{ id }', '{ cat { name } }'],
    ['max: Int, ', '', '{ pets(max: 1) { name } }', '{ pets { name } }'],
    ['max: Int', 'max: String', '{ pets(max: 1) { name } }', '{ pets { name } }'],
    ['max: Int', 'max: Int!', '{ pets { name } }', '{ id }'],
    ['max: Int', 'max: Int, must: Int!', '{ pets { name } }', '{ id }'],
    ['Int! = 0', 'Int!', '{ pets { name } }', '{ id }'],
    ['Int! = 1', 'Int!', '{ pets(filter: {}) { name } }', '{ pets { name } }'],
    ['size: Size', 'size: Size  must: Int!', '{ pets(filter: {}) { name } }', '{ pets { name } }'],
    [
      'name: String  page',
      'page',
      'query($f: Filter) { pets(filter: $f) { name } }',
      '{ pets(filter: { size: S }) { name } }',
    ],
    [
      'S M',
      'S',
      '{ pets(filter: { size: M }) { name } }',
      '{ pets(filter: { size: S }) { name } }',
    ],
    ['Cat | Dog', 'Cat', '{ hit { ... on Dog { name } } }', '{ hit { ... on Cat { name } } }'],
    ['Dog implements Pet', 'Dog', '{ dog { ... on Pet { name } } }', '{ dog { name } }'],
  ])('takes %j to %j as breaking %s but not %s', async (from, to, broken, unharmed) => {
    const document = SDL.replace(from, to);
    expect(await check(document)).toMatchObject({ passed: false, errors: [] });
    expect((await check(document, [unharmed])).passed).toBe(true);
    const { passed, changes } = await check(document, [broken, unharmed]);
    expect([passed, changes[0].level]).toEqual([false, 'breaking']);
    expect(changes[0].usedBy).toEqual([
      { client: 'web', clientVersion: '1', operation: 'Op', count: 2 },
    ]);
  });

  it.each([
    ['S M', 'S M L', ['dangerous']],
    ['Int! = 0', 'Int! = 5', ['dangerous']],
    ['max: Int', 'max: Int, order: Int! = 1', ['dangerous']],
    ['lives: Int', 'lives: Int!', ['safe']],
    ['lives: Int', 'lives: Int  toy(must: Int!): Int', ['safe']],
    ['id: ID! }', 'id: ID!  toy(by: By!): Int } input By { must: Int! }', ['safe', 'safe']],
    ['S M', 'M S', []],
  ])('passes %j to %j as %j', async (from, to, levels) => {
    const { passed, changes } = await check(SDL.replace(from, to));
    expect([passed, changes.map(({ level }) => level)]).toEqual([true, levels]);
  });

  it('judges the public schema, behind the whitelist that is published', async () => {
    const whitelist = ['extend type Query { cat: Cat @delegate } extend schema @_removeRootTypes'];
    expect(await check(SDL.replace('id: ID!', ''), [], whitelist)).toMatchObject({
      passed: true,
      changes: [],
    });
    expect((await check(SDL.replace('cat: Cat', ''), [], whitelist)).errors).not.toEqual([]);
  });

  it('sees a field leave the clients that have no profile', async () => {
    const { passed, changes } = await check(
      SDL.replace('lives: Int', 'lives: Int @visibility(profiles: ["staff"])'),
    );
    expect(passed).toBe(false);
    expect(changes).toMatchObject([
      { path: 'Cat.lives', message: expect.stringContaining('no profile') },
    ]);
  });

  it('counts uses that lost their names against a change', () => {
    expect(usesOf(['Hit', 'Dog'], [unnamedUsage('Dog', 3)])).toMatchObject([{ count: 3 }]);
  });
});

describe('the changelog', () => {
  const history = async (
    { registry, checker }: ReturnType<typeof setUp>,
    limit: number,
    service?: string,
  ) =>
    (await explainHistory(registry, 'Shop', await checker(), { limit, service })).map(
      ({ action, service, outcome, changes }) =>
        [action, service, outcome, ...changes.map(({ type, path }) => `${type} ${path}`)].join(
          ' | ',
        ),
    );

  it('tells what each change did, including those that were set aside', async () => {
    const shop = setUp();
    await shop.publish('a', 'type Query { one: Int }');
    await shop.publish('b', 'type Query { two: Int }');
    await shop.publish('a', 'type Query { one: Missing }');
    await shop.publish('a', 'type Query { three: Int }');
    await shop.registry.remove('Shop', 'b');
    const entries = await history(shop, 10);
    expect(entries).toEqual([
      'remove | b | served | FIELD_REMOVED Query.two',
      'publish | a | served | FIELD_REMOVED Query.one | FIELD_ADDED Query.three',
      'publish | a | set-aside',
      'publish | b | served | FIELD_ADDED Query.two',
      'publish | a | served | TYPE_ADDED Query',
    ]);
    const query = { limit: 10, until: 0 };
    expect(await explainHistory(shop.registry, 'Shop', await shop.checker(), query)).toEqual([]);
    expect(await history(shop, 2)).toEqual(entries.slice(0, 2));
    expect(await history(shop, 10, 'b')).toEqual([entries[0], entries[3]]);
  });
});
