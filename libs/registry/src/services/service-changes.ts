import type { StoredDefinition, Version } from '../model/types.js';
import { RegistryError } from '../model/registry.error.js';
import type { ServiceTransaction } from './service-transaction.js';

export interface PublishOptions {
  /** A label that is already in the history does not replace one published after it. */
  readonly keepNewer?: boolean;
}

type DefinitionLoader = (id: string) => Promise<StoredDefinition | undefined>;

export async function publish(
  transaction: ServiceTransaction,
  given: StoredDefinition,
  { keepNewer = false }: PublishOptions,
): Promise<Version> {
  transaction.assertLabelFree(given);
  const current = transaction.published?.definition;
  const isCurrent = current?.id === given.id;
  const definition = {
    ...given,
    url: given.url ?? current?.url,
    version: given.version ?? (isCurrent ? current.version : undefined),
  };
  const isRepeat = transaction.rowOf(definition) !== undefined;
  const row = await transaction.remember(definition);
  const currentRow = current && transaction.rowOf(current);
  const isSuperseded = !row.active || (currentRow !== undefined && currentRow.number > row.number);
  if (keepNewer && isRepeat && isSuperseded) {
    if (transaction.published) {
      transaction.promote(
        { ...transaction.published.definition, url: definition.url },
        transaction.published.leased,
      );
    }
    return row;
  }
  transaction.setActive(row.id, true);
  // If this only repeats what running instances published, their leases still decide what is served.
  const staysLeased = isCurrent && definition.url === current.url && transaction.published?.leased;
  transaction.promote(definition, staysLeased === true);
  return { ...row, active: true };
}

export async function rollBack(
  transaction: ServiceTransaction,
  reference: string | undefined,
  load: DefinitionLoader,
): Promise<Version> {
  assertPublished(transaction);
  const row =
    reference === undefined ? previousVersion(transaction) : versionNamed(transaction, reference);
  transaction.setActive(row.id, true);
  await restore(transaction, row, load);
  return { ...row, active: true };
}

export async function deactivate(
  transaction: ServiceTransaction,
  reference: string,
  load: DefinitionLoader,
): Promise<Version> {
  assertPublished(transaction);
  const row = versionNamed(transaction, reference);
  transaction.setActive(row.id, false);
  if ((transaction.published?.definition.id ?? row.id) === row.id) {
    const live = transaction.decidingLeases().at(0);
    const successor = live
      ? transaction.find(live.id)
      : successorOf(transaction.record.versions.toReversed(), row.id);
    if (successor) await restore(transaction, successor, load, live !== undefined);
    else transaction.withdraw();
  }
  return { ...row, active: false };
}

/**
 * What takes over from a deactivated definition, given the history newest first. An earlier version
 * is preferred, as a later one has been rolled back from.
 */
export function successorOf(history: readonly Version[], id: string): Version | undefined {
  const position = history.findIndex((row) => row.id === id);
  return [...history.slice(position), ...history].find((row) => row.active && row.id !== id);
}

async function restore(
  transaction: ServiceTransaction,
  row: Version,
  load: DefinitionLoader,
  leased = false,
): Promise<void> {
  const definition = await load(row.id);
  if (!definition) {
    throw new RegistryError(
      'NOT_FOUND',
      `The SDL of version ${row.label ?? row.id} of "${transaction.record.name}" is no longer stored. Publish it again.`,
    );
  }
  // The schema goes back, but the service is still where it last said it was.
  const url = transaction.published?.definition.url ?? row.url;
  transaction.promote({ ...definition, url, version: row.label }, leased);
}

function assertPublished({ record }: ServiceTransaction): void {
  if (record.versions.length > 0) return;
  throw new RegistryError('NOT_FOUND', `No service "${record.name}" is published. Check its name.`);
}

function versionNamed(transaction: ServiceTransaction, reference: string): Version {
  const row = transaction.find(reference);
  if (row) return row;
  const { name, versions } = transaction.record;
  const known = versions.slice(-10).map(({ id, label }) => label ?? id);
  throw new RegistryError(
    'NOT_FOUND',
    `"${name}" has no version "${reference}". Its newest are: ${known.reverse().join(', ')}.`,
  );
}

function previousVersion(transaction: ServiceTransaction): Version {
  const { name, versions } = transaction.record;
  const current = transaction.published?.definition;
  const limit = (current && transaction.rowOf(current)?.number) ?? Infinity;
  const row = versions.findLast(
    ({ id, number, active }) => active && id !== current?.id && number < limit,
  );
  if (!row) throw new RegistryError('NOT_FOUND', `"${name}" has no earlier version to go back to.`);
  return row;
}
