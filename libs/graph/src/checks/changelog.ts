import type { Diagnostic } from '../../../composer/src/index.js';
import type {
  ChangelogEntry,
  FederationState,
  PublishedService,
  Registry,
} from '../../../registry/src/index.js';
import { readNames } from '../names/stored-names.js';
import { compareGraphs, type GraphChanges } from './compare-graphs.js';
import { SchemaChecker } from './schema-checker.js';

/** Older entries replayed first, so that a service that was set aside has its last good version. */
const LEAD_IN = 5;

/** Names that an operator freed. `service` names their owners. */
interface FreeEntry extends Omit<ChangelogEntry, 'action'> {
  readonly action: 'free';
  readonly freed: readonly string[];
  readonly owners: readonly string[];
}

export type HistoryEntry = ChangelogEntry | FreeEntry;

export type ExplainedEntry = HistoryEntry &
  GraphChanges & {
    /** `unknown`: a definition that the entry needs is no longer kept. */
    readonly outcome: 'served' | 'set-aside' | 'unknown';
    /** Why it was set aside. */
    readonly errors?: readonly Diagnostic[];
  };

export interface HistoryQuery {
  readonly limit: number;
  readonly service?: string;
  /** Leaves out entries later than this time. */
  readonly until?: number;
}

/** The changelog with the times when names were freed, newest first. */
export async function readHistory(registry: Registry, federation: string): Promise<HistoryEntry[]> {
  const [log, reading] = await Promise.all([
    registry.changelog(federation),
    // The changelog can be explained without a record that only a newer release can read.
    readNames(registry, federation).catch(() => undefined),
  ]);
  const history: HistoryEntry[] = [...log];
  for (const free of reading?.names?.freed ?? []) {
    const { names: freed, owners } = free;
    const at = Math.floor(free.at);
    const service = owners.join(', ');
    const position = history.findLastIndex((entry) => entry.at > at) + 1;
    history.splice(position, 0, {
      at,
      service,
      action: 'free',
      before: [],
      after: [],
      freed,
      owners,
    });
  }
  return history;
}

/**
 * What each recent change did to the public schema, newest first. The registry logs only which
 * definitions were in force, as most publishers cannot compose; this replays that log.
 */
export async function explainHistory(
  registry: Registry,
  federation: string,
  current: SchemaChecker,
  { limit, service, until = Infinity }: HistoryQuery,
): Promise<ExplainedEntry[]> {
  const log = await readHistory(registry, federation);
  const wanted = log
    .filter((entry) => entry.at <= until && (!service || concerns(entry, service)))
    .slice(0, limit);
  if (wanted.length === 0) return [];
  const oldest = log.indexOf(wanted[wanted.length - 1]);
  const replay = new Replay(registry, federation, current);
  for (const entry of log.slice(0, oldest + 1 + LEAD_IN)) replay.set(entry, entry.before);
  for (const entry of log.slice(oldest + 1, oldest + 1 + LEAD_IN).reverse()) {
    await replay.checker();
    await replay.apply(entry);
  }

  const explained: ExplainedEntry[] = [];
  for (const entry of log.slice(log.indexOf(wanted[0]), oldest + 1).reverse()) {
    if (wanted.includes(entry)) explained.unshift(await replay.explain(entry));
    else await replay.apply(entry);
  }
  return explained;
}

function concerns(entry: HistoryEntry, service: string): boolean {
  return entry.service === service || (entry.action === 'free' && entry.owners.includes(service));
}

class Replay {
  private readonly inForce: Map<string, { since: number; ids: readonly string[] }>;
  private last?: SchemaChecker;

  constructor(
    private readonly registry: Registry,
    private readonly federation: string,
    private readonly current: SchemaChecker,
  ) {
    this.inForce = new Map(
      current.state.services.map(({ name, since, versions }) => [
        name,
        { since, ids: versions.map(({ id }) => id) },
      ]),
    );
  }

  set({ action, service, at }: HistoryEntry, ids: readonly string[]): void {
    if (action === 'free') return;
    const since = Math.min(at, this.inForce.get(service)?.since ?? at);
    this.inForce.set(service, { since, ids });
  }

  async apply(entry: HistoryEntry): Promise<void> {
    if (entry.action === 'free') this.last = await (await this.checker()).withFreed(entry.freed);
    else this.set(entry, entry.after);
  }

  async explain(entry: HistoryEntry): Promise<ExplainedEntry> {
    const before = await this.checker();
    await this.apply(entry);
    const after = await this.checker();
    if (before.state.diagnostics.length + after.state.diagnostics.length > 0) {
      return { ...entry, outcome: 'unknown', changes: [] };
    }
    const status = after.status.services.find(({ name }) => name === entry.service);
    const changes = await compareGraphs(before, after);
    if (status?.state !== 'set-aside' || entry.action === 'free') {
      return { ...entry, outcome: 'served', ...changes };
    }
    const errors = status.diagnostics.filter(({ severity }) => severity === 'error');
    return { ...entry, outcome: 'set-aside', ...changes, errors };
  }

  async checker(): Promise<SchemaChecker> {
    const state = await this.state();
    return (this.last = await (this.last?.next(state) ?? this.firstChecker(state)));
  }

  /** Past records are not kept, so a replay that starts midway takes today's owners. */
  private firstChecker(state: FederationState): Promise<SchemaChecker> {
    const { subgraphSet, record } = this.current;
    const isBeginning = state.services.length + state.diagnostics.length === 0;
    const precedent = record && !isBeginning ? { record: { ...record, rules: {} } } : {};
    const published = [...subgraphSet.subgraphs.values()].filter(
      ({ source }) => source === 'registry',
    );
    const empty = subgraphSet.with(
      [],
      published.map(({ name }) => name),
    );
    return SchemaChecker.of(state, empty.withPrecedent(precedent));
  }

  private async state(): Promise<FederationState> {
    const services: PublishedService[] = [];
    const lost: string[] = [];
    const removed: string[] = [];
    for (const [name, { since, ids }] of this.inForce) {
      const found = await Promise.all(
        ids.map((id) => this.registry.definition(this.federation, id)),
      );
      const versions = found.filter((definition) => definition !== undefined);
      if (ids.length === 0) removed.push(name);
      else if (versions.length < ids.length) lost.push(name);
      else services.push({ name, since, versions, instances: {} });
    }
    const message = 'Its definition is no longer kept.';
    return {
      services,
      removed,
      diagnostics: lost.map((name) => ({ name, code: 'MISSING', message })),
    };
  }
}
