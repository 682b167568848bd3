import type {
  FederationState,
  PublishedService,
  RegistryDiagnostic,
  ServiceVersions,
} from '../model/types.js';
import { RegistryError } from '../model/registry.error.js';
import type { Keys } from '../store/keys.js';
import type { FederationCopy } from './federation-copy.js';
import { releaseKey } from './releases.js';
import type { LoadedService, ServiceTable } from './service-table.js';
import type { LeaseRecord } from './service-transaction.js';
import type { Published } from './stored-form.js';

const MAX_REREADS = 3;

export function byFirstPublication(a: ServiceVersions, b: ServiceVersions): number {
  return a.since - b.since || (a.name < b.name ? -1 : 1);
}

interface LoadedFederation {
  readonly loaded: LoadedService[];
  readonly diagnostics: RegistryDiagnostic[];
}

/** Writes nothing, so another program's publication that has no record counts as made just now. */
export async function readFederation(table: ServiceTable, keys: Keys): Promise<FederationState> {
  return stateOf(table, keys, await loadAll(table, keys));
}

export async function countInstances(
  table: ServiceTable,
  keys: Keys,
): Promise<Map<string, number>> {
  const counts = new Map<string, number>();
  const count = async (service: LoadedService): Promise<void> => {
    const { published } = service;
    const { length } = await liveLeases(table, keys, service);
    if (published && (published.leased || length > 0))
      counts.set(published.definition.name, length);
  };
  await Promise.all((await loadAll(table, keys)).loaded.map(count));
  return counts;
}

/**
 * Reads as a gateway does. It writes back what the store has lost, and the first to see another
 * program's publication records its time, so all agree on it.
 */
export async function adoptFederation(
  table: ServiceTable,
  keys: Keys,
  copy: FederationCopy,
): Promise<FederationState> {
  for (let rereads = 0; ; rereads++) {
    const federation = await loadAll(table, keys);
    if (rereads < MAX_REREADS && (await copy.writeBack(federation.loaded))) continue;
    const outcomes = await Promise.all(
      federation.loaded.map((service) =>
        table.adopt(keys, service).catch(() => {
          // A gateway that may not write must still serve. Unrecorded services then come last, by name.
          if (!service.row.record) service.transaction.record.since = Number.MAX_SAFE_INTEGER;
        }),
      ),
    );
    const isSettled = !outcomes.includes('conflict') || rereads === MAX_REREADS;
    if (!isSettled) continue;
    const isStored = (index: number): boolean =>
      ['unchanged', 'written'].includes(outcomes[index] ?? '');
    await copy.take(federation.loaded.filter((_, index) => isStored(index)));
    return stateOf(table, keys, federation);
  }
}

async function loadAll(table: ServiceTable, keys: Keys): Promise<LoadedFederation> {
  const { now, rows } = await table.store.readServices(keys);
  const diagnostics: RegistryDiagnostic[] = [];
  const results = await Promise.all(
    rows
      .toSorted((a, b) => (a.member < b.member ? -1 : 1))
      .map((row) =>
        table.load(keys, row, now).catch((error: unknown) => {
          if (!(error instanceof RegistryError) || error.code !== 'UNREADABLE') throw error;
          diagnostics.push({ name: row.member, code: error.code, message: error.message });
          return [];
        }),
      ),
  );
  return { loaded: results.flat(), diagnostics };
}

async function stateOf(
  table: ServiceTable,
  keys: Keys,
  { loaded, diagnostics }: LoadedFederation,
): Promise<FederationState> {
  const removed: string[] = [];
  const found: Promise<PublishedService>[] = [];
  for (const service of loaded) {
    const { transaction, diagnostic, row } = service;
    if (transaction.published) found.push(describe(table, keys, service, transaction.published));
    else if (transaction.record.removed && !row.listed) removed.push(transaction.record.name);
    else if (diagnostic) diagnostics.push(diagnostic);
  }

  const services = new Map<string, PublishedService>();
  for (const service of (await Promise.all(found)).sort(byFirstPublication)) {
    const { name } = service;
    if (services.has(name)) {
      const message = `Two members of ${keys.members} hold a definition named "${name}". Remove one.`;
      diagnostics.push({ name, code: 'UNREADABLE', message });
    } else {
      services.set(name, service);
    }
  }
  return {
    services: [...services.values()],
    diagnostics,
    removed: removed.filter((name) => !services.has(name)),
  };
}

async function describe(
  table: ServiceTable,
  keys: Keys,
  service: LoadedService,
  { definition: newest }: Published,
): Promise<PublishedService> {
  const { transaction } = service;
  const { since } = transaction.record;
  const found = await Promise.all(transaction.served().map((it) => transaction.definitionOf(it)));
  const versions = found.filter((definition) => definition !== undefined);
  const instances: Record<string, number> = {};
  for (const key of (await liveLeases(table, keys, service)).map(releaseKey)) {
    instances[key] = (instances[key] ?? 0) + 1;
  }
  return {
    name: newest.name,
    since,
    versions: versions.length > 0 ? versions : [newest],
    instances,
  };
}

/** When every instance is killed, none is left to take their leases out of the record. */
async function liveLeases(
  table: ServiceTable,
  keys: Keys,
  { transaction, row, now }: LoadedService,
): Promise<LeaseRecord[]> {
  const { leases } = transaction.record;
  if (leases.length === 0) return [];
  const alive = await table.store.readBeating(keys.heartbeats(row.member), now);
  return leases.filter(({ holder }) => alive.includes(holder));
}
