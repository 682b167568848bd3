import type { StoredDefinition } from '../model/types.js';
import { exactRowOf, releaseOf, siblingsOf, withStarted, type ReleaseRow } from './releases.js';
import type { ServiceRecord, ServiceTransaction } from './service-transaction.js';
import type { Published } from './stored-form.js';

/** A service as a running process or a backup holds it. */
export interface HeldService {
  readonly record: ServiceRecord;
  readonly published?: Published;
  readonly definitions: readonly StoredDefinition[];
}

const createdAt = (record: ServiceRecord): number => record.createdAt ?? Infinity;
const decidedAt = (record: ServiceRecord): number => record.decidedAt ?? 0;
const lastEventAt = ({ versions, erasedAt = 0 }: ServiceRecord): number =>
  Math.max(erasedAt, ...versions.map(({ publishedAt }) => publishedAt));

/** True if the store was emptied since `held` was read, or went back in time, as after a failover. */
export function isAhead(held: ServiceRecord, stored: ServiceRecord): boolean {
  return (
    createdAt(held) < createdAt(stored) ||
    decidedAt(held) > decidedAt(stored) ||
    lastEventAt(held) > lastEventAt(stored)
  );
}

/**
 * Joins what is held with what was stored meanwhile. The later decision of an operator wins, and a
 * release that is new since then wins over that. A known release that restarted does not.
 */
export async function mergeService(
  transaction: ServiceTransaction,
  { record: held, published }: HeldService,
): Promise<void> {
  const { record } = transaction;
  const stored = { ...record };
  transaction.isWriteBack = true;
  const isSameRecord = createdAt(held) === createdAt(stored);
  const isStoredLater = decidedAt(stored) > decidedAt(held);
  const current = transaction.currentRow();
  const running = new Set(stored.leases.map((lease) => transaction.rowOf(lease)));
  const storedRows = survivors(stored, held);
  const heldRows = survivors(held, stored);

  const knowsBetter = (row: ReleaseRow): boolean =>
    isSameRecord
      ? decidedAt(stored) >= decidedAt(held)
      : isStoredLater && (!row.active || row === current);
  let hasNewRelease = false;
  record.versions = heldRows;
  await transaction.source.nextNumber(transaction.highestNumber());
  for (const row of storedRows) {
    const known = exactRowOf(record.versions, row);
    const { active, rolledBack } = row;
    if (known) {
      const hasRun = running.has(row);
      hasNewRelease ||= hasRun && known.awaited === true && known.active;
      transaction.update([known], {
        ...(knowsBetter(row) && { active, rolledBack }),
        ...(hasRun && { awaited: undefined, abandoned: undefined }),
      });
      continue;
    }
    const isNew = siblingsOf(heldRows, row).length === 0;
    hasNewRelease ||= isNew && row.publishedAt >= Math.floor(decidedAt(held));
    const { number } = isSameRecord ? row : await transaction.newRow(row);
    record.versions = withStarted(record.versions, { ...row, number });
  }

  const isForeign = transaction.published?.foreignText !== undefined && !isSameRecord;
  const hasAnswer = transaction.published !== undefined || stored.removed;
  if (!hasAnswer || !(isStoredLater || hasNewRelease || isForeign)) {
    if (published && transaction.rowOf(releaseOf(published.definition))) {
      transaction.published = published;
      record.removed = false;
    } else if (held.removed) {
      transaction.withdraw();
    }
  }

  const instances = new Set(stored.leases.map(({ instance }) => instance));
  const lostLeases = isSameRecord ? [] : held.leases.filter((it) => !instances.has(it.instance));
  record.leases = [...lostLeases, ...stored.leases].filter((lease) => transaction.rowOf(lease));
  record.name = transaction.published?.definition.name ?? held.name;
  record.since = heldRows.length > 0 ? Math.min(held.since, stored.since) : stored.since;
  if (createdAt(held) < createdAt(stored)) record.createdAt = held.createdAt;
  if (!isStoredLater) record.decidedAt = held.decidedAt;
  if (knowsErasure(held, stored)) record.erasedAt = held.erasedAt;
  if (stored.versions.length === 0 && !stored.removed) {
    Object.assign(record, { serving: held.serving, logged: held.logged });
  }
}

const knowsErasure = (one: ServiceRecord, other: ServiceRecord): boolean =>
  (one.erasedAt ?? 0) > (other.erasedAt ?? 0);

/** The rows of one record that a removal known only to the other did not erase. */
function survivors(own: ServiceRecord, other: ServiceRecord): ReleaseRow[] {
  const { erasedAt = 0 } = knowsErasure(other, own) ? other : {};
  return own.versions.filter(({ publishedAt }) => publishedAt > erasedAt);
}
