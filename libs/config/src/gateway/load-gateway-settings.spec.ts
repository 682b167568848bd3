import { join } from 'node:path';
import { inspect } from 'node:util';
import { afterAll, describe, expect, it } from '@jest/globals';
import { tempFolder } from '../../../../test/support/folder.js';
import { loadGatewaySettings, maskSecrets, redisConnection } from '../index.js';

const folder = tempFolder();
afterAll(folder.remove);

function loadText(content: string | Uint8Array, sources = {}) {
  return loadGatewaySettings({
    file: folder.write('f.json', content),
    environment: {},
    ...sources,
  });
}

function load(section: unknown, sources = {}) {
  return loadText(JSON.stringify({ GraphQLGatewayModuleOptions: section }, null, 2), sources);
}

function problemsOf(read: () => unknown): string[] {
  try {
    read();
  } catch (error: any) {
    // As Node prints it when it stops a start: each problem once.
    expect(inspect(error)).not.toContain('problems: [');
    return error.problems.map((text: string) => text.replace(`${folder.path}/`, ''));
  }
  return [];
}

describe('a file as people save it', () => {
  const clean = `{
    "GraphQLGatewayModuleOptions": {
      "FederationName": "Café",
      "RemoteSchemas": { "Orders": "orders-service", "stock": { "Url": "http://stock/graphql" } },
      "ContextData": { "currentUserId": { "Header": "x-user-id" } }
    }
  }`;
  const utf16 = (text: string) => Buffer.from(text, 'utf16le');

  it.each([
    ['comments', `// top\n${clean.replace('"Café",', '"Café", /* why */ // and "more"')}`],
    ['trailing commas', clean.replace('"x-user-id" } }', '"x-user-id", }, },')],
    ['other key case', clean.replace(/GraphQL\w+|Fed\w+|Url|Header/g, (key) => key.toUpperCase())],
    ['other sections', clean.replace('{', '{ "Logging": { "Level": "${UNSET}" },')],
    ['CRLF', clean.replaceAll('\n', '\r\n')],
    ['a byte-order mark', `\uFEFF${clean}`],
    ['UTF-16 LE', utf16(`\uFEFF${clean}`)],
    ['UTF-16 BE', utf16(`\uFEFF${clean}`).swap16()],
    ['UTF-16 with no mark', utf16(clean)],
  ])('reads the same with %s', (_name, content) => {
    const expected = loadText(clean);
    expect(expected.federationName).toBe('Café');
    expect(loadText(content)).toEqual(expected);
  });

  it('keeps the case and order of keys that the user chose, whatever they are', () => {
    const { remoteSchemas } = loadText(
      '{"GraphQLGatewayModuleOptions":{"RemoteSchemas":{"Zed":"z","__proto__":"p","url":"u"}}}',
    );
    expect(Object.keys(remoteSchemas)).toEqual(['Zed', '__proto__', 'url']);
    expect(remoteSchemas.url.url).toBe('u');
    expect(remoteSchemas.constructor).toBeUndefined();
  });

  it('takes paths from the file, with either kind of slash, and those in code from the working directory', () => {
    const settings = load(
      { SchemaExtensionFiles: ['a/b.graphql', 'a\\c.graphql'] },
      { options: { snapshotFile: 'snapshot.json' } },
    );
    expect(settings.schemaExtensionFiles).toEqual([
      join(folder.path, 'a/b.graphql'),
      join(folder.path, 'a/c.graphql'),
    ]);
    expect(settings.snapshotFile).toBe(join(process.cwd(), 'snapshot.json'));
  });
});

describe('environment variables', () => {
  it('fill text, numbers, durations and booleans', () => {
    const settings = load(
      {
        FederationName: '${NAME}-$${KEPT}',
        Redis: 'redis://${HOST:-localhost}:${EMPTY:-6379}',
        Admin: { Port: '${PORT}' },
        PollInterval: '${POLL:-1.5s}',
        FailFast: '${FAST:-TRUE}',
      },
      { environment: { NAME: 'a"${PORT}', PORT: '4001', EMPTY: '' } },
    );
    expect(settings).toMatchObject({
      federationName: 'a"${PORT}-${KEPT}',
      redis: 'redis://localhost:6379',
      admin: { port: 4001 },
      pollInterval: 1500,
      failFast: true,
    });
  });

  it('leave a key unset when they are empty', () => {
    const { redis, admin } = load({ Redis: '${REDIS_URL:-}', Admin: { Token: '${TOKEN:-}' } });
    expect([redis, admin.token]).toEqual([undefined, undefined]);
  });

  it('must be set, unless code overrides the key', () => {
    const section = { FederationName: 'F', Redis: '${REDIS_URL}' };
    expect(problemsOf(() => load(section))).toEqual([
      'f.json:4:5: GraphQLGatewayModuleOptions.Redis: the environment variable REDIS_URL is not set. Set it, or give a default: ${REDIS_URL:-default}.',
    ]);
    expect(load(section, { options: { redis: 'redis://code' } }).redis).toBe('redis://code');
  });
});

describe('options in code', () => {
  const section = {
    FederationName: 'File',
    Redis: 'redis://file',
    Admin: { Port: 1, Token: 't' },
    RemoteSchemas: { a: { Url: 'file', Poll: true }, b: 'b' },
  };

  it('win key by key, and undefined does not count', () => {
    const options = { admin: { port: 2 }, redis: undefined, remoteSchemas: { a: 'code' } };
    expect(load(section, { options })).toMatchObject({
      redis: 'redis://file',
      admin: { port: 2, token: 't' },
      remoteSchemas: { a: { url: 'code', poll: true }, b: { url: 'b' } },
    });
  });

  it('turn Redis off with an empty value, and pass a client through untouched', () => {
    expect(load(section, { options: { redis: '' } }).redis).toBeUndefined();
    const client: any = { password: 'hunter2' };
    client.self = client;
    const settings = load(section, { options: { redis: client } });
    expect(redisConnection(settings.redis!)).toBe(client);
    expect(maskSecrets(settings).redis).toBe('***');
  });
});

it('turns the object form of Redis into ioredis options', () => {
  folder.write('ca.pem', 'CA');
  const { redis } = load({ FederationName: 'F', Redis: { HOST: 'r', Tls: { CaFile: 'ca.pem' } } });
  expect(redisConnection(redis!)).toStrictEqual({
    host: 'r',
    tls: { ca: 'CA', rejectUnauthorized: true },
  });
});

describe('faults', () => {
  it('are all reported at once, each at its place', () => {
    const section = {
      RegisterRootType: true,
      Admin: { Port: 'high' },
      RemoteSchemas: { a: { RenameTypes: [{ TypeName: 'A' }] } },
    };
    expect(problemsOf(() => load(section, { options: { failfat: true } }))).toEqual([
      'f.json:3:5: GraphQLGatewayModuleOptions.RegisterRootType: unknown key. Did you mean "RegisterRootTypes"?',
      'f.json:5:7: GraphQLGatewayModuleOptions.Admin.Port: must be a whole number from 0 to 65535, not "high".',
      'f.json:10:11: GraphQLGatewayModuleOptions.RemoteSchemas.a.RenameTypes[0]: "NewTypeName" is missing. Add it.',
      'options.failfat: unknown key. Did you mean "failFast"?',
    ]);
  });

  it.each([
    ['{\n  "a": 1\n  "b": 2 }', /^f.json:3:3: not valid JSON \(comma expected\)/],
    [' \n', /^f.json: the file is empty/],
    ['[]', /must be an object/],
    ['{}', /no "GraphQLGatewayModuleOptions" section/],
    ['{"GraphQLGatewayModuleOption":{}}', /Did you mean "GraphQLGatewayModuleOptions"/],
    ['{"GraphQLGatewayModuleOptions":{"Redis":"a","redis":"b"}}', /redis: this key is given twice/],
    ['{"GraphQLGatewayModuleOptions":{"Redis":"a"}}', /"FederationName" is missing/],
    ['{"GraphQLGatewayModuleOptions":{"ContextData":{"a":{}}}}', /ContextData.a: give exactly one/],
    ['{"GraphQLGatewayModuleOptions":{"PollInterval":"99d"}}', /must be a duration/],
    ['['.repeat(50_000), /nested more than 100 levels/],
  ])('%.70s', (text, message) => {
    expect(problemsOf(() => loadText(text))).toEqual([expect.stringMatching(message)]);
  });

  it('name the line of a file in a legacy code page, rather than guess which', () => {
    expect(problemsOf(() => loadText(Buffer.from('{\n"é": 1 }', 'latin1')))).toEqual([
      'f.json: line 2 is not UTF-8 text. Save the file as UTF-8.',
    ]);
  });

  it('name a file that is not there', () => {
    expect(problemsOf(() => loadGatewaySettings({ file: join(folder.path, 'no.json') }))).toEqual([
      'no.json: there is no such file. Check the path.',
    ]);
  });

  it('never quote a secret', () => {
    const section = { Admin: { Token: 424242, Port: 'redis://:hunter2@host' } };
    const problems = problemsOf(() => load(section));
    expect(problems).toHaveLength(2);
    expect(problems.join()).not.toMatch(/424242|hunter2/);
  });
});

describe('maskSecrets', () => {
  it('hides tokens, keys and static headers, and keeps the rest', () => {
    const masked = maskSecrets(
      load({
        FederationName: 'F',
        Redis: { Host: 'redis', Password: 'hunter2' },
        Admin: { Token: 'hunter2' },
        Jwt: { Secret: 'hunter2' },
        RemoteSchemas: { a: { Url: 'http://u:hunter2@a/', Headers: { 'x-key': 'hunter2' } } },
      }),
    );
    expect(JSON.stringify(masked)).not.toContain('hunter2');
    expect(masked).toMatchObject({
      redis: { host: 'redis', password: '***' },
      remoteSchemas: { a: { url: 'http://u:***@a/', headers: { 'x-key': '***' } } },
    });
  });

  it.each([
    ['redis://:p@ss/w#rd@host:6379/0', 'redis://:***@host:6379/0'],
    ['rediss://token@host', 'rediss://***@host'],
    ['redis://host?db=1&password=p', 'redis://host?db=1&password=***'],
    ['redis://host?password=p@ss', 'redis://host?password=***'],
    ['host:6379,password=p,ssl=true', 'host:6379,password=***,ssl=true'],
    ['redis://host:6379', 'redis://host:6379'],
  ])('prints %s as %s', (Redis, expected) => {
    expect(maskSecrets(load({ FederationName: 'F', Redis })).redis).toBe(expected);
  });
});
