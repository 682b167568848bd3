import type { ServiceVersions } from './model/types.js';
import { byFirstPublication } from './services/read-federation.js';
import type { Keys } from './store/keys.js';
import { digest, stamp, unstamp } from './store/stamp.js';
import type { Store } from './store/store.js';

/** Present once a gateway has saved the set. */
const SERVED_FIELD = 'served';

export interface LastGoodOptions {
  /** For a writer that lacks the gateways' settings: it never replaces a set that they saved. */
  readonly provisional?: boolean;
}

export async function readLastGood(store: Store, keys: Keys): Promise<ServiceVersions[]> {
  const fields = await store.readHash(keys.lastGood);
  fields.delete(SERVED_FIELD);
  return [...fields.values()]
    .flatMap((text) => unstamp<ServiceVersions>(text, keys.lastGood) ?? [])
    .sort(byFirstPublication);
}

/** A field is named for its content, so only the services that changed are sent. */
export async function saveLastGood(
  store: Store,
  keys: Keys,
  services: readonly ServiceVersions[],
  { provisional = false }: LastGoodOptions,
): Promise<boolean> {
  const stored = new Set(await store.readFieldNames(keys.lastGood));
  if (provisional && stored.has(SERVED_FIELD)) return false;

  const wanted = new Map<string, object>(provisional ? [] : [[SERVED_FIELD, {}]]);
  for (const { name, since, versions } of services) {
    const content = [since, versions.map(({ id, url, version }) => [id, url, version])];
    wanted.set(`${name}:${digest(content)}`, { name, since, versions });
  }
  if (wanted.size === stored.size && [...stored].every((field) => wanted.has(field))) return true;

  const replace = (kept: ReadonlySet<string>): Promise<boolean> =>
    store.replaceHash(
      keys.lastGood,
      new Map([...wanted].map(([field, value]) => [field, kept.has(field) ? '' : stamp(value)])),
    );
  if (!(await replace(stored))) await replace(new Set());
  return true;
}
