import { describe, expect, it } from '@jest/globals';
import { Random } from '../../../../../test/support/random.js';
import { SubgraphFailure } from '../../../../executor/src/index.js';
import type { ObservedCall } from '../../core/index.js';
import { judgeHealth } from './judge-health.js';
import { SubgraphWatch } from './subgraph-watch.js';

const GOOD = { outcome: 'success', ms: 1, attempts: 1 } as ObservedCall;
const BAD = { ...GOOD, outcome: 'failed', failure: new Error() } as ObservedCall;

function watching(calls: readonly ObservedCall[], watch = new SubgraphWatch('a')) {
  for (const call of calls) watch.note(call, 1000);
  watch.addCounted({ count: calls.length }, Date.now());
  return watch;
}

function statusOf(watches: SubgraphWatch[], now = Date.now()) {
  const reports = watches.map((watch) => watch.report('closed', now));
  return judgeHealth('a', { reports }, now).status;
}

const times = (count: number, call: ObservedCall) => Array<ObservedCall>(count).fill(call);

describe("a subgraph's health", () => {
  it('takes two failures for a hiccup, and shows the third however many calls went well before', () => {
    expect(statusOf([watching([...times(100, GOOD), BAD, BAD])])).toBe('healthy');
    expect(statusOf([watching([...times(100, GOOD), BAD, BAD, BAD])])).not.toBe('healthy');
  });

  it('recovers from a long outage in two calls, or a minute after its last failure', () => {
    expect(statusOf([watching([...times(5000, BAD), GOOD, GOOD])])).toBe('healthy');
    expect(statusOf([watching(times(5, BAD))], Date.now() + 61_000)).toBe('idle');
  });

  it('adds up the failures of processes that each saw too few', () => {
    expect(statusOf([1, 2, 3].map(() => watching([BAD])))).toBe('down');
  });

  it('names a circuit that awaits its trial only while the failures are recent', () => {
    const watch = watching(times(20, BAD));
    const kindsAt = (now: number) =>
      judgeHealth('a', { reports: [watch.report('half-open', now)] }, now).causes.map(
        ({ kind }) => kind,
      );
    expect(kindsAt(Date.now())).toEqual(['circuit-open', 'failing']);
    expect(kindsAt(Date.now() + 61_000)).toEqual([]);
  });

  it('lets no probe from here hide that another replica still cannot connect', () => {
    const failure = new SubgraphFailure('SUBGRAPH_UNAVAILABLE', '', {
      cause: { syscall: 'connect' },
    });
    const now = Date.now();
    const reports = [watching(times(3, { ...BAD, failure } as ObservedCall)).report('closed', now)];
    const statusAt = (at: number) => judgeHealth('a', { reports, probe: { at } }, at).status;
    expect([statusAt(now + 2000), statusAt(Date.now() + 6000)]).toEqual(['down', 'healthy']);
  });

  it("counts this replica's outage, unless another replica or the probe knows better", () => {
    const outage = { since: 1, lastAt: 2, message: 'No.', symptom: 'unreachable' } as const;
    const later = Date.now() + 30_000;
    const wellSince = watching([GOOD]).report('closed', later);
    const judged = (more: object) => judgeHealth('a', { reports: [], outage, ...more }, later);
    expect(judged({})).toMatchObject({ status: 'down', outage: { since: 1, message: 'No.' } });
    expect(judged({ reports: [wellSince] })).toMatchObject({ status: 'healthy' });
    expect(judged({ probe: { at: later } })).toMatchObject({ status: 'idle', outage: undefined });
  });

  it.each([
    [0.01, 0, 2],
    [0.2, 190, 200],
    [0.5, 195, 200],
  ])('at a failure rate of %d is ill in %d to %d of 200 looks', (rate, least, most) => {
    const random = new Random('health');
    const watch = new SubgraphWatch('a');
    let ill = 0;
    for (let look = 0; look < 200; look++) {
      watching(
        Array.from({ length: 2000 }, () => (random.chance(rate) ? BAD : GOOD)),
        watch,
      );
      if (statusOf([watch]) !== 'healthy') ill++;
    }
    expect(ill).toBeGreaterThanOrEqual(least);
    expect(ill).toBeLessThanOrEqual(most);
  });

  it.each([
    ['entities whose fields all failed', { _entities: [{ __typename: 'A', a: null }] }, 'down'],
    ['one entity that has a value', { _entities: [null, { a: 0 }] }, 'healthy'],
    ['an empty list', { a: [], b: null }, 'healthy'],
  ])('with errors and %s', (_, data, status) => {
    const response = { data, errors: [{ message: 'No.' }] };
    const call = { ...GOOD, outcome: 'error', status: 200, response } as ObservedCall;
    expect(statusOf([watching(times(3, call))])).toBe(status);
  });
});
