import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import type { Registry, RegistryOptions } from '../../libs/registry/src/index.js';
import { eventually } from '../support/eventually.js';
import { leaseContract } from './contract-leases.js';
import { releaseContract } from './contract-releases.js';
import { storesContract } from './contract-stores.js';
import { fieldsOf, follow, service } from './fixtures.js';

export interface ContractContext {
  registry: Registry;
  federation: string;
  served(): Promise<ReturnType<typeof fieldsOf>>;
}

/** What every registry must do. Each test has a registry and a federation of its own. */
export function registryContract(create: (options: RegistryOptions) => Registry) {
  let registry: Registry;
  let federation: string;
  let count = 0;
  const served = async () => fieldsOf(await registry.read(federation));
  const publish = (...given: Parameters<typeof service>) =>
    registry.publish(federation, service(...given));
  const labels = async (name: string) =>
    (await registry.history(federation, name)).map(({ label }) => label);
  const context = { served } as ContractContext;

  beforeEach(() => {
    registry = context.registry = create({ keepVersions: 25, maxDefinitionBytes: 2000 });
    federation = context.federation = `Shop${++count}`;
  });
  afterEach(() => registry.close());

  describe('publishing', () => {
    it('gives back what was published, to that federation only', async () => {
      const definition = service('a', 'one', {
        extensionDocuments: ['extend type Query { é: Int } # "😀"'],
        extensionNames: ['a.graphql'],
        url: 'http://a/graphql',
        version: 'v1',
      });
      await registry.publish(federation, definition);
      expect((await registry.read(federation)).services).toMatchObject([
        { versions: [definition] },
      ]);
      expect(await registry.read('Elsewhere')).toEqual({
        services: [],
        diagnostics: [],
        removed: [],
      });
    });

    it('lists services by first publication, whatever they are called', async () => {
      for (const name of ['z', '__proto__', 'constructor', 'a']) await publish(name, 'one');
      await publish('z', 'two');
      const { services } = await registry.read(federation);
      expect(services.map(({ name }) => name)).toEqual(['z', '__proto__', 'constructor', 'a']);
    });

    it('does nothing for the same thing again, in any layout', async () => {
      expect(await publish('a', 'one', { version: 'v1' })).toMatchObject({ changed: true });
      const document = '# note\ntype Query {\n  one: Int\n}';
      expect(await publish('a', '', { version: 'v1', document })).toMatchObject({ changed: false });
      expect(await publish('a', 'one')).toMatchObject({ changed: false });
      expect(await labels('a')).toEqual(['v1']);
      expect(await registry.changelog(federation)).toHaveLength(1);
    });

    it('refuses a label for other SDL, except "latest"', async () => {
      await publish('a', 'one', { version: 'v1' });
      await expect(publish('a', 'two', { version: 'v1' })).rejects.toMatchObject({
        code: 'LABEL_TAKEN',
      });
      expect(await served()).toEqual({ a: ['one'] });
      await publish('a', 'two', { version: 'latest' });
      await publish('a', 'three', { version: 'latest' });
      expect(await served()).toEqual({ a: ['three'] });
      expect(await labels('a')).toEqual(['latest', undefined, 'v1']);
    });

    it('lets the newest publication win, unless told to keep a newer label', async () => {
      await publish('a', 'one', { version: 'v1' });
      await publish('a', 'two', { version: 'v2' });
      const first = service('a', 'one', { version: 'v1' });
      await registry.publish(federation, first, { keepNewer: true });
      expect(await served()).toEqual({ a: ['two'] });
      await registry.publish(federation, first);
      expect(await served()).toEqual({ a: ['one'] });
    });

    it('keeps the address until another is given, which is a release of its own', async () => {
      const url = async () => (await registry.read(federation)).services[0].versions[0].url;
      await publish('a', 'one', { url: 'http://old' });
      await publish('a', 'two');
      expect(await url()).toBe('http://old');
      expect(await publish('a', 'two', { url: 'http://new' })).toMatchObject({ changed: true });
      expect(await url()).toBe('http://new');
      await registry.rollback(federation, 'a');
      expect([await url(), await served()]).toEqual(['http://old', { a: ['two'] }]);
    });

    it.each([
      ['INVALID_INPUT', service('a b', 'one')],
      ['INVALID_INPUT', service('a', 'one', { version: 'x\ny' })],
      ['TOO_LARGE', service('a', 'é'.repeat(1000))],
    ])('refuses with %s and stores nothing', async (code, definition) => {
      await expect(registry.publish(federation, definition)).rejects.toMatchObject({ code });
      expect(await served()).toEqual({});
    });

    it('loses none of twenty concurrent versions', async () => {
      const versions = Array.from({ length: 20 }, (_, index) => `v${index}`);
      await Promise.all(versions.map((version) => publish('a', version, { version })));
      expect((await labels('a')).toSorted()).toEqual(versions.toSorted());
    });

    it('tells a watcher of each different state, and ends with the registry', async () => {
      const { states, fields } = follow(registry, federation);
      let hasEnded = false;
      registry.watch(federation).subscribe({ complete: () => (hasEnded = true) });
      await eventually(() => expect(states).toHaveLength(1));
      for (const field of ['one', 'one', 'two']) {
        await publish('a', field);
        await eventually(() => expect(fields()).toEqual({ a: [field] }));
      }
      expect(states.filter(({ services }) => services.length > 0)).toHaveLength(2);
      await registry.close();
      expect([hasEnded, registry.state.status]).toEqual([true, 'closed']);
    });
  });

  describe('history', () => {
    beforeEach(async () => {
      for (const version of ['v1', 'v2', 'v3']) await publish('a', version, { version });
    });

    it('rolls back step by step, or to a label or id', async () => {
      const [{ id }] = await registry.history(federation, 'a');
      for (const [reference, field] of [
        [undefined, 'v2'],
        [undefined, 'v1'],
        [id, 'v3'],
        ['v1', 'v1'],
      ]) {
        await registry.rollback(federation, 'a', reference);
        expect(await served()).toEqual({ a: [field] });
      }
      await expect(registry.rollback(federation, 'a')).rejects.toThrow('no earlier version');
      await expect(registry.rollback(federation, 'a', 'v9')).rejects.toThrow('v3, v2, v1');
    });

    it('falls back past deactivated versions, and withdraws a service that has none left', async () => {
      await registry.deactivate(federation, 'a', 'v2');
      expect(await served()).toEqual({ a: ['v3'] });
      await registry.deactivate(federation, 'a', 'v3');
      expect(await served()).toEqual({ a: ['v1'] });
      await registry.deactivate(federation, 'a', 'v1');
      expect(await registry.read(federation)).toEqual({
        services: [],
        diagnostics: [],
        removed: ['a'],
      });
      await registry.rollback(federation, 'a', 'v2');
      expect(await served()).toEqual({ a: ['v2'] });
    });

    it('removes a service with its history; it comes back as a newcomer', async () => {
      await publish('b', 'one');
      await registry.remove(federation, 'a');
      expect(await registry.read(federation)).toMatchObject({ removed: ['a'], diagnostics: [] });
      expect(await labels('a')).toEqual([]);
      await expect(registry.remove(federation, 'a')).rejects.toMatchObject({ code: 'NOT_FOUND' });
      await publish('a', 'other', { version: 'v1' });
      expect(Object.keys(await served())).toEqual(['b', 'a']);
    });

    it('logs each change with the definitions before and after', async () => {
      const [v3, v2, v1] = (await registry.history(federation, 'a')).map(({ id }) => id);
      await registry.rollback(federation, 'a', 'v1');
      await registry.remove(federation, 'a');
      expect(await registry.changelog(federation)).toMatchObject([
        { service: 'a', action: 'remove', before: [v1], after: [] },
        { action: 'rollback', label: 'v1', before: [v3], after: [v1] },
        { action: 'publish', label: 'v3', before: [v2], after: [v3] },
        { action: 'publish', label: 'v2' },
        { action: 'publish', label: 'v1', before: [] },
      ]);
      expect((await registry.definition(federation, v2))?.document).toContain('v2');
    });

    it('forgets the oldest versions, but not one that is running', async () => {
      await registry.hold(federation, service('a', 'v1', { version: 'v1' })).attempted;
      for (let n = 4; n <= 30; n++) await publish('a', `v${n}`, { version: `v${n}` });
      const kept = await labels('a');
      expect([kept.length, ...kept.slice(-2)]).toEqual([26, 'v6', 'v1']);
    });
  });

  describe('the lock', () => {
    it('runs one piece of work at a time, and goes on after one that fails', async () => {
      const steps: string[] = [];
      const work = (name: string) =>
        registry.withLock(federation, async () => {
          steps.push(name);
          await publish(name, 'one');
          steps.push(name);
          if (name === 'a') throw new Error('failed');
        });
      const outcomes = await Promise.allSettled([...'abcdef'].map(work));
      expect(steps.join('')).toMatch(/^(?:(\w)\1){6}$/);
      expect(outcomes.filter(({ status }) => status === 'rejected')).toHaveLength(1);
    });
  });

  describe('leases', () => leaseContract(context));
  describe('releases', () => releaseContract(context));
  storesContract(context);
}
