import { RegistryError } from '../model/registry.error.js';
import type { StoredDefinition, Version } from '../model/types.js';
import {
  isRolledBack,
  releaseKey,
  releaseOf,
  versionOf,
  withNewest,
  type ReleaseRow,
} from './releases.js';
import type { ServiceTransaction } from './service-transaction.js';

export interface PublishOptions {
  /** A label that is already in the history does not replace one published after it. */
  readonly keepNewer?: boolean;
}

/** The registry cannot compose, so a caller that can lends it the means. */
export interface FallbackOptions {
  /** Releases for which this is false are passed over, unless they are asked for by name. */
  readonly composes?: (definition: StoredDefinition) => Promise<boolean>;
  /** Sees what would take over, if anything, and throws to prevent that. */
  readonly approve?: (successor: StoredDefinition | undefined) => Promise<void>;
}

const IN_SERVICE = { active: true, rolledBack: undefined, abandoned: undefined };

export async function publish(
  transaction: ServiceTransaction,
  given: StoredDefinition,
  { keepNewer = false }: PublishOptions,
): Promise<Version> {
  const { record, published } = transaction;
  transaction.assertLabelFree(given);
  const current = published?.definition;
  const isCurrent = current?.id === given.id;
  const definition = {
    ...given,
    url: given.url ?? current?.url,
    version: given.version ?? (isCurrent ? current.version : undefined),
  };
  const release = releaseOf(definition);
  const repeated = record.versions.findLast(
    ({ id, label }) => id === release.id && label === release.label,
  );
  if (keepNewer && repeated && isSuperseded(transaction, repeated)) return versionOf(repeated);

  let row = record.versions.find((known) => releaseKey(known) === releaseKey(release));
  if (!row) {
    row = { ...(await transaction.newRow(release)), awaited: true };
    record.versions = withNewest(record.versions, row);
  }
  transaction.added = definition;
  transaction.update([row], IN_SERVICE);
  // If this only repeats what running instances published, their leases still decide what is served.
  const staysLeased = isCurrent && definition.url === current.url && published?.leased === true;
  transaction.promote(definition, staysLeased);
  await transaction.followLeases();
  return versionOf({ ...row, ...IN_SERVICE });
}

export async function rollBack(
  transaction: ServiceTransaction,
  reference: string | undefined,
  options: FallbackOptions,
): Promise<Version> {
  assertPublished(transaction);
  const row =
    reference === undefined
      ? await previousRow(transaction, options)
      : preferred(transaction, rowsNamed(transaction, reference));
  const { versions } = transaction.record;
  const later = versions.slice(versions.indexOf(row) + 1).filter(({ active }) => active);
  transaction.update(later, { active: false, rolledBack: true });
  await serveAlone(transaction, row);
  return versionOf({ ...row, ...IN_SERVICE });
}

export async function deactivate(
  transaction: ServiceTransaction,
  reference: string,
  options: FallbackOptions,
): Promise<Version> {
  assertPublished(transaction);
  const rows = rowsNamed(transaction, reference);
  const current = transaction.currentRow();
  const position = transaction.record.versions.indexOf(current ?? rows[0]);
  const out = { active: false, rolledBack: undefined };
  transaction.update(rows, out);
  if (!current || rows.includes(current)) {
    await handOver(transaction, position, options);
    await options.approve?.(transaction.published?.definition);
  }
  return versionOf({ ...rows[rows.length - 1], ...out });
}

export function erase(transaction: ServiceTransaction): void {
  transaction.withdraw();
  const erasedAt = transaction.source.now;
  Object.assign(transaction.record, { versions: [], leases: [], erasedAt });
}

function isSuperseded(transaction: ServiceTransaction, row: ReleaseRow): boolean {
  const current = transaction.currentRow();
  if (current?.id === row.id && current.label === row.label) return false;
  return !row.active || (current !== undefined && current.number > row.number);
}

/** What runs takes over; else an earlier release; else any other, sooner than no service at all. */
async function handOver(
  transaction: ServiceTransaction,
  position: number,
  options: FallbackOptions,
): Promise<void> {
  const running = transaction.running().at(0);
  const definition = running && (await transaction.definitionOf(running));
  if (definition) return transaction.promote(definition, true);

  const { versions } = transaction.record;
  const others = versions.filter((row) => row.active || isRolledBack(row)).reverse();
  const candidates = [...new Set([...earlierRows(transaction, position), ...others])];
  const successor = (await firstUsable(transaction, candidates, options)) ?? candidates.at(0);
  if (successor) await serveAlone(transaction, successor);
  else transaction.withdraw();
}

async function serveAlone(transaction: ServiceTransaction, row: ReleaseRow): Promise<void> {
  const url = row.url ?? transaction.published?.definition.url;
  const definition = await transaction.definitionOf({ ...row, url });
  if (!definition) {
    throw new RegistryError(
      'NOT_FOUND',
      `The SDL of version ${row.label ?? row.id} of "${transaction.record.name}" is no longer stored. Publish it again.`,
    );
  }
  transaction.update([row], IN_SERVICE);
  transaction.promote(definition, false);
}

function assertPublished({ record }: ServiceTransaction): void {
  if (record.versions.length > 0) return;
  throw new RegistryError('NOT_FOUND', `No service "${record.name}" is published. Check its name.`);
}

/** The releases that have a label, a definition's id, or the number after an "@". Never empty. */
function rowsNamed({ record }: ServiceTransaction, reference: string): ReleaseRow[] {
  const { name, versions } = record;
  const rows = [
    versions.filter(({ label }) => label === reference),
    versions.filter(({ id }) => id === reference),
    versions.filter(({ number }) => `@${number}` === reference),
  ].find(({ length }) => length > 0);
  if (rows) return rows;
  const known = new Set(versions.slice(-10).map(({ id, label }) => label ?? id));
  throw new RegistryError(
    'NOT_FOUND',
    `"${name}" has no version "${reference}". Its newest are: ${[...known].reverse().join(', ')}.`,
  );
}

function preferred(transaction: ServiceTransaction, rows: readonly ReleaseRow[]): ReleaseRow {
  return rows.findLast((row) => transaction.isRunning(row)) ?? rows[rows.length - 1];
}

async function previousRow(
  transaction: ServiceTransaction,
  options: FallbackOptions,
): Promise<ReleaseRow> {
  const { name, versions } = transaction.record;
  const current = transaction.currentRow();
  const position = current ? versions.indexOf(current) : versions.length;
  // The release to go back from may be crash-looping, and down at this moment.
  const hasFailedLater = versions.slice(position + 1).some((row) => row.active && row.abandoned);
  const earlier = [
    ...(current && hasFailedLater ? [current] : []),
    ...earlierRows(transaction, position),
  ];
  const row = await firstUsable(transaction, earlier, options);
  if (row) return row;
  const reason =
    earlier.length > 0 ? ' None of them is still stored and composes with the other services.' : '';
  throw new RegistryError('NOT_FOUND', `"${name}" has no earlier version to go back to.${reason}`);
}

/** The nearest first, but those that were abandoned last. */
function earlierRows({ record }: ServiceTransaction, position: number): ReleaseRow[] {
  const rows = record.versions
    .slice(0, position)
    .filter(({ active }) => active)
    .reverse();
  return [...rows.filter((row) => !row.abandoned), ...rows.filter((row) => row.abandoned)];
}

async function firstUsable(
  transaction: ServiceTransaction,
  rows: readonly ReleaseRow[],
  { composes }: FallbackOptions,
): Promise<ReleaseRow | undefined> {
  for (const row of rows) {
    const definition = await transaction.definitionOf(row);
    if (definition && (!composes || (await composes(definition)))) return row;
  }
  return undefined;
}
