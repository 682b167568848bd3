import { rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Module } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { composeServices } from '@theguild/federation-composition';
import { parse } from 'graphql';
import { GatewayModule, GatewaySchema } from '../../libs/gateway/src/public.js';
import { eventually } from '../support/eventually.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';
import { closeAfterEach, fieldsOf, untilFields, untilState } from './support.js';

const use = closeAfterEach();
const SDL =
  'type Query { user(id: ID!): User, secret: Int } type User { id: ID!, mail: String, hash: String }';
let users: TestSubgraph;

beforeAll(async () => {
  const user = (_: unknown, { id }: any) => ({ id, mail: `${id}@example.com` });
  users = await startSubgraph({ name: 'users', sdl: SDL, resolvers: { Query: { user } } });
});
afterAll(() => users.close());

const pathOf = (gateway: TestGateway, name: string) => join(dirname(gateway.settingsFile), name);
const untilLogged = (gateway: TestGateway, text: RegExp) =>
  eventually(() => expect(gateway.log()).toMatch(text));
const remote = (more: object = {}) => ({ Url: users.url, SchemaFile: 'users.graphql', ...more });
const delegating = (field: string, path: string) =>
  `extend type Query { ${field}: User @delegate(schema: "users", path: "${path}") }`;

describe('a schema file', () => {
  it('is followed through edits, breakage and deletion', async () => {
    const gateway = await use(startGateway({ subgraphs: [users] }));
    const file = pathOf(gateway, 'users.graphql');
    writeFileSync(file, Buffer.from('\uFEFFtype Query {\r\n  wide: Int\r\n}', 'utf16le'));
    await untilFields(gateway, ['wide']);

    writeFileSync(file, 'type Query {\n  wide: Nope\n}');
    await untilLogged(gateway, /"users" is set aside.*users\.graphql:2/);
    rmSync(file);
    await untilState(gateway, 'users', 'missing');
    expect(await fieldsOf(gateway)).toEqual(['wide']);

    writeFileSync(file, SDL);
    await untilFields(gateway, ['secret', 'user']);
  });

  it('that does not exist stops the start', async () => {
    const starting = startGateway({ settings: { RemoteSchemas: { users: remote() } } });
    await expect(starting).rejects.toThrow(/users\.graphql: there is no such file/);
  });
});

describe("the gateway's own rules", () => {
  it('hide, rename and extend a service that knows nothing of them', async () => {
    const settings = {
      IgnoreRootTypes: true,
      SchemaExtensionFiles: ['extension.graphql'],
      IgnoreFields: [{ Type: 'User', Name: 'hash' }],
      RenameFields: [{ Type: 'User', Name: 'mail', NewName: 'email' }],
      RenameTypes: [{ TypeName: 'User', NewTypeName: 'Person' }],
    };
    const gateway = await use(
      startGateway({
        subgraphs: [{ name: 'users', url: users.url, settings }],
        settings: { RegisterRootTypes: true },
        files: {
          'extension.graphql': 'extend type Query { admin: Person @delegate(path: "user(id: 1)") }',
        },
      }),
    );
    expect(await fieldsOf(gateway)).toEqual(['admin']);
    expect(await fieldsOf(gateway, 'Person')).toEqual(['email', 'id']);
    expect(await gateway.query('{ admin { email } }')).toEqual({
      data: { admin: { email: '1@example.com' } },
    });
  });

  it('follow an extension file, and outlast a bad edit to it while services update', async () => {
    const gateway = await use(
      startGateway({
        subgraphs: [users],
        settings: { SchemaExtensionFiles: ['more.graphql'] },
        files: { 'more.graphql': delegating('first', 'user(id: 1)') },
      }),
    );
    writeFileSync(pathOf(gateway, 'more.graphql'), delegating('second', 'nobody'));
    await untilLogged(gateway, /more\.graphql:1.*nobody/);
    writeFileSync(pathOf(gateway, 'users.graphql'), SDL.replace('secret', 'open'));
    await untilFields(gateway, ['first', 'open', 'user']);

    writeFileSync(pathOf(gateway, 'more.graphql'), delegating('second', 'user(id: 2)'));
    await untilFields(gateway, ['open', 'second', 'user']);
  });

  it('are not lost in silence when a file is emptied', async () => {
    const guard = 'extend type User { hash: String @authenticated }';
    const files = { 'all.graphql': guard, 'own.graphql': guard };
    const own = { SchemaExtensionFiles: ['own.graphql'] };
    const gateway = await use(
      startGateway({
        subgraphs: [{ name: 'users', url: users.url, settings: own }],
        settings: { SchemaExtensionFiles: ['all.graphql'] },
        files,
      }),
    );
    writeFileSync(pathOf(gateway, 'all.graphql'), '');
    await untilLogged(gateway, /EXTENSION_FILE_EMPTY.*all\.graphql/);
    writeFileSync(pathOf(gateway, 'own.graphql'), '# Guards\n');
    await untilLogged(gateway, /EXTENSION_FILE_EMPTY in users.*own\.graphql/);
  });
});

describe('an edit to the settings', () => {
  it('adds, reshapes and removes services', async () => {
    const files = { 'extra.graphql': 'type Query { extra: Int }' };
    const gateway = await use(startGateway({ subgraphs: [users], files }));
    const extra = remote({ SchemaFile: 'extra.graphql' });
    const hidden = remote({ IgnoreFields: [{ Type: 'Query', Name: 'secret' }] });
    gateway.writeSettings({ RemoteSchemas: { users: hidden, extra } });
    await untilFields(gateway, ['extra', 'user']);
    gateway.writeSettings({ RemoteSchemas: { extra } });
    await untilFields(gateway, ['extra']);
  });

  it.each<[string, () => Record<string, unknown>, RegExp]>([
    ['an unknown key', () => ({ RegisterRootType: true }), /Did you mean "RegisterRootTypes"/],
    ['a missing file', () => ({ SchemaExtensionFiles: ['gone.graphql'] }), /gone\.graphql/],
    [
      'an extension that does not compose',
      () => ({ SchemaExtensionFiles: ['bad.graphql'] }),
      /nobody/,
    ],
    [
      'transforms that would cost a service',
      () => ({ RemoteSchemas: { users: remote({ SchemaExtensionFiles: ['bad.graphql'] }) } }),
      /nobody/,
    ],
    ['no service left', () => ({ RemoteSchemas: {} }), /There is no service/],
  ])('with %s is ignored whole, and says why', async (_kind, edit, reason) => {
    const files = { 'bad.graphql': delegating('bad', 'nobody') };
    const gateway = await use(startGateway({ subgraphs: [users], files }));
    gateway.writeSettings({ Http: { Introspection: false }, ...edit() });
    await untilLogged(gateway, new RegExp(`the old settings stay.*${reason.source}`));
    expect(await fieldsOf(gateway)).toEqual(['secret', 'user']);
  });

  it('may cost a service its place when it turns RegisterRootTypes on', async () => {
    const files = {
      'extension.graphql': delegating('first', 'user(id: 1)'),
      'open.graphql': 'type Query { open: Int }',
    };
    const RemoteSchemas = {
      users: remote({ IgnoreRootTypes: true, SchemaExtensionFiles: ['extension.graphql'] }),
      open: remote({ SchemaFile: 'open.graphql' }),
    };
    const gateway = await use(
      startGateway({ subgraphs: [users], files, settings: { RemoteSchemas } }),
    );
    expect(await fieldsOf(gateway)).toEqual(['first', 'open']);
    gateway.writeSettings({ RemoteSchemas, RegisterRootTypes: true });
    await untilFields(gateway, ['first']);
    await untilState(gateway, 'open', 'set-aside');
  });

  it('says what must wait for a restart, and applies the rest', async () => {
    const gateway = await use(startGateway({ subgraphs: [users] }));
    gateway.writeSettings({ Http: { Path: '/api', Introspection: false } });
    await untilLogged(gateway, /Settings reloaded/);
    expect(gateway.log()).toContain('The edit to Http.Path takes effect at the next start.');
    expect(await fieldsOf(gateway)).toEqual([]);
    expect(await gateway.query('{ secret }')).toEqual({ data: { secret: null } });
  });
});

describe("a supergraph file from Hive's composer", () => {
  it('is served, reloaded, and kept through a bad edit', async () => {
    const resolvers = { Query: { one: () => 1, two: () => 2 } };
    const sdl = 'type Query { one: Int, two: Int }';
    const { url } = await use(startSubgraph({ name: 'a', sdl, resolvers, federation: true }));
    const supergraph = (typeDefs: string) =>
      composeServices([{ name: 'a', url, typeDefs: parse(typeDefs) }]).supergraphSdl!;
    const gateway = await use(
      startGateway({
        settings: { SupergraphFile: 'super.graphql' },
        files: { 'super.graphql': supergraph('type Query { one: Int }') },
      }),
    );
    expect(await gateway.query('{ one }')).toEqual({ data: { one: 1 } });

    writeFileSync(pathOf(gateway, 'super.graphql'), 'schema {');
    await untilLogged(gateway, /super\.graphql:1/);
    expect(await fieldsOf(gateway)).toEqual(['one']);
    writeFileSync(pathOf(gateway, 'super.graphql'), supergraph(sdl));
    await untilFields(gateway, ['one', 'two']);
  });

  it('warns of a rule that it was not composed with', async () => {
    const typeDefs = parse('type Query { one: Int  two: Int }');
    const { supergraphSdl } = composeServices([{ name: 'a', url: users.url, typeDefs }]);
    const RemoteSchemas = { a: { IgnoreFields: [{ Type: 'Query', Name: 'two' }] } };
    const gateway = await use(
      startGateway({
        settings: { SupergraphFile: 'super.graphql', RemoteSchemas },
        files: { 'super.graphql': supergraphSdl! },
      }),
    );
    await untilLogged(gateway, /super\.graphql is served as it is\. The extension files/);
  });
});

describe('the merge option', () => {
  it('chooses between descriptions', async () => {
    const subgraphs = ['short', 'longer'].map((name) => ({
      name,
      url: users.url,
      sdl: `type Query { ${name}: Item } "${name}" type Item @key(fields: "id") { id: ID! }`,
    }));
    const mergeDescription = (given: Map<string, string>) => [...given.values()].join(' and ');
    const gateway = await use(
      startGateway({ subgraphs, options: { merge: { mergeDescription } } }),
    );
    expect(gateway.app.get(GatewaySchema).schema?.getType('Item')?.description).toBe(
      'short and longer',
    );
  });
});

describe('forRootAsync', () => {
  it("takes its options from the app's providers", async () => {
    @Module({ providers: [{ provide: 'URL', useValue: users.url }], exports: ['URL'] })
    class UrlModule {}
    const gateway = GatewayModule.forRootAsync({
      imports: [UrlModule],
      inject: ['URL'],
      useFactory: async (url: string) => ({ configFile: false, remoteSchemas: { users: url } }),
    });
    const module = await Test.createTestingModule({ imports: [gateway] }).compile();
    const app = await use(module.createNestApplication().init());
    expect(app.get(GatewaySchema).schema?.getType('User')).toBeDefined();
  });
});
