import { entryOf, freeNames, type NameRecord } from '../../../composer/src/index.js';
import { RegistryError, type Registry } from '../../../registry/src/index.js';
import { firstRevision, isSameRecord, readNames, type Names } from './stored-names.js';

/* How commands write the record. They lack a gateway's settings, so they never replace its record. */

const MAX_ATTEMPTS = 20;
const FREES_KEPT = 20;

/** Stores a record until a gateway saves one. */
export function saveProvisionalNames(
  registry: Registry,
  federation: string,
  record: NameRecord,
): Promise<void> {
  return update(registry, federation, (stored) => {
    if (stored && (!stored.provisional || isSameRecord(stored.record, record))) return undefined;
    return provisional(stored, record);
  });
}

/** Takes names out of the stored record. `record` is the command's own, from before. */
export async function saveFreedNames(
  registry: Registry,
  federation: string,
  record: NameRecord,
  names: readonly string[],
): Promise<void> {
  const at = await registry.names.now(federation);
  const owners = [...new Set(names.flatMap((name) => entryOf(record, name)?.owners ?? []))];
  await update(registry, federation, (stored) => {
    const base =
      stored && !stored.provisional
        ? { ...stored, revision: stored.revision + 1 }
        : provisional(stored, record);
    const freed = [...base.freed, { at, names, owners }].slice(-FREES_KEPT);
    return { ...base, record: freeNames(base.record, names), freed };
  });
}

function provisional(stored: Names | undefined, record: NameRecord): Names {
  const next = stored
    ? { ...stored, record, revision: stored.revision + 1 }
    : firstRevision(record);
  return { ...next, provisional: true };
}

async function update(
  registry: Registry,
  federation: string,
  change: (stored: Names | undefined) => Names | undefined,
): Promise<void> {
  for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
    const reading = await readNames(registry, federation);
    const next = change(reading.names);
    if (!next || (await registry.names.replace(federation, reading, next))) return;
  }
  throw new RegistryError(
    'UNAVAILABLE',
    `Too many writers are changing the names of "${federation}". Try again.`,
  );
}
