import { expect, it } from '@jest/globals';
import type { LeaseOptions } from '../../libs/registry/src/index.js';
import { eventually } from '../support/eventually.js';
import type { ContractContext } from './contract.js';
import { service } from './fixtures.js';

export function leaseContract(context: ContractContext) {
  const { served } = context;
  const start = async (version: string, options: LeaseOptions & { url?: string } = {}) => {
    const definition = service('a', version, { version, url: options.url });
    const lease = context.registry.hold(context.federation, definition, options);
    await lease.attempted;
    return lease;
  };
  const published = async () => (await context.registry.read(context.federation)).services[0];

  it('serves both versions until the last old instance has gone', async () => {
    const old = [await start('v1'), await start('v1')];
    await start('v2');
    expect(Object.values((await published()).instances)).toEqual([2, 1]);
    await old[0].release();
    expect(await served()).toEqual({ a: ['v2', 'v1'] });
    await old[1].release();
    expect(await served()).toEqual({ a: ['v2'] });
  });

  it('does not flip when an old replica restarts', async () => {
    const [old] = [await start('v1'), await start('v1'), await start('v2')];
    const { length } = await context.registry.changelog(context.federation);
    await old.release();
    await start('v1');
    expect(await served()).toEqual({ a: ['v2', 'v1'] });
    expect(await context.registry.changelog(context.federation)).toHaveLength(length);
  });

  it('restores the older schema when the rollout is undone, and keeps it with no instance', async () => {
    const [old, next] = [await start('v1'), await start('v2')];
    await next.release();
    expect(await served()).toEqual({ a: ['v1'] });
    await old.release();
    expect(await served()).toEqual({ a: ['v1'] });
    expect([old.state.status, (await published()).instances]).toEqual(['released', {}]);
  });

  it('gives the address of an instance that is still running', async () => {
    await start('v1', { url: 'http://first' });
    await (await start('v1', { url: 'http://second' })).release();
    expect((await published()).versions).toMatchObject([{ url: 'http://first' }]);
  });

  it("takes over a predecessor's lease at the same address", async () => {
    const predecessor = await start('v1', { instance: 'host:1' });
    await start('v2', { instance: 'host:1' });
    expect(await served()).toEqual({ a: ['v2'] });
    await predecessor.release();
    expect(Object.values((await published()).instances)).toEqual([1]);
  });

  it('yields to a publication without a lease, until a new version starts', async () => {
    await start('v1');
    await context.registry.publish(context.federation, service('a', 'manual'));
    await start('v1');
    expect(await served()).toEqual({ a: ['manual'] });
    await start('v2');
    expect(await served()).toEqual({ a: ['v2', 'v1'] });
  });

  it('ignores the instances of a deactivated version', async () => {
    await start('v1');
    await start('v2');
    await context.registry.deactivate(context.federation, 'a', 'v2');
    await start('v2');
    expect(await served()).toEqual({ a: ['v1'] });
  });

  it('does not bring a removed service back', async () => {
    const lease = await start('v1', { ttlMs: 400 });
    await context.registry.remove(context.federation, 'a');
    await eventually(() => expect(lease.state.status).toBe('removed'));
    expect(await served()).toEqual({});
  });

  it('is refused a label that stands for other SDL', async () => {
    await context.registry.publish(context.federation, service('a', 'other', { version: 'v1' }));
    const lease = await start('v1');
    expect(lease.state).toEqual({ status: 'refused', error: expect.stringContaining('"v1"') });
    expect(await served()).toEqual({ a: ['other'] });
  });
}
