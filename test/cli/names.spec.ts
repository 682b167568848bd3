import { describe, expect, it } from '@jest/globals';
import { Redis } from 'ioredis';
import { federationPerTest } from '../graph/federation.js';
import { namesIn, REPORT } from '../graph/names-support.js';
import { fieldsOf, untilFields } from '../graph/support.js';
import { runCli } from '../support/cli.js';
import { eventually } from '../support/eventually.js';
import { tempFolder } from '../support/folder.js';
import { startSubgraph } from '../support/subgraph.js';

const federation = federationPerTest();
const { cli, reporter, stored, untilOwned } = namesIn(federation);

const containing = (part: object) => expect.arrayContaining([expect.objectContaining(part)]);
const publish = (name: string, sdl: string) => cli(`publish --name ${name} --json`, sdl);
/** Only a message can wake this gateway in time. */
const sleepyGateway = (setup: any = {}) =>
  federation.gateway({ ...setup, settings: { PollInterval: '1h', ...setup.settings } });

describe('the names command', () => {
  it('lists, and frees a name for running gateways with a message that names a service', async () => {
    await reporter('a');
    await reporter('b');
    const gateway = await sleepyGateway();
    const removal = await cli('remove --name a');
    expect(removal.stdout).toContain('nest-federation names free Query.report');
    await untilFields(gateway, ['b_report']);
    expect((await cli('names --json')).json.names).toEqual(
      expect.arrayContaining([
        { name: 'Query.b_report', owners: ['b'], state: 'prefixed', requested: 'Query.report' },
        { name: 'Query.report', owners: ['a'], state: 'reserved' },
      ]),
    );
    expect((await cli('names')).stdout).toMatch(/^Query\.report +a +reserved$/m);

    const before = await stored();
    expect((await cli('names free report --dry-run --json')).json).toMatchObject({
      freed: ['Query.report'],
      changes: containing({ type: 'NAME_MOVED', path: 'Query.report', level: 'breaking' }),
    });
    expect(await stored()).toEqual(before);

    const listener = new Redis(federation.redis.url);
    await federation.use({ close: () => listener.disconnect() });
    const messages: string[] = [];
    await listener.on('message', (_, message) => messages.push(message)).subscribe(federation.name);
    expect((await cli('names free Query.report')).stdout).toContain(`moves from "a" to "b"`);
    await untilFields(gateway, ['report']);
    expect(await gateway.query('{ report }')).toEqual({ data: { report: 'b' } });
    await eventually(() => expect(messages).toEqual(['b']));

    const { changelog } = (await cli('history --json')).json;
    expect(changelog).toMatchObject([
      { action: 'free', freed: ['Query.report'], changes: containing({ type: 'NAME_MOVED' }) },
      { action: 'remove', names: [{ name: 'Query.report', state: 'reserved' }] },
      { service: 'b', names: [{ name: 'Query.b_report', state: 'prefixed' }] },
      { service: 'a' },
    ]);
    expect(changelog[3]).not.toHaveProperty('names');
  });

  it('frees the names of a service as it is removed', async () => {
    await reporter('a');
    await reporter('b');
    const gateway = await sleepyGateway();
    const { json } = await cli('remove --name a --free-names --json');
    expect(json.freed).toContain('Query.report');
    await untilFields(gateway, ['report']);
    expect(await gateway.query('{ report }')).toEqual({ data: { report: 'b' } });
  });

  it('refuses a name that is unknown or ambiguous', async () => {
    await federation.publish('a', `${REPORT} type Mutation { report: Int }`);
    expect(await cli('names free Query.reprot')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Query.report'),
    });
    expect((await cli('names free report')).stderr).toContain('Query.report or Mutation.report');
  });

  it("is refused by a gateway whose file needs the name, and with that gateway's settings", async () => {
    await federation.publish('a', 'type Query { a: Int }');
    await federation.publish(
      'b',
      'type Query { b: Item, twice(n: Int): Int } type Item { n: Int }',
    );
    const twice = 'twice: Int @delegate(schema: "b", path: "twice(n: $fields:n)")';
    const gateway = await sleepyGateway({
      files: { 'more.graphql': `extend type Item { ${twice} }` },
      settings: { SchemaExtensionFiles: ['more.graphql'] },
    });
    // Precedence would give Item to this service, whose type has no `n`.
    await federation.publish('a', 'type Query { a: Item } type Item { other: Int }');
    await untilOwned('a_Item', { owners: ['a'] });
    expect(await runCli(['names', 'free', 'Item', '--config', gateway.settingsFile])).toMatchObject(
      {
        code: 1,
        stderr: expect.stringContaining('Nothing was freed'),
      },
    );

    expect((await cli('names free Item')).code).toBe(0);
    await eventually(() => expect(gateway.log()).toContain('so the gateway keeps its own'));
    expect(await fieldsOf(gateway, 'Item')).toEqual(['n', 'twice']);
    await untilOwned('Item', { owners: ['b'] });
  });

  it("lists as served the names of a gateway's files, which it cannot see", async () => {
    await federation.gateway({
      subgraphs: [await federation.use(startSubgraph({ name: 'file', sdl: REPORT }))],
    });
    const published = await publish('b', REPORT);
    expect(published.json.names).toEqual(containing({ name: 'Query.b_report' }));
    expect((await cli('names --json')).json.names).toContainEqual({
      name: 'Query.report',
      owners: ['file'],
      state: 'served',
    });
  });
});

describe('before any gateway has run', () => {
  async function publishBThenA() {
    await publish('a', 'type Query { other: Int }');
    await publish('b', REPORT);
    return publish('a', 'type Query { other: Int, report: String }');
  }

  it('commands keep a record, which a gateway with no sources of its own takes over', async () => {
    const { json } = await publishBThenA();
    expect(json.names).toMatchObject([{ name: 'Query.a_report', state: 'prefixed' }]);
    expect(await stored()).toMatchObject({ provisional: true });
    const gateway = await federation.gateway();
    expect(await fieldsOf(gateway)).toEqual(['a_report', 'other', 'report']);
    expect(await stored()).not.toHaveProperty('provisional');
    expect((await runCli(['compose', '--config', gateway.settingsFile])).stdout).toContain(
      'a_report',
    );
  });

  it('a gateway with RemoteSchemas gives the names out by its own precedence', async () => {
    await publishBThenA();
    const gateway = await federation.gateway({ settings: { RemoteSchemas: { a: {} } } });
    expect(await fieldsOf(gateway)).toEqual(['b_report', 'other', 'report']);
  });
});

describe('check', () => {
  it('passes a name that gets a prefix, and says so', async () => {
    await publish('a', 'type Query { other: Int }');
    await publish('b', REPORT);
    expect(await cli('check --name a', 'type Query { other: Int, report: String }')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(`'Query.report' of "a" is served as 'Query.a_report'`),
    });
  });

  it('fails a rename that hands a name to another service', async () => {
    await publish('a', REPORT);
    await publish('b', REPORT);
    const rename =
      'extend schema @_renameField(typeName: "Query", fieldName: "report", newFieldName: "old")';
    const folder = await federation.use(extensionFile(rename));
    const { code, json } = await cli(`check --name a --extensions ${folder.file} --json`, REPORT);
    expect(code).toBe(1);
    expect(json.changes).toEqual(
      containing({ type: 'NAME_MOVED', level: 'breaking', path: 'Query.report' }),
    );
  });

  it('passes a field that moves by @override, as dangerous', async () => {
    const link =
      'extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@override"])';
    const item = (field: string) => `${link} type Item @key(fields: "id") { id: ID!  ${field} }`;
    await publish('a', `${item('price: Int')} type Query { item: Item }`);
    const { code, json } = await cli(
      'check --name b --json',
      item('price: Int @override(from: "a")'),
    );
    expect(code).toBe(0);
    expect(json.changes).toMatchObject([
      { type: 'NAME_MOVED', level: 'dangerous', path: 'Item.price' },
    ]);
  });
});

function extensionFile(text: string) {
  const folder = tempFolder({ 'extension.graphql': text });
  return { file: `${folder.path}/extension.graphql`, close: folder.remove };
}
