import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { LiveGraph } from '../../libs/gateway/src/index.js';
import { identify } from '../../libs/registry/src/index.js';
import { eventually } from '../support/eventually.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { startSubgraph } from '../support/subgraph.js';
import { federationPerTest } from './federation.js';
import { namesIn, REPORT } from './names-support.js';
import { fieldsOf, untilFields, untilState } from './support.js';

const federation = federationPerTest();
const { answering, cli, key, reporter, snapshotFile, stored, untilOwned } = namesIn(federation);

const OTHER = 'type Query { other: Int }';
const BOTH = 'type Query { other: Int, report: String }';
const graphOf = ({ app }: AppGateway) => app.get(LiveGraph).current;
const rule = (text: string) => ({
  files: { 'rules.graphql': text },
  settings: { SchemaExtensionFiles: ['rules.graphql'] },
});

/** b serves `report`, and then a, which published first, adds one. */
async function contest(setup = {}) {
  const a = await reporter('a', BOTH);
  await a.publish(OTHER);
  const b = await reporter('b');
  const gateway = await federation.gateway(setup);
  await a.publish(BOTH);
  await untilFields(gateway, ['a_report', 'other', 'report']);
  return { a, b, gateway };
}

const unpublished = (name: string, sdl = REPORT) =>
  federation.use(startSubgraph({ name, sdl, resolvers: answering(name) }));

describe('a served name', () => {
  it('keeps its owner when a service with precedence asks for it, on every replica', async () => {
    const { gateway } = await contest();
    const replica = await federation.gateway();
    for (const each of [gateway, replica]) {
      expect(await each.query('{ report a_report }')).toEqual({
        data: { report: 'b', a_report: 'a' },
      });
    }
    expect(graphOf(replica)?.id).toBe(graphOf(gateway)?.id);
  });

  it("keeps the guard that the gateway's file gave it", async () => {
    const { gateway } = await contest(rule('extend type Query { report: String @authenticated }'));
    expect(await gateway.query('{ report a_report }')).toMatchObject({
      data: { report: null, a_report: 'a' },
      errors: [{ path: ['report'] }],
    });
  });

  it('is not handed on when its owner is removed, so a role that lists it reads nothing else', async () => {
    await reporter('a');
    await reporter('b');
    const gateway = await federation.gateway({
      settings: { Roles: { reader: { query: ['report'] } } },
      options: { claims: () => ({ role: 'reader' }) },
    });
    expect(await gateway.query('{ report }')).toEqual({ data: { report: 'a' } });
    await federation.registry.remove(federation.name, 'a');
    await untilOwned('Query.report', { owners: ['a'], reserved: true });
    await eventually(async () => expect((await gateway.query('{ report }')).data).toBeUndefined());
    expect((await gateway.query('{ b_report }')).data?.b_report ?? null).toBeNull();
  });

  it('outlives the removal of the last service', async () => {
    await reporter('a');
    const gateway = await federation.gateway();
    await federation.registry.remove(federation.name, 'a');
    await untilOwned('Query.report', { owners: ['a'], reserved: true });
    await gateway.close();
    await reporter('b');
    expect(await fieldsOf(await federation.gateway())).toEqual(['b_report']);
  });

  it('keeps its owner among polled services, with no Redis', async () => {
    const [a, b] = [await unpublished('a', BOTH), await unpublished('b')];
    await a.serve(OTHER, {});
    const subgraphs = [a, b].map(({ name, url }) => ({ name, url }));
    const settings = { PollInterval: '100ms', SnapshotFile: await snapshotFile() };
    const gateway = await federation.use(startGateway({ subgraphs, settings }));
    await a.serve(BOTH, answering('a'));
    await untilFields(gateway, ['a_report', 'other', 'report']);
    await gateway.close();

    const restarted = await federation.use(startGateway({ subgraphs, settings }));
    expect(await restarted.query('{ report }')).toEqual({ data: { report: 'b' } });
  });

  it('is part of the schema id', async () => {
    const { gateway } = await contest();
    const { id } = graphOf(gateway)!;
    await cli('names free report');
    await untilFields(gateway, ['b_report', 'other', 'report']);
    expect(graphOf(gateway)?.id).not.toBe(id);
  });

  it('costs no swap and no write while nothing changes', async () => {
    const { gateway } = await contest({ settings: { PollInterval: '100ms' } });
    const [graph, before] = [graphOf(gateway), await stored()];
    await federation.publish('broken', 'type Query {');
    await untilState(gateway, 'broken', 'set-aside');
    expect(graphOf(gateway)).toBe(graph);
    expect(await stored()).toEqual(before);
  });
});

describe("a replica that starts while a's file has an error", () => {
  it.each(['Redis', 'a snapshot', 'neither'])(
    "does not give a's name to b, with %s",
    async (keeper) => {
      const [a, b] = [await unpublished('a'), await unpublished('b')];
      const settings = {
        ...(keeper === 'Redis' && { FederationName: federation.name, Redis: federation.redis.url }),
        ...(keeper === 'a snapshot' && { SnapshotFile: await snapshotFile() }),
      };
      const own = { SchemaExtensionFiles: ['more.graphql'] };
      const subgraphs = [{ name: 'a', url: a.url, sdl: REPORT, settings: own }, b];
      const start = (file: string) =>
        federation.use(startGateway({ subgraphs, settings, files: { 'more.graphql': file } }));
      const good = 'extend type Query { again: String @delegate(path: "report") }';
      await (await start(good)).close();

      const replica = await start(good.replace('report', 'nope'));
      expect(await fieldsOf(replica)).toEqual(['b_report']);
      writeFileSync(join(dirname(replica.settingsFile), 'more.graphql'), good);
      await untilFields(replica, ['again', 'b_report', 'report']);
      expect(await replica.query('{ report }')).toEqual({ data: { report: 'a' } });
    },
  );
});

describe('a rule', () => {
  const PERSON = 'type Query { me: Person } type Person { name: String, salary: Int }';
  const ignoring = {
    RemoteSchemas: { hr: { IgnoreFields: [{ Type: 'Person', Name: 'salary' }] } },
  };

  it('sets aside a publication that renames the type that it hides a field of', async () => {
    const hr = await federation.service('hr', PERSON);
    const gateway = await federation.gateway({ settings: ignoring });
    await hr.publish(PERSON.replaceAll('Person', 'PersonDto'));
    for (const each of [gateway, await federation.gateway({ settings: ignoring })]) {
      const { diagnostics } = await untilState(each, 'hr', 'set-aside');
      expect(diagnostics).toContainEqual(expect.objectContaining({ code: 'RULE_LAPSED' }));
      expect(await fieldsOf(each, 'Person')).toEqual(['name']);
    }
  });

  it('keeps its element when a gateway without that rule stores the record', async () => {
    const hr = await federation.service('hr', PERSON);
    const strict = await federation.gateway({ settings: { ...ignoring, PollInterval: '100ms' } });
    await federation.gateway();
    await hr.publish(PERSON.replaceAll('Person', 'PersonDto'));
    await untilState(strict, 'hr', 'set-aside');
    await reporter('b');
    await untilFields(strict, ['me', 'report']);
    expect(await fieldsOf(strict, 'PersonDto')).toEqual([]);
  });

  it('guards a field throughout a rollout in which its type is renamed', async () => {
    const hr = await federation.use(
      startSubgraph({
        name: 'hr',
        sdl: PERSON,
        resolvers: { Query: { me: () => ({ salary: 9 }) } },
      }),
    );
    const hold = async (type: string, renames: string[] = []) => {
      const guard = 'extend type Person { salary: Int @authenticated }';
      const definition = {
        name: 'hr',
        url: hr.url,
        version: type,
        document: PERSON,
        extensionDocuments: [guard.replace('Person', type), ...renames],
      };
      const lease = federation.registry.hold(federation.name, definition, { instance: type });
      await federation.use({ close: () => lease.release() });
    };
    await hold('Person');
    const gateway = await federation.gateway();
    await hold('Employee', [
      'extend schema @_renameType(typeName: "Person", newTypeName: "Employee")',
    ]);
    await eventually(() =>
      expect(gateway.app.get(LiveGraph).status.services[0].versions).toHaveLength(2),
    );
    expect(await gateway.query('{ me { salary } }')).toMatchObject({
      data: { me: { salary: null } },
      errors: [{ path: ['me', 'salary'] }],
    });
  });
});

describe('the stored record', () => {
  it('is put back into an emptied Redis, where a new replica finds it', async () => {
    const { a, b } = await contest();
    const { createdAt } = await stored();
    await federation.redis.command('FLUSHALL');
    await a.publish(BOTH);
    await b.publish(REPORT);
    await untilOwned('Query.report', { owners: ['b'] });
    expect(await stored()).toMatchObject({ format: 1, createdAt });
    expect(await (await federation.gateway()).query('{ report }')).toEqual({
      data: { report: 'b' },
    });
  });

  it.each([
    ['a lower revision', (names: any) => ({ revision: names.revision - 1 })],
    ['a younger record', (names: any) => ({ createdAt: names.createdAt + 1, revision: 99 })],
  ])("gives way to a running gateway's, if it is %s", async (_, changeOf) => {
    const { gateway } = await contest({ settings: { PollInterval: '100ms' } });
    const names = await stored();
    const empty = { ...names, record: { names: {}, rules: {} }, ...changeOf(names) };
    await federation.redis.command('SET', key(), JSON.stringify(empty));
    await eventually(async () => expect(await stored()).toEqual(names));
    expect(await gateway.query('{ report }')).toEqual({ data: { report: 'b' } });
  });

  it('wins over an unrelated one from a snapshot, however old', async () => {
    const SnapshotFile = await snapshotFile();
    await (await contest({ settings: { SnapshotFile } })).gateway.close();
    await federation.redis.command('DEL', key(), `{${federation.name}}:last-good`);
    await federation.gateway();
    const replica = await federation.gateway({ settings: { SnapshotFile } });
    expect(await replica.query('{ report }')).toEqual({ data: { report: 'a' } });
  });

  it('is one for replicas that start together with other orders of precedence', async () => {
    await reporter('a');
    await reporter('b');
    const replicas = await Promise.all(
      ['a', 'b'].map((first) =>
        federation.gateway({ settings: { RemoteSchemas: { [first]: {} } } }),
      ),
    );
    const [one, other] = await Promise.all(replicas.map((each) => each.query('{ report }')));
    expect(one).toEqual(other);
  });

  it.each([
    ['no JSON', ['SET', '{"format":1,"rec']],
    [
      'no record',
      ['SET', '{"format":1,"createdAt":1,"revision":1,"freed":[],"record":{"names":7}}'],
    ],
    ['no string', ['LPUSH', 'x']],
  ])('is reported and replaced if it is %s', async (_, [command, value]) => {
    await reporter('a');
    await federation.redis.command(command, key(), value);
    const gateway = await federation.gateway();
    expect(gateway.log()).toContain('The record of names in Redis is damaged');
    await untilOwned('Query.report', { owners: ['a'] });
  });

  it('is left alone if it is of a newer format', async () => {
    await federation.redis.command('SET', key(), '{"format":2}');
    const { gateway } = await contest();
    expect(gateway.log()).toContain('is stored in format 2');
    expect(await stored()).toEqual({ format: 2 });
  });

  it('is not needed by a gateway that may not write', async () => {
    const user = ['on', '>secret', '~*', '&*', '+@all', '-@write'];
    await federation.redis.command('ACL', 'SETUSER', 'reader', ...user);
    const Redis = federation.redis.url.replace('//', '//reader:secret@');
    const { gateway } = await contest({ settings: { Redis } });
    expect(await gateway.query('{ report }')).toEqual({ data: { report: 'b' } });
    expect(await stored()).toBeNull();
  });

  it('is not waited for while Redis is down', async () => {
    const [a, b] = [await unpublished('a', BOTH), await unpublished('b')];
    const gateway = await federation.gateway({
      subgraphs: [{ name: 'a', url: a.url, sdl: OTHER }, b],
    });
    await federation.redis.stop();
    writeFileSync(join(dirname(gateway.settingsFile), 'a.graphql'), BOTH);
    await untilFields(gateway, ['a_report', 'other', 'report']);
    await federation.redis.start();
    await untilOwned('Query.a_report', { owners: ['a'] });
  });
});

describe("the first release's state, which has no record", () => {
  /** It served a without `report`, and a has published one since. */
  async function lastServed() {
    const [a, b] = [await reporter('a', BOTH), await reporter('b')];
    return [a, b].map(({ name, url }, since) => {
      const document = name === 'a' ? OTHER : REPORT;
      return { name, since, versions: [identify({ name, url, document, extensionDocuments: [] })] };
    });
  }

  it('keeps the names of its last good set from a pending publication', async () => {
    await federation.registry.saveLastGood(federation.name, await lastServed());
    expect((await cli('schema')).stdout).toContain('a_report');
    const gateway = await federation.gateway();
    expect(await gateway.query('{ report a_report }')).toEqual({
      data: { report: 'b', a_report: 'a' },
    });
  });

  it('keeps the names of its snapshot file, which stays in format 1', async () => {
    const services = (await lastServed()).map((service) => ({ ...service, source: 'registry' }));
    const SnapshotFile = await snapshotFile(
      JSON.stringify({ format: 1, federation: federation.name, services }),
    );
    const gateway = await federation.gateway({ settings: { SnapshotFile } });
    expect(await gateway.query('{ report }')).toEqual({ data: { report: 'b' } });
    await gateway.close();
    expect(JSON.parse(readFileSync(SnapshotFile, 'utf8'))).toMatchObject({
      format: 1,
      names: { record: { names: { 'Query.report': { owners: ['b'] } } } },
    });
  });
});
