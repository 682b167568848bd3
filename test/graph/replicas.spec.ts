import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { LiveGraph } from '../../libs/gateway/src/index.js';
import { eventually } from '../support/eventually.js';
import { tempFolder } from '../support/folder.js';
import type { AppGateway } from '../support/gateway.js';
import { federationPerTest } from './federation.js';
import { fieldsOf, untilFields, untilState } from './support.js';

const federation = federationPerTest();

const idOf = ({ app }: AppGateway) => app.get(LiveGraph).current?.id;

const untilStored = (names: string[]) =>
  eventually(async () => {
    const stored = await federation.registry.lastGood(federation.name);
    expect(stored.map(({ name }) => name)).toEqual(names);
  });

async function snapshotSettings(content?: string) {
  const folder = tempFolder(content === undefined ? {} : { 'state/snapshot.json': content });
  await federation.use({ close: folder.remove });
  return { SnapshotFile: join(folder.path, 'state/snapshot.json') };
}

describe('the last good set', () => {
  it('gives a replica that starts during a bad publication the same schema', async () => {
    await federation.service('a', 'type Query { a: Int }');
    const b = await federation.service('b', 'type Query { b: Int }', { Query: { b: () => 2 } });
    const first = await federation.gateway();
    await untilStored(['a', 'b']);
    await b.publish('type Query { b: Nope }');
    await untilState(first, 'b', 'set-aside');

    const second = await federation.gateway();
    expect(idOf(second)).toBe(idOf(first));
    expect(await second.query('{ b }')).toEqual({ data: { b: 2 } });
  });

  it("is no longer a command's to replace once a gateway has served the same", async () => {
    await federation.service('a', 'type Query { a: Int }');
    const { registry, name } = federation;
    await registry.history(name, 'a');
    await registry.saveLastGood(name, (await registry.read(name)).services, { provisional: true });
    await federation.gateway();
    await eventually(async () =>
      expect(await federation.redis.command('HEXISTS', `{${name}}:last-good`, 'served')).toBe(1),
    );
    expect(await registry.saveLastGood(name, [], { provisional: true })).toBe(false);
    await untilStored(['a']);
  });

  it('is put back when Redis comes back empty', async () => {
    await federation.service('a', 'type Query { a: Int }');
    const first = await federation.gateway();
    await untilStored(['a']);
    await federation.redis.restart();
    await untilStored(['a']);
    expect(idOf(await federation.gateway())).toBe(idOf(first));
  });

  it("holds nothing that this gateway's own settings refuse", async () => {
    const ExtensionDocuments = [
      'extend type Query { a: Int @delegate } extend schema @_removeRootTypes',
    ];
    await federation.publish('a', 'type Query { a: Int }', { ExtensionDocuments });
    await federation.publish('open', 'type Query { open: Int }');
    await federation.gateway();
    await untilStored(['a', 'open']);
    const strict = await federation.gateway({ settings: { RegisterRootTypes: true } });
    expect(await fieldsOf(strict)).toEqual(['a']);
  });
});

describe('precedence', () => {
  const answering = (name: string) =>
    federation.service(name, 'type Query { who: String }', { Query: { who: () => name } });

  it('goes by first publication, and RemoteSchemas does not take a name in use', async () => {
    await answering('z');
    const gateway = await federation.gateway();
    await answering('a');
    await untilFields(gateway, ['a_who', 'who']);
    expect(await gateway.query('{ who }')).toEqual({ data: { who: 'z' } });
    expect(idOf(await federation.gateway())).toBe(idOf(gateway));

    const listing = await federation.gateway({ settings: { RemoteSchemas: { a: {} } } });
    expect(await listing.query('{ who a_who }')).toEqual({ data: { who: 'z', a_who: 'a' } });
  });

  it('goes by RemoteSchemas between names that are new together', async () => {
    await answering('z');
    await answering('a');
    const listing = await federation.gateway({ settings: { RemoteSchemas: { a: {} } } });
    expect(await listing.query('{ who z_who }')).toEqual({ data: { who: 'a', z_who: 'z' } });
  });

  it('never lets a service that was not being served take a name in use', async () => {
    await federation.publish('early', 'type Query {');
    const gateway = await federation.gateway({ waitUntilReady: false });
    await answering('late');
    await untilFields(gateway, ['who']);

    await answering('early');
    await untilFields(gateway, ['early_who', 'who']);
    await untilStored(['late', 'early']);
    expect(idOf(await federation.gateway())).toBe(idOf(gateway));
  });

  it('outlasts a flush after which services publish in another order', async () => {
    const z = await answering('z');
    const gateway = await federation.gateway();
    const a = await answering('a');
    await untilFields(gateway, ['a_who', 'who']);

    await federation.redis.command('FLUSHALL');
    await a.publish(a.sdl);
    await z.change('type Query { who: String, more: Int }');
    await untilFields(gateway, ['a_who', 'more', 'who']);
    await untilStored(['z', 'a']);
  });
});

describe('the snapshot file', () => {
  it('lets a gateway start with Redis down, and gives way when Redis is back', async () => {
    const settings = { ...(await snapshotSettings()), FailFast: true };
    const a = await federation.service('a', 'type Query { a: Int }', { Query: { a: () => 1 } });
    await (await federation.gateway({ settings })).app.close();
    await federation.redis.stop();

    const gateway = await federation.gateway({ settings });
    expect(await gateway.query('{ a }')).toEqual({ data: { a: 1 } });
    await federation.redis.start();
    await a.change('type Query { a: Int, b: Int }');
    await untilFields(gateway, ['a', 'b']);
  });

  it('is replaced if it is damaged', async () => {
    const settings = await snapshotSettings('{"format": 1, "fede');
    await federation.service('a', 'type Query { a: Int }');
    const gateway = await federation.gateway({ settings });
    expect(gateway.log()).toContain('snapshot.json is ignored');
    await eventually(() =>
      expect(JSON.parse(readFileSync(settings.SnapshotFile, 'utf8'))).toMatchObject({
        format: 1,
        services: [{ name: 'a' }],
      }),
    );
  });
});
