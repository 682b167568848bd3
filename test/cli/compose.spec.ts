import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { AdminServer } from '../../libs/gateway/src/admin/index.js';
import { federationPerTest } from '../graph/federation.js';
import { fieldsOf } from '../graph/support.js';
import { runCli } from '../support/cli.js';
import { tempFolder, type Files } from '../support/folder.js';
import { startGateway } from '../support/gateway.js';
import { startSubgraph } from '../support/subgraph.js';

const federation = federationPerTest();

async function folderOf(files: Files = {}) {
  const folder = tempFolder(files);
  await federation.use({ close: folder.remove });
  const settings = (name: string, section: object) =>
    folder.write(name, JSON.stringify({ GraphQLGatewayModuleOptions: section }));
  return { ...folder, settings };
}

const serveFile = (supergraph: string, settings?: object) =>
  federation.use(
    startGateway({
      settings: { SupergraphFile: 'super.graphql', ...settings },
      files: { 'super.graphql': supergraph },
    }),
  );

describe('compose', () => {
  it('prints a supergraph of every source, which a gateway serves alone', async () => {
    await federation.service('a', 'type Query { a: Int }', { Query: { a: () => 1 } });
    const resolvers = { Query: { b: () => 2 } };
    const b = await federation.use(
      startSubgraph({ name: 'b', sdl: 'type Query { b: Int }', resolvers }),
    );
    const config = (await folderOf({ 'c.graphql': 'type Query { c: Int }' })).settings('g.json', {
      FederationName: federation.name,
      Redis: federation.redis.url,
      RemoteSchemas: { b: { Url: b.url, Poll: true }, c: { Url: b.url, SchemaFile: 'c.graphql' } },
    });
    const { code, stdout, stderr } = await runCli(['compose', '--config', config]);
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });

    const gateway = await serveFile(stdout);
    expect(await fieldsOf(gateway)).toEqual(['a', 'b', 'c']);
    expect(await gateway.query('{ a b }')).toEqual({ data: { a: 1, b: 2 } });
  });

  it('lists every error, prints no schema, and exits 1', async () => {
    const down = await startSubgraph({ name: 'down', sdl: 'type Query { d: Int }' });
    await down.close();
    const folder = await folderOf({
      'a.graphql': 'type Query {\n  a: Missing\n}',
      'b.graphql': 'type Query { b: ',
    });
    const RemoteSchemas = {
      a: { SchemaFile: 'a.graphql' },
      b: { SchemaFile: 'b.graphql' },
      down: down.url,
    };
    const result = await runCli([
      'compose',
      '--config',
      folder.settings('g.json', { RemoteSchemas }),
    ]);
    expect(result).toMatchObject({ code: 1, stdout: '' });
    for (const place of ['a.graphql:2', 'b.graphql:1', '"down"'])
      expect(result.stderr).toContain(place);
  });
});

describe('schema', () => {
  it('says why a file is left out, whether or not a schema remains', async () => {
    const folder = await folderOf({
      'a.graphql': 'type Query { a: Int }',
      'b.graphql': 'type Query { b: ',
    });
    const [a, b] = [{ SchemaFile: 'a.graphql' }, { SchemaFile: 'b.graphql' }];
    const print = (RemoteSchemas: object) =>
      runCli(['schema', '--config', folder.settings('g.json', { RemoteSchemas })]);
    const stderr = expect.stringContaining('b.graphql:1');
    expect(await print({ b })).toMatchObject({ code: 1, stdout: '', stderr });
    expect(await print({ a, b })).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('a: Int'),
      stderr,
    });
  });
});

describe('build-time composition', () => {
  const moduleOf = (name: string) => `dist/apps/${name}/src/${name}.module.js`;

  it("writes each gateway's supergraph from the services' modules, and finds a stale file", async () => {
    const folder = await folderOf();
    const definitions = join(folder.path, 'definitions');
    const exporting = (names: string[], ...flags: string[]) =>
      runCli(['export', ...names.map(moduleOf), '--out', definitions, ...flags], {
        env: { REDIS_URL: federation.redis.url },
      });
    const configs = ['AdminCenter', 'Storefront'].map((FederationName) =>
      folder.settings(`${FederationName}.json`, {
        FederationName,
        SupergraphFile: `${FederationName}.graphql`,
      }),
    );
    const composing = (flag: string) =>
      runCli(['compose', '--definitions', definitions, '--config', ...configs, flag]);

    expect(await exporting(['accounts', 'catalog', 'orders'])).toMatchObject({
      code: 0,
      stderr: '',
    });
    expect(await federation.redis.command('EXISTS', 'AdminCenter', 'Storefront')).toBe(0);
    expect(readdirSync(join(definitions, 'Storefront'))).toEqual([
      'accounts.json',
      'catalog.json',
      'orders.json',
    ]);
    expect((await composing('--write')).code).toBe(0);
    expect((await composing('--check')).code).toBe(0);

    const productFields = async (name: string) =>
      fieldsOf(
        await serveFile(readFileSync(join(folder.path, `${name}.graphql`), 'utf8')),
        'Product',
      );
    expect(await productFields('AdminCenter')).toContain('cost');
    expect(await productFields('Storefront')).not.toContain('cost');

    const file = 'definitions/AdminCenter/catalog.json';
    const edited = JSON.parse(readFileSync(join(folder.path, file), 'utf8'));
    folder.write(
      file,
      JSON.stringify({
        ...edited,
        Document: `${edited.Document} extend type Query { added: Int }`,
      }),
    );
    const stale = await composing('--check');
    expect(stale).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('AdminCenter.graphql is stale'),
    });
    expect(stale.stdout).toContain('Storefront.graphql is up to date');
    expect((await exporting(['catalog'], '--check')).code).toBe(1);

    expect((await exporting(['catalog'])).code).toBe(0);
    expect((await composing('--check')).code).toBe(0);
  }, 180_000);

  it('passes no SDL against a supergraph file, which holds nothing to compose it with', async () => {
    const folder = await folderOf({ 'a.graphql': 'type Query { a: Int }' });
    const RemoteSchemas = { a: { Url: 'http://127.0.0.1/graphql', SchemaFile: 'a.graphql' } };
    const config = folder.settings('g.json', { RemoteSchemas, SupergraphFile: 'super.graphql' });
    await runCli(['compose', '--config', config, '--write']);
    const breaking = 'type Query { b: Int }';
    expect(
      await runCli(['check', '--config', config, '--name', 'a'], { input: breaking }),
    ).toMatchObject({ code: 1, stderr: expect.stringContaining('SupergraphFile and no Redis') });

    const supergraph = readFileSync(join(folder.path, 'super.graphql'), 'utf8');
    const gateway = await serveFile(supergraph, { Admin: { Port: 0, Token: 's3cret' } });
    for (const route of ['validate', 'diff', 'push']) {
      const response = await fetch(`${gateway.app.get(AdminServer).url}/schema/${route}`, {
        method: 'POST',
        headers: { authorization: 'Bearer s3cret' },
        body: JSON.stringify({ name: 'any', version: '1', type_defs: breaking }),
      });
      expect(response.status).toBe(409);
    }
  });

  it('says that a module has not been built', async () => {
    expect(await runCli(['export', 'dist/absent.js', '--out', 'unused'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('dist/absent.js: there is no such file'),
    });
  });

  it('says what is wrong with a file that is no root module', async () => {
    const file = (await folderOf()).write('main.mjs', 'export const port = 1;');
    const result = await runCli(['export', file, '--out', 'unused']);
    expect(result).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('exports no Nest module'),
    });
  });
});
