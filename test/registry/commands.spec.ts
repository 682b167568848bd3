import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { RedisRegistry } from '../../libs/registry/src/index.js';
import { runCli } from '../support/cli.js';
import { tempFolder } from '../support/folder.js';
import { unusedPort } from '../support/ports.js';
import { type RedisServer, startRedis } from '../support/redis.js';

const V1 =
  'type Query { item(id: ID!): Item } type Item @key(fields: "id") { id: ID!  name: String }';
const V2 = V1.replace('name: String', 'name: String  sku: String');
const STOCK =
  'type Item @key(fields: "id") { id: ID!  stock: Int  cost: Int @visibility(profiles: ["staff"]) }';
const BROKEN = V1.replace('name: String', '\nname: Missing');

describe('the registry commands', () => {
  let redis: RedisServer;
  let registry: RedisRegistry;
  const folder = tempFolder({
    'v1.graphql': Buffer.from(`\uFEFF${V1}\r\n`, 'utf16le'),
    'v2.graphql': V2,
    'broken.graphql': BROKEN,
    'whitelist.graphql':
      'extend type Query { a: Int @delegate() } extend schema @_removeRootTypes {}',
  });
  const cli = async (words: string, input?: string, federation = 'Shop', url = redis.url) => {
    const args = words
      .split(' ')
      .map((word) => (/^\w+\.\w+$/.test(word) ? join(folder.path, word) : word));
    const result = await runCli([...args, '--redis', url, '--federation', federation], { input });
    return { ...result, json: args.includes('--json') ? JSON.parse(result.stdout) : undefined };
  };
  const containing = (part: string) => expect.stringContaining(part);

  beforeAll(async () => {
    redis = await startRedis();
    registry = new RedisRegistry(redis.url);
  });
  afterAll(async () => {
    await registry.close();
    await redis.close();
    folder.remove();
  });

  it('publishes from a file in any encoding or from standard input, once', async () => {
    const first =
      'publish --name items --url http://items/graphql --version v1 --schema v1.graphql';
    expect(await cli(first)).toMatchObject({
      code: 0,
      stderr: '',
      stdout: containing('Published version v1'),
    });
    expect(await cli(first)).toMatchObject({ code: 0, stdout: containing('No change') });
    expect(JSON.parse(await redis.command('GET', 'Shop.items'))).toMatchObject({
      ...{ Name: 'items', Document: `${V1}\n`, ExtensionDocuments: [] },
      ...{ Url: 'http://items/graphql', Version: 'v1' },
    });
    const { json } = await cli(
      'publish --name stock --url http://stock/graphql --schema - --json',
      STOCK,
    );
    expect(json).toMatchObject({ changed: true, composes: true });
    expect(json.changes.map(({ path }: any) => path).sort()).toEqual(['Item.cost', 'Item.stock']);
    await cli('publish --name items --version v2', V2);
  });

  it('checks and diffs without publishing', async () => {
    const [same, breaking, broken, diff, versions] = await Promise.all([
      cli('check --name items --schema v2.graphql'),
      cli('check --name items --schema v1.graphql'),
      cli('check --name items --schema broken.graphql'),
      cli('diff --name items --schema v1.graphql --json'),
      cli('diff --name items --from v1 --to v2'),
    ]);
    expect(same).toMatchObject({ code: 0, stdout: containing('Passed') });
    expect(breaking).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/breaking +Field 'sku'/),
    });
    expect(broken).toMatchObject({ code: 1, stdout: containing('broken.graphql:2:') });
    expect(diff).toMatchObject({
      code: 0,
      json: { changes: [{ level: 'breaking', path: 'Item.sku' }] },
    });
    expect(versions.stdout).toMatch(/^ +safe +Field 'sku' was added.*\n$/);
    expect(await registry.history('Shop', 'items')).toHaveLength(2);
  });

  it('points out a misspelt service or coordinate, which would otherwise look harmless', async () => {
    const [check, misspelt, unused] = await Promise.all([
      cli('check --name itmes', 'type Query { other: Int }'),
      cli('usage --of Query.item(di:)'),
      cli('usage --of Query.item(id:)'),
    ]);
    expect(check.stderr).toBe('"itmes" was checked as a new service. Did you mean "items"?\n');
    expect(misspelt.stderr).toContain('Did you mean "Query.item(id:)"?');
    expect(unused).toMatchObject({ code: 0, stderr: '' });
  });

  it('stores what does not compose and keeps the last good schema, unless strict', async () => {
    const publish = 'publish --name items --version v3 --schema broken.graphql';
    expect(await cli(`${publish} --strict`)).toMatchObject({
      code: 1,
      stderr: containing('Missing'),
    });
    expect(await registry.history('Shop', 'items')).toHaveLength(2);
    expect(await cli(publish)).toMatchObject({ code: 0, stderr: containing('last good schema') });

    const [schema, list] = await Promise.all([cli('schema'), cli('subgraphs')]);
    expect(schema.stdout).toContain('sku: String');
    expect(list.stdout).toMatch(/items +set-aside +v3 +0 +http:\/\/items\/graphql\nstock +live/);
  });

  it('lets only one of several clashing strict publications through', async () => {
    const sdl = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3")
      type Query { unshared: Int }`;
    const results = await Promise.all(
      [...'abcd'].map((name) => cli(`publish --strict --name ${name}`, sdl, 'Race')),
    );
    expect(results.map(({ code }) => code).sort()).toEqual([0, 1, 1, 1]);
    expect(await redis.command('SCARD', 'Race')).toBe(1);
  });

  it("checks without writing, and leaves out a broken neighbour's errors", async () => {
    await redis.publishPlainly('Ruin', 'other', { Name: 'other', Document: 'type Query {' });
    const { code, json } = await cli('check --name items --json', BROKEN, 'Ruin');
    expect([code, json.errors]).toMatchObject([1, [{ subgraph: 'items' }]]);
    expect((await redis.command('KEYS', '*Ruin*')).sort()).toEqual(['Ruin', 'Ruin.other']);
  });

  it('rolls back and deactivates, and tells the history', async () => {
    expect((await cli('rollback --name items')).stdout).toContain('now at version v2');
    expect((await cli('deactivate --name items --version v2')).stdout).toContain(
      "'sku' was removed",
    );
    const { versions, changelog } = (await cli('history --name items --json')).json;
    expect(versions).toMatchObject([
      { label: 'v3', current: false },
      { label: 'v2', active: false },
      { label: 'v1', current: true, url: 'http://items/graphql' },
    ]);
    expect(changelog.slice(0, 4)).toMatchObject([
      { action: 'deactivate', changes: [{ level: 'breaking', path: 'Item.sku' }] },
      { action: 'rollback', changes: [] },
      { action: 'publish', label: 'v3', outcome: 'set-aside' },
      { action: 'publish', label: 'v2', changes: [{ level: 'safe', path: 'Item.sku' }] },
    ]);
  });

  it('rolls back past a release that does not compose, and says where calls go', async () => {
    const run = (words: string) => cli(words, undefined, 'Deploys');
    for (const [version, document] of Object.entries({ good: V1, broken: BROKEN, bad: V2 })) {
      const url = `http://user:secret@${version}/graphql`;
      await registry.publish('Deploys', {
        name: 'items',
        document,
        extensionDocuments: [],
        version,
        url,
      });
    }
    const back = await run('rollback --name items');
    expect(back).toMatchObject({ code: 0, stdout: containing('"items" serves version good.') });
    expect(back.stdout).toMatch(/Calls go to http:\/\/\S*@good\/graphql/);
    expect(back.stdout).not.toContain('secret');
    expect(await run('rollback --name items --version broken --json')).toMatchObject({
      code: 1,
      json: { composes: false, serving: { versions: [{ label: 'good' }] } },
    });
  });

  it('prints JSON for a wrong argument, and the notes of a check', async () => {
    const error = { code: 'INVALID_INPUT', message: containing('--limit') };
    expect(await cli('history --limit x --json')).toMatchObject({ code: 1, json: { error } });
    expect((await cli('check --name items --json', V1, 'Shopp')).json).toMatchObject({
      passed: true,
      notes: [containing('"Shopp" has no schema yet')],
    });
  });

  it('backs up, restores, and lists operations', async () => {
    const run = (words: string, federation = 'Saved') => cli(words, undefined, federation);
    await run('publish --name items --version v1 --url http://items/graphql --schema v1.graphql');
    await registry.operations.register('Saved', new Map([['one', 'query One { __typename }']]));
    const names = await redis.command('GET', '{Saved}:names');
    expect((await run('backup saved.json')).stdout).toContain(
      '1 service, 1 release and 1 operation',
    );
    await redis.command('DEL', ...(await redis.command('KEYS', '*Saved*')));
    expect(await run('backup saved.json')).toMatchObject({
      code: 1,
      stderr: containing('holds nothing'),
    });
    expect(await run('restore saved.json', 'Other')).toMatchObject({
      code: 1,
      stderr: containing('--overwrite'),
    });
    expect((await run('restore saved.json')).stdout).toContain(
      'serves version v1. Calls go to http://items/graphql.',
    );
    expect(await redis.command('GET', '{Saved}:names')).toBe(names);
    expect((await run('operations list')).stdout).toBe('ID   NAME\none  One\n');
  });

  it('prints schemas and plans', async () => {
    const query =
      'query($id: ID!, $more: Boolean = true) { item(id: $id) { name stock @include(if: $more) } }';
    const [old, supergraph, staff, plan, shorter] = await Promise.all([
      cli('schema --name items --version v2'),
      cli('schema --supergraph'),
      cli('schema --profile staff'),
      cli('plan --json', query),
      cli('plan --variables {"more":false}', query),
    ]);
    expect(old.stdout).toBe(`${V2}\n`);
    expect(supergraph.stdout).toContain('http://stock/graphql');
    expect(staff.stdout).toContain('cost: Int');
    expect(plan.json.steps.map(({ subgraph }: any) => subgraph)).toEqual(['items', 'stock']);
    expect([shorter.stdout.includes('items'), shorter.stdout.includes('stock')]).toEqual([
      true,
      false,
    ]);
  });

  it.each([
    [
      'publish --name items --version v1 --schema v2.graphql',
      '',
      'already published with other SDL',
    ],
    ['publish --name items --schema -', 'type Query {\n a:', '<stdin>:2:4: Syntax Error'],
    ['publish --name items --schema nowhere.graphql', '', 'nowhere.graphql: there is no such file'],
    ['check --name a/b', V1, 'cannot name a service'],
    ['check --name items', '', 'Standard input is empty'],
    ['schema --name itmes', '', 'Did you mean "items"?'],
    ['schema --profile nobody', '', 'The schema has: staff'],
    ['plan', '{ item(id: 1) { cost } }', '<stdin>:1:17: Cannot query field "cost"'],
    ['remove --name nobody', '', 'has no service "nobody"'],
  ])('refuses %s', async (words, input, message) => {
    expect(await cli(words, input)).toMatchObject({
      code: 1,
      stdout: '',
      stderr: containing(message),
    });
  });

  it('removes a service', async () => {
    expect((await cli('remove --name stock')).stdout).toContain("'stock' was removed");
    expect((await registry.read('Shop')).removed).toEqual(['stock']);
  });

  it('keeps a published whitelist until told to drop it', async () => {
    const paths = async (words: string) => {
      const { json } = await cli(
        `${words} --name a --json`,
        'type Query { a: Int  b: Int }',
        'Whitelisted',
      );
      return json.changes.map(({ path }: any) => path);
    };
    await paths('publish --extensions whitelist.graphql');
    expect(await paths('publish --version next')).toEqual([]);
    expect(await paths('diff --no-extensions')).toEqual(['Query.b']);
  });

  it("composes by a gateway's settings when given them", async () => {
    const settings = { FederationName: 'Shop', Redis: redis.url, RegisterRootTypes: true };
    const config = folder.write(
      'gateway.json',
      JSON.stringify({ GraphQLGatewayModuleOptions: settings }),
    );
    const result = await runCli(['check', '--config', config, '--name', 'items'], { input: V2 });
    expect(result).toMatchObject({ code: 1, stdout: containing('IgnoreRootTypes') });
  });

  it('prints the SDL of a service that a gateway reads from a file', async () => {
    const settings = { RemoteSchemas: { items: { SchemaFile: 'v2.graphql' } } };
    const config = folder.write(
      'files.json',
      JSON.stringify({ GraphQLGatewayModuleOptions: settings }),
    );
    const result = await runCli(['schema', '--config', config, '--name', 'items']);
    expect(result).toMatchObject({ code: 0, stdout: `${V2}\n` });
  });

  it("prints the package's version", async () => {
    const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
    expect(await runCli(['--version'])).toMatchObject({ code: 0, stdout: `${version}\n` });
  });

  it("registers documents and manifests, and never changes an id's text", async () => {
    folder.write('apollo.json', JSON.stringify({ operations: [{ id: 'one', body: '{ a }' }] }));
    const { json } = await cli('operations register apollo.json - --json', '{ b }');
    expect(json).toEqual({ ids: ['one', expect.stringMatching(/^[\da-f]{64}$/)], added: 2 });
    expect((await cli('operations register -', '{ "one": "{ c }" }')).stderr).toContain(
      'other text',
    );
    await cli('operations remove one');
    expect(await registry.operations.registered('Shop', 'one')).toBeUndefined();
    expect(await registry.operations.registered('Shop', json.ids[1])).toBe('{ b }');
  });

  it('fails with Redis down, naming its address but not its password', async () => {
    const address = `127.0.0.1:${await unusedPort()}`;
    const result = await cli('subgraphs --json', '', 'Shop', `redis://:hunter2@${address}`);
    expect(result).toMatchObject({
      code: 1,
      json: { error: { code: 'UNAVAILABLE', message: containing(address) } },
    });
    expect(result.stdout + result.stderr).not.toContain('hunter2');
  });
});
