import { saveLastGood } from '../last-good.js';
import { NameStore, type StoredNames } from '../name-store.js';
import { mergeOperations } from '../operations/operations-copy.js';
import { noteChange } from '../operations/operations-state.js';
import { PolledStore } from '../polled-store.js';
import { mergeChangelog } from '../services/changelog-copy.js';
import { mergeService } from '../services/merge-service.js';
import type { ServiceTable } from '../services/service-table.js';
import { decode } from '../services/stored-form.js';
import type { Keys } from '../store/keys.js';
import type { Store } from '../store/store.js';
import type { BackedUpService, Backup } from './backup.js';

export interface RestoreOptions {
  /** The backup wins over what operators have decided since it was made. */
  readonly overwrite?: boolean;
}

export interface RestoreResult {
  /** Services for which a later decision of an operator stands. */
  readonly kept: readonly string[];
}

/** Each step can be repeated. Services come last, so that gateways compose them with their names. */
export async function restoreBackup(
  table: ServiceTable,
  keys: Keys,
  backup: Backup,
  { overwrite = false }: RestoreOptions,
): Promise<RestoreResult> {
  const { store } = table;
  if (backup.names) await restoreNames(store, keys, backup.names, overwrite);
  await restorePolled(store, keys, backup);
  if (backup.lastGood.length > 0) {
    await saveLastGood(store, keys, backup.lastGood, { provisional: !overwrite });
  }
  await restoreOperations(store, keys, backup, overwrite);
  for (const text of backup.definitions) {
    await store.writeDefinition(keys, decode(text, 'The backup').definition.id, text);
  }
  await mergeChangelog(store, keys, backup.changelog);

  const kept: string[] = [];
  for (const service of backup.services) {
    if (!(await restoreService(table, keys, service, overwrite))) kept.push(service.record.name);
  }
  return { kept };
}

/** False if a later decision stands. */
async function restoreService(
  table: ServiceTable,
  keys: Keys,
  { member, record: saved, published: text }: BackedUpService,
  overwrite: boolean,
): Promise<boolean> {
  const published = text === undefined ? undefined : decode(text, 'The backup');
  const { result } = await table.change(keys, member, 'publish', async (transaction) => {
    const { decidedAt = 0, erasedAt } = transaction.record;
    const decision = { decidedAt: Math.max(transaction.source.now, decidedAt + 1), erasedAt };
    // A record of an older writer has no time of its own, and is older than any stored now.
    const record = { createdAt: saved.since, ...saved, ...(overwrite && decision) };
    await mergeService(transaction, { record, published, definitions: [] });
    if (published && !transaction.record.removed) transaction.published ??= published;
    await transaction.adopt();
    await transaction.followLeases();
    return decidedAt <= (record.decidedAt ?? 0);
  });
  return result;
}

async function restoreNames(
  store: Store,
  { federation }: Keys,
  saved: StoredNames,
  overwrite: boolean,
): Promise<void> {
  const names = new NameStore(store);
  for (let isDone = false; !isDone;) {
    const reading = await names.read(federation);
    const stored = reading.names;
    const isLost =
      !stored ||
      (stored.createdAt === saved.createdAt
        ? stored.revision < saved.revision
        : stored.provisional === true ||
          (saved.createdAt < stored.createdAt && !saved.provisional));
    if (!isLost && !overwrite) return;
    // Running gateways take only a later revision of their own record.
    const next = isLost
      ? saved
      : { ...stored, record: saved.record, revision: stored.revision + 1 };
    isDone = (await names.replace(federation, reading, next)) !== undefined;
  }
}

async function restorePolled(store: Store, { federation }: Keys, backup: Backup): Promise<void> {
  const polled = new PolledStore(store);
  const stored = await polled.read(federation);
  const lost = Object.entries(backup.polled).filter(([name]) => !stored.has(name));
  if (lost.length > 0) await polled.update(federation, new Map(lost));
}

async function restoreOperations(
  store: Store,
  keys: Keys,
  { operations, operationsState: state }: Backup,
  overwrite: boolean,
): Promise<void> {
  const fields = new Map(Object.entries(operations));
  if (fields.size === 0 && !state) return;
  if (overwrite) await noteChange(store, keys, [...fields.keys()], false);
  await mergeOperations(store, keys, { fields, state });
}
