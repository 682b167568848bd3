import { describe, expect, it } from '@jest/globals';
import { identify } from '../../libs/registry/src/index.js';
import type { ContractContext } from './contract.js';
import { service } from './fixtures.js';

export function storesContract(context: ContractContext) {
  describe('the last good set', () => {
    const subgraph = (name: string, field: string, since: number) => ({
      name,
      since,
      versions: [identify(service(name, field))],
    });

    it('is replaced as a whole, and read in order of precedence', async () => {
      const { registry, federation } = context;
      expect(await registry.lastGood(federation)).toEqual([]);
      await registry.saveLastGood(federation, [subgraph('a', 'x', 2), subgraph('c', 'x', 3)]);
      const next = [subgraph('b', 'y', 1), subgraph('a', 'x', 2)];
      await registry.saveLastGood(federation, next.toReversed());
      expect(await registry.lastGood(federation)).toEqual(next);
    });

    it("takes a provisional set only while there is no gateway's", async () => {
      const { registry, federation } = context;
      const sets = ['one', 'two', 'three'].map((field) => [subgraph('a', field, 1)]);
      await registry.saveLastGood(federation, sets[0], { provisional: true });
      expect(await registry.lastGood(federation)).toEqual(sets[0]);
      await registry.saveLastGood(federation, sets[1]);
      await registry.saveLastGood(federation, sets[2], { provisional: true });
      expect(await registry.lastGood(federation)).toEqual(sets[1]);
    });
  });

  describe('the record of names', () => {
    const revision = (number: number) => ({
      record: {},
      createdAt: 1,
      revision: number,
      freed: [],
    });

    it('is replaced by only one of two writers that read the same', async () => {
      const { names } = context.registry;
      const { federation } = context;
      for (const number of [1, 3]) {
        const reading = await names.read(federation);
        expect(await names.replace(federation, reading, revision(number))).toBeDefined();
        expect(await names.replace(federation, reading, revision(number + 1))).toBeUndefined();
        expect((await names.read(federation)).names).toEqual(revision(number));
      }
    });
  });

  describe('usage', () => {
    const operation = { name: 'Cart', coordinates: ['Query', 'Query.cart'] };
    const by = (client: string, count: number) => ({
      operation,
      client,
      clientVersion: '1',
      count,
    });

    it('adds counts up, and past its bound drops names but no coordinate', async () => {
      const { registry, federation } = context;
      const limits = { retentionDays: 1, maxRowsPerDay: 2 };
      await registry.usage.add(federation, [by('web', 10), by('"ios"', 8)], limits);
      await registry.usage.add(federation, [by('tv', 1), by('web', 5), by('car', 2)], limits);
      const [web, ios, ...others] = await registry.usage.read(federation, 1);
      expect([web, ios]).toEqual([by('web', 15), by('"ios"', 8)]);
      expect(others.map((it) => [it.client, it.operation.coordinates, it.count]).sort()).toEqual([
        ['(other)', ['Query'], 3],
        ['(other)', ['Query.cart'], 3],
      ]);
    });
  });

  describe('operations', () => {
    it('keeps cached and registered ones apart', async () => {
      const { operations } = context.registry;
      const { federation } = context;
      await operations.cache(federation, 'h', '{ cached }');
      expect(await operations.register(federation, new Map([['id', '{ first }']]))).toBe(1);
      expect(await operations.register(federation, new Map([['id', '{ second }']]))).toBe(0);
      expect(await operations.cached(federation, 'h')).toBe('{ cached }');
      expect(await operations.registered(federation, 'h')).toBeUndefined();
      expect(await operations.registered(federation, 'id')).toBe('{ first }');
      expect(await operations.unregister(federation, ['id', 'unknown'])).toBe(1);
      expect(await operations.registered(federation, 'id')).toBeUndefined();
    });

    it('evicts the oldest cached queries once they fill their space', async () => {
      const { operations } = context.registry;
      const query = 'x'.repeat(250_000);
      for (let n = 0; n < 140; n++) await operations.cache(context.federation, `h${n}`, query);
      expect(await operations.cached(context.federation, 'h0')).toBeUndefined();
      expect(await operations.cached(context.federation, 'h20')).toHaveLength(query.length);
    });
  });
}
