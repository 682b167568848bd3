import type { StoredDefinition } from '../model/types.js';
import { exactRowOf, isRolledBack, siblingsOf, withStarted, type Release } from './releases.js';
import type { LeaseRecord, ServiceTransaction } from './service-transaction.js';

/** Enters an instance's lease. Only one that has just started can change what an operator chose. */
export async function addLease(
  transaction: ServiceTransaction,
  definition: StoredDefinition,
  lease: LeaseRecord,
  isStart: boolean,
): Promise<void> {
  const { record, published } = transaction;
  transaction.assertLabelFree(definition);
  const known = exactRowOf(record.versions, lease);
  const earlier = known ?? siblingsOf(record.versions, lease).at(-1);
  const wasRunning = known !== undefined && transaction.isRunning(known);
  if (isStart) await dropLeases(transaction, ({ instance }) => instance === lease.instance);
  if (!known) await enter(transaction, lease);
  transaction.added = definition;
  record.leases.push(lease);

  const row = transaction.rowOf(lease);
  if (!row) return;
  transaction.update([row], { awaited: undefined, abandoned: undefined });
  transaction.hasNewRelease = isStart && (!earlier || earlier.awaited === true);
  const replacesForeign = isStart && !wasRunning && published?.foreignText !== undefined;
  if (row.active && (transaction.hasNewRelease || replacesForeign || (isStart && !published))) {
    transaction.promote(definition, true);
  }
  await settle(transaction);
}

export async function dropLeases(
  transaction: ServiceTransaction,
  isGone: (lease: LeaseRecord) => boolean,
): Promise<void> {
  const { record } = transaction;
  const gone = record.leases.filter(isGone);
  if (gone.length === 0) return;
  record.leases = record.leases.filter((lease) => !gone.includes(lease));
  const oldest = record.versions.findIndex((row) => row.active && transaction.isRunning(row));
  const stopped = new Set(gone.map((lease) => transaction.rowOf(lease)));
  const later = oldest < 0 ? [] : record.versions.slice(oldest + 1);
  const abandoned = later.filter((row) => stopped.has(row) && !transaction.isRunning(row));
  transaction.update(abandoned, { abandoned: true });
  await settle(transaction);
}

/** Why gateways do not serve a running release, if an operator's decision is the cause. */
export function exclusionOf(transaction: ServiceTransaction, release: Release): string | undefined {
  const row = transaction.rowOf(release);
  if (!row || !transaction.published) return undefined;
  const remedy = `To serve it, run: nest-federation rollback --name ${transaction.record.name} --version @${row.number}`;
  if (!row.active) return `It was ${isRolledBack(row) ? 'rolled back' : 'deactivated'}. ${remedy}`;
  const isPassedOver = !transaction.published.leased && transaction.currentRow()?.id !== row.id;
  return isPassedOver ? `Another release was published or rolled back to. ${remedy}` : undefined;
}

/** A build that restarts at another address takes its row along, so the history does not fill up. */
async function enter(transaction: ServiceTransaction, release: Release): Promise<void> {
  const { record } = transaction;
  const siblings = siblingsOf(record.versions, release);
  const idle = siblings.findLast((row) => !transaction.isRunning(row));
  if (idle) transaction.update([idle], { url: release.url });
  else record.versions = withStarted(record.versions, await transaction.newRow(release));
}

/** Calls follow the leases, or else the build that an operator chose, if that has moved. */
async function settle(transaction: ServiceTransaction): Promise<void> {
  const { published, record } = transaction;
  const chosen = transaction.currentRow();
  if (!published || published.leased || !chosen) return transaction.followLeases();
  const siblings = siblingsOf(record.versions, chosen);
  const running = transaction.running((row) => row.active && siblings.includes(row));
  const { definition } = published;
  if (running.length > 0 && !running.some(({ url }) => url === definition.url)) {
    transaction.promote({ ...definition, url: running[0].url ?? definition.url }, false);
  }
}
