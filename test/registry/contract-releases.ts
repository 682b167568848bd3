import { expect, it } from '@jest/globals';
import type { ContractContext } from './contract.js';
import { service } from './fixtures.js';

export function releaseContract(context: ContractContext) {
  const start = async (version: string | undefined, field: string, host = 'lb') => {
    const definition = service('a', field, { version, url: `http://${host}` });
    const lease = context.registry.hold(context.federation, definition);
    await lease.attempted;
    return lease;
  };
  const served = async () => {
    const { services } = await context.registry.read(context.federation);
    return services[0]?.versions.map(({ version = '', url }) => `${version}@${url?.slice(7)}`);
  };
  const rollback = (version?: string) =>
    context.registry.rollback(context.federation, 'a', version);
  const deactivate = (version: string) =>
    context.registry.deactivate(context.federation, 'a', version);
  const history = () => context.registry.history(context.federation, 'a');
  const changelog = () => context.registry.changelog(context.federation);

  it.each([
    ['deactivate', () => deactivate('r2')],
    ['rollback', () => rollback()],
  ])('goes back from a code-only release by %s, and logs both', async (action, goBack) => {
    await (await start('r1', 'same')).release();
    await start('r2', 'same');
    await goBack();
    expect(await served()).toEqual(['r1@lb']);
    expect(await changelog()).toMatchObject([
      { action, label: 'r1' },
      { action: 'publish', label: 'r2' },
      { action: 'publish', label: 'r1' },
    ]);
  });

  it.each([
    ['labels', 'r1', 'r2', 'two'],
    ['labels and one SDL', 'r1', 'r2', 'one'],
    ['one label', 'r1', 'r1', 'one'],
    ['no labels', undefined, undefined, 'one'],
  ])('moves the calls from green back to blue, with %s', async (_, blue, green, field) => {
    const first = await start(blue, 'one', 'blue');
    const second = await start(green, field, 'green');
    await first.release();
    await start(blue, 'one', 'blue');
    expect((await served())[0]).toBe(`${green ?? ''}@green`);
    await rollback();
    await second.release();
    await start(green, field, 'green');
    expect(await served()).toEqual([`${blue ?? ''}@blue`]);
  });

  it('tells releases without a label apart by number', async () => {
    await start(undefined, 'one', 'blue');
    await start(undefined, 'one', 'green');
    await deactivate(`@${(await history())[0].number}`);
    expect(await served()).toEqual(['@blue']);
  });

  it('keeps out what was rolled back from, wherever it restarts, and tells it why', async () => {
    await start('r1', 'one');
    await (await start('r2', 'two')).release();
    await rollback();
    const before = await changelog();
    for (const host of ['lb', 'pod-1', 'pod-2']) {
      const lease = await start('r2', 'two', host);
      expect(lease.state.exclusion).toContain('rolled back');
      expect(await served()).toEqual(['r1@lb']);
      await lease.release();
    }
    expect(await changelog()).toEqual(before);
    expect(await history()).toMatchObject([{ label: 'r2', active: true, rolledBack: true }, {}]);

    await start('r3', 'three');
    await start('r2', 'two', 'elsewhere');
    expect(await served()).toEqual(['r3@lb', 'r1@lb']);
    await rollback();
    expect(await served()).toEqual(['r1@lb']);
  });

  it('follows the release that was rolled back to when it moves', async () => {
    await (await start('r1', 'one', 'old')).release();
    await start('r2', 'two', 'green');
    await rollback();
    await start('r1', 'one', 'new');
    expect(await served()).toEqual(['r1@new']);
  });

  it('logs a crash loop beside a steady release once', async () => {
    const steady = await start('r1', 'one');
    for (let restart = 0; restart < 30; restart++) await (await start('r2', 'two')).release();
    expect((await changelog()).map(({ after }) => after.length)).toEqual([1, 2, 1]);
    await start('r2', 'two');
    await steady.release();
    expect((await changelog())[0]).toMatchObject({ label: 'r2', after: [expect.any(String)] });
  });

  it('rolls back past a canary that was given up', async () => {
    const stable = await start('r1', 'one');
    await (await start('r2', 'two', 'canary')).release();
    expect(await served()).toEqual(['r1@lb']);
    await start('r3', 'three');
    await stable.release();
    await rollback();
    expect(await served()).toEqual(['r1@lb']);
  });

  it('does not let a repeated push of blue take the calls from green', async () => {
    const push = (version: string, host: string) => {
      const definition = service('a', 'one', { version, url: `http://${host}` });
      return context.registry.publish(context.federation, definition, { keepNewer: true });
    };
    await push('r1', 'blue');
    await push('r2', 'green');
    expect(await push('r1', 'blue')).toMatchObject({ changed: false });
    expect(await served()).toEqual(['r2@green']);
  });
}
