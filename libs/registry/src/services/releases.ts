import type { StoredDefinition, Version } from '../model/types.js';

/** The one label that may be given to new SDL. */
export const MOVING_LABEL = 'latest';

/** A label, a definition and an address. Most deploys change no SDL, so the id cannot stand for it. */
export type Release = Pick<Version, 'id' | 'label' | 'url'>;

/**
 * A release in a service's history. One that was rolled back from is stored as not `active`, so
 * that processes which know only that property keep it out too.
 */
export interface ReleaseRow extends Version {
  /** Published without a lease, and no instance of it has started yet. */
  readonly awaited?: boolean;
  /** It stopped while an earlier release still ran, as a failed canary does. */
  readonly abandoned?: boolean;
}

export const releaseOf = ({
  id,
  version: label,
  url,
}: Pick<StoredDefinition, 'id' | 'version' | 'url'>): Release => ({ id, label, url });

export const releaseKey = ({ id, label, url }: Release): string => JSON.stringify([id, label, url]);

export const isRolledBack = (row: ReleaseRow): boolean => !row.active && row.rolledBack === true;

export function versionOf(row: ReleaseRow): Version {
  const { number, id, label, url, publishedAt } = row;
  const state = isRolledBack(row) ? { active: true, rolledBack: true } : { active: row.active };
  return { number, id, label, url, publishedAt, ...state };
}

/** The row of just this release. A row loses its label when that is given to other SDL. */
export function exactRowOf<Row extends Release>(
  rows: readonly Row[],
  { id, label, url }: Release,
): Row | undefined {
  const candidates = rows.filter((row) => row.id === id && row.url === url);
  const row = candidates.find((candidate) => candidate.label === label);
  if (row || !rows.some((other) => other.label === label && other.id !== id)) return row;
  return candidates.find((candidate) => candidate.label === undefined);
}

/** Falls back on the nearest row, as older writers enter no row for another address. */
export function rowOf<Row extends Release>(
  rows: readonly Row[],
  release: Release,
): Row | undefined {
  return (
    exactRowOf(rows, release) ??
    rows.findLast(({ id, label }) => id === release.id && label === release.label) ??
    rows.findLast(({ id }) => id === release.id)
  );
}

/** The rows of the same labelled build, at whatever address. */
export function siblingsOf(rows: readonly ReleaseRow[], { id, label }: Release): ReleaseRow[] {
  if (label === undefined || label === MOVING_LABEL) return [];
  return rows.filter((row) => row.id === id && row.label === label);
}

export function withNewest(rows: readonly ReleaseRow[], row: ReleaseRow): ReleaseRow[] {
  const losesLabel = ({ id, label }: Release): boolean => label === row.label && id !== row.id;
  return [...rows.map((old) => (losesLabel(old) ? { ...old, label: undefined } : old)), row];
}

/** A known build at another address is not a new one: it keeps its place, and stays out if it is. */
export function withStarted(rows: readonly ReleaseRow[], row: ReleaseRow): ReleaseRow[] {
  const siblings = siblingsOf(rows, row);
  const last = siblings.at(-1);
  if (!last) return withNewest(rows, row);
  const { active, rolledBack } = siblings.find((sibling) => sibling.active) ?? last;
  return rows.toSpliced(rows.indexOf(last) + 1, 0, { ...row, active, rolledBack });
}
