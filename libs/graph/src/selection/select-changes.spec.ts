import { describe, expect, it } from '@jest/globals';
import { selectChanges } from './select-changes.js';

/** `blame` gives the services that a set of changes has errors in. */
async function select(changes: string[], blame: (has: (name: string) => boolean) => string[]) {
  const tried = new Set<string>();
  const selection = await selectChanges(changes, async (set) => {
    tried.add([...set].sort().join());
    const diagnostics = blame((name) => set.has(name)).map((subgraph) => ({
      severity: 'error' as const,
      code: 'BROKEN',
      message: `${subgraph} is broken`,
      remedy: '',
      subgraph,
    }));
    return { supergraph: diagnostics.length === 0 ? ({} as any) : undefined, diagnostics };
  });
  return { ...selection, accepted: [...selection.accepted].sort(), compositions: tried.size };
}

describe('selectChanges', () => {
  it('composes once when all is well', async () => {
    expect(await select(['a', 'b', 'c'], () => [])).toMatchObject({
      accepted: ['a', 'b', 'c'],
      compositions: 1,
    });
  });

  it('sets aside the one that is blamed, however many others there are', async () => {
    const changes = Array.from({ length: 100 }, (_, index) => `s${index}`);
    const selection = await select(changes, (has) => (has('s7') ? ['s7'] : []));
    expect(selection.accepted).toHaveLength(99);
    expect([...selection.errorsByRejected.keys()]).toEqual(['s7']);
    expect(selection.compositions).toBe(2);
  });

  it('finds a change whose errors fall on a service that did not change', async () => {
    const selection = await select(['a', 'b'], (has) => (has('a') ? ['bystander'] : []));
    expect(selection.accepted).toEqual(['b']);
    expect(selection.errorsByRejected.get('a')).toMatchObject([{ subgraph: 'bystander' }]);
  });

  it('keeps the first of two that are both blamed for a conflict', async () => {
    const selection = await select(['a', 'b'], (has) => (has('a') && has('b') ? ['a', 'b'] : []));
    expect(selection.accepted).toEqual(['a']);
  });

  it.each([[['x']], [['x', 'y']], [['x', 'y', 'z']]])(
    'finds two that need each other among the unblamed %j',
    async (bad) => {
      const selection = await select([...bad, 'from', 'to'], (has) =>
        bad.some(has) || has('from') !== has('to') ? ['bystander'] : [],
      );
      expect(selection.accepted).toEqual(['from', 'to']);
    },
  );

  it('gives the errors of the whole when nothing composes', async () => {
    const { composition, accepted } = await select(['a'], (has) => (has('a') ? ['a'] : ['old']));
    expect(accepted).toEqual([]);
    expect(composition).toMatchObject({ supergraph: undefined, diagnostics: [{ subgraph: 'a' }] });
  });

  it('bounds its search when many changes are bad', async () => {
    const changes = Array.from({ length: 40 }, (_, index) => `s${index}`);
    const selection = await select(changes, (has) => (changes.some(has) ? ['bystander'] : []));
    expect(selection.errorsByRejected.size).toBe(40);
    expect(selection.compositions).toBeLessThan(70);
  });
});
