import {
  releaseOf,
  rowOf,
  type StoredDefinition,
  type Version,
} from '../../../../registry/src/index.js';

/** One version of a service, in the shape of Pipedrive's registry. */
export interface Entry {
  readonly id: number;
  readonly service_id: number;
  readonly schema_id: number;
  readonly name: string;
  readonly version: string;
  readonly url: string | null;
  readonly type_defs: string;
  readonly added_time: string;
  readonly is_active: 0 | 1;
}

/** `history` is the service's, newest first. */
export function entryOf(definition: StoredDefinition, history: readonly Version[]): Entry {
  const rows = history.filter(({ id }) => id === definition.id);
  const row = rowOf(rows.toReversed(), releaseOf(definition));
  return {
    id: row?.number ?? 0,
    service_id: history.at(-1)?.number ?? 0,
    schema_id: rows.at(-1)?.number ?? 0,
    name: definition.name,
    version: definition.version ?? row?.label ?? definition.id,
    url: definition.url ?? null,
    type_defs: definition.document,
    added_time: new Date(row?.publishedAt ?? Date.now()).toISOString(),
    is_active: row?.active === false ? 0 : 1,
  };
}
