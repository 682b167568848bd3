import type { ChangeAction, ChangelogEntry } from '../model/types.js';
import { digest } from '../store/stamp.js';
import type { ServiceTransaction } from './service-transaction.js';

const MAX_SEEN = 16;

/**
 * Notes in the record what is served now, and gives the changelog's entry if that is news. A release
 * that crash-loops beside another goes between the same two states, and each is entered only once.
 */
export function logChange(
  transaction: ServiceTransaction,
  action: ChangeAction,
  isRepublished: boolean,
): ChangelogEntry | undefined {
  const { record, published, isDecision, hasNewRelease } = transaction;
  if (!published && !record.removed) return undefined;
  const served = transaction.served();
  const before = record.serving;
  const after = (record.serving = [...new Set(served.map(({ id }) => id))]);
  // Not by address, which may be another at each restart.
  const builds = [...new Set(served.map(({ id, label }) => `${id} ${label ?? ''}`))];
  const state = digest(builds);
  const { last = state, settled, seen = [], serving = before.join() } = record.logged ?? {};
  const isEntered = state === last || (serving !== before.join() && !isDecision && !hasNewRelease);

  const isAlone = builds.length <= 1;
  const isFresh =
    isDecision || hasNewRelease || !published?.leased || (isAlone && state !== settled);
  const isChange = before.join() !== after.join() || !isEntered || (isDecision && isRepublished);
  const isNews = isChange && (isFresh || !seen.includes(state));
  record.logged = {
    last: state,
    serving: after.join(),
    settled: isAlone ? state : settled,
    seen: isNews ? [...(isFresh ? [] : seen), state].slice(-MAX_SEEN) : seen,
  };
  if (!isNews) return undefined;
  const at = Math.floor(transaction.source.now);
  return { at, service: record.name, action, label: served.at(0)?.label, before, after };
}
