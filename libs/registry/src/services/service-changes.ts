import type { StoredDefinition, Version } from '../model.js';
import { RegistryError } from '../registry.error.js';
import type { ServiceDraft } from './service-draft.js';

export interface PublishOptions {
  /** A label that is already in the history does not replace one published after it. */
  readonly keepNewer?: boolean;
}

type DefinitionLoader = (id: string) => Promise<StoredDefinition | undefined>;

export async function publish(
  draft: ServiceDraft,
  given: StoredDefinition,
  { keepNewer = false }: PublishOptions,
): Promise<Version> {
  draft.assertLabelFree(given);
  const current = draft.published?.definition;
  const isCurrent = current?.id === given.id;
  const definition = {
    ...given,
    url: given.url ?? current?.url,
    version: given.version ?? (isCurrent ? current.version : undefined),
  };
  const isRepeat = draft.rowOf(definition) !== undefined;
  const row = await draft.remember(definition);
  const currentRow = current && draft.rowOf(current);
  const isSuperseded = !row.active || (currentRow !== undefined && currentRow.number > row.number);
  if (keepNewer && isRepeat && isSuperseded) {
    if (draft.published) {
      draft.promote({ ...draft.published.definition, url: definition.url }, draft.published.leased);
    }
    return row;
  }
  draft.setActive(row.id, true);
  // Repeating what running instances published leaves their leases in charge.
  const staysLeased = isCurrent && definition.url === current.url && draft.published?.leased;
  draft.promote(definition, staysLeased === true);
  return { ...row, active: true };
}

export async function rollBack(
  draft: ServiceDraft,
  reference: string | undefined,
  load: DefinitionLoader,
): Promise<Version> {
  assertPublished(draft);
  const row = reference === undefined ? previousVersion(draft) : versionNamed(draft, reference);
  draft.setActive(row.id, true);
  await restore(draft, row, load);
  return { ...row, active: true };
}

export async function deactivate(
  draft: ServiceDraft,
  reference: string,
  load: DefinitionLoader,
): Promise<Version> {
  assertPublished(draft);
  const row = versionNamed(draft, reference);
  draft.setActive(row.id, false);
  if ((draft.published?.definition.id ?? row.id) === row.id) {
    const live = draft.decidingLeases().at(0);
    const successor = live
      ? draft.find(live.id)
      : successorOf(draft.record.versions.toReversed(), row.id);
    if (successor) await restore(draft, successor, load, live !== undefined);
    else draft.withdraw();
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
  draft: ServiceDraft,
  row: Version,
  load: DefinitionLoader,
  leased = false,
): Promise<void> {
  const definition = await load(row.id);
  if (!definition) {
    throw new RegistryError(
      'NOT_FOUND',
      `The SDL of version ${row.label ?? row.id} of "${draft.record.name}" is no longer stored. Publish it again.`,
    );
  }
  // The schema goes back, but the service is still where it last said it was.
  const url = draft.published?.definition.url ?? row.url;
  draft.promote({ ...definition, url, version: row.label }, leased);
}

function assertPublished({ record }: ServiceDraft): void {
  if (record.versions.length > 0) return;
  throw new RegistryError('NOT_FOUND', `No service "${record.name}" is published. Check its name.`);
}

function versionNamed(draft: ServiceDraft, reference: string): Version {
  const row = draft.find(reference);
  if (row) return row;
  const { name, versions } = draft.record;
  const known = versions.slice(-10).map(({ id, label }) => label ?? id);
  throw new RegistryError(
    'NOT_FOUND',
    `"${name}" has no version "${reference}". Its newest are: ${known.reverse().join(', ')}.`,
  );
}

function previousVersion(draft: ServiceDraft): Version {
  const { name, versions } = draft.record;
  const current = draft.published?.definition;
  const limit = (current && draft.rowOf(current)?.number) ?? Infinity;
  const row = versions.findLast(
    ({ id, number, active }) => active && id !== current?.id && number < limit,
  );
  if (!row) throw new RegistryError('NOT_FOUND', `"${name}" has no earlier version to go back to.`);
  return row;
}
