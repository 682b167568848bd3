import type {
  FederationState,
  PublishedService,
  RegistryProblem,
  ServiceVersions,
} from '../model.js';
import { RegistryError } from '../registry.error.js';
import type { Keys } from '../store/keys.js';
import type { ServiceDraft } from './service-draft.js';
import type { LoadedService, ServiceTable } from './service-table.js';
import type { Published } from './stored-form.js';

const MAX_REREADS = 3;

export function bySeniority(a: ServiceVersions, b: ServiceVersions): number {
  return a.since - b.since || (a.name < b.name ? -1 : 1);
}

export async function readFederation(table: ServiceTable, keys: Keys): Promise<FederationState> {
  const { loaded, problems } = await loadAndAdopt(table, keys);
  const removed: string[] = [];
  const found: PublishedService[] = [];
  for (const { draft, problem, row } of loaded) {
    if (draft.published) found.push(await describe(table, keys, draft, draft.published));
    else if (draft.record.removed && !row.listed) removed.push(draft.record.name);
    else if (problem) problems.push(problem);
  }

  const services = new Map<string, PublishedService>();
  for (const service of found.sort(bySeniority)) {
    const { name } = service;
    if (services.has(name)) {
      const message = `Two members of ${keys.members} hold a definition named "${name}". Remove one.`;
      problems.push({ name, code: 'UNREADABLE', message });
    } else {
      services.set(name, service);
    }
  }
  return {
    services: [...services.values()],
    problems,
    removed: removed.filter((name) => !services.has(name)),
  };
}

/** Foreign publications are recorded by whoever reads them first, so all agree on seniority. */
async function loadAndAdopt(
  table: ServiceTable,
  keys: Keys,
): Promise<{ loaded: LoadedService[]; problems: RegistryProblem[] }> {
  for (let rereads = 0; ; rereads++) {
    const { now, rows } = await table.store.readServices(keys);
    const problems: RegistryProblem[] = [];
    const results = await Promise.all(
      rows
        .toSorted((a, b) => (a.member < b.member ? -1 : 1))
        .map((row) =>
          table.load(keys, row, now).catch((error: unknown) => {
            if (!(error instanceof RegistryError) || error.code !== 'UNREADABLE') throw error;
            problems.push({ name: row.member, code: error.code, message: error.message });
            return [];
          }),
        ),
    );
    const loaded = results.flat();
    const outcomes = await Promise.all(
      loaded.map((service) =>
        table.adopt(keys, service).catch(() => {
          // A reader that may not write still serves: what has no record goes last, by name.
          if (!service.row.record) service.draft.record.since = Number.MAX_SAFE_INTEGER;
        }),
      ),
    );
    if (!outcomes.includes('conflict') || rereads === MAX_REREADS) return { loaded, problems };
  }
}

async function describe(
  table: ServiceTable,
  keys: Keys,
  draft: ServiceDraft,
  { definition: newest }: Published,
): Promise<PublishedService> {
  const { since, leases } = draft.record;
  const live = await Promise.all(
    draft.decidingLeases().map(async ({ id, url, label }) => {
      const definition = id === newest.id ? newest : await table.definition(keys, id);
      return definition ? [{ ...definition, url, version: label }] : [];
    }),
  );
  const versions = live.flat();
  const instances: Record<string, number> = {};
  for (const { id } of leases) instances[id] = (instances[id] ?? 0) + 1;
  return {
    name: newest.name,
    since,
    versions: versions.length > 0 ? versions : [newest],
    instances,
  };
}
