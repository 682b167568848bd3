import type {
  ChangelogEntry,
  FederationState,
  PublishedService,
  Registry,
} from '../../../registry/src/index.js';
import { GraphReview } from './graph-review.js';
import { type SchemaChange, schemaChanges } from './schema-changes.js';

/** Older entries replayed first, so that a service that was set aside has its last good version. */
const LEAD_IN = 5;

export interface ToldEntry extends ChangelogEntry {
  /** `unknown`: a definition that the entry needs is no longer kept. */
  readonly outcome: 'served' | 'set-aside' | 'unknown';
  readonly changes: readonly SchemaChange[];
}

export interface ChangelogQuery {
  readonly limit: number;
  readonly service?: string;
  /** Leaves out entries later than this time. */
  readonly until?: number;
}

/**
 * What each recent change did to the public schema, newest first. The registry logs only which
 * definitions were in force, as most publishers cannot compose; this replays that log.
 */
export async function tellChangelog(
  registry: Registry,
  federation: string,
  current: GraphReview,
  { limit, service, until = Infinity }: ChangelogQuery,
): Promise<ToldEntry[]> {
  const log = await registry.changelog(federation);
  const wanted = log
    .filter((entry) => entry.at <= until && (!service || entry.service === service))
    .slice(0, limit);
  if (wanted.length === 0) return [];
  const oldest = log.indexOf(wanted[wanted.length - 1]);
  const replay = new Replay(registry, federation, current);
  for (const entry of log.slice(0, oldest + 1 + LEAD_IN)) replay.set(entry, entry.before);
  for (const entry of log.slice(oldest + 1, oldest + 1 + LEAD_IN).reverse()) {
    await replay.review();
    replay.set(entry, entry.after);
  }

  const told: ToldEntry[] = [];
  for (const entry of log.slice(log.indexOf(wanted[0]), oldest + 1).reverse()) {
    if (wanted.includes(entry)) told.unshift(await replay.tell(entry));
    else replay.set(entry, entry.after);
  }
  return told;
}

class Replay {
  private readonly inForce: Map<string, { since: number; ids: readonly string[] }>;
  private last?: GraphReview;

  constructor(
    private readonly registry: Registry,
    private readonly federation: string,
    private readonly current: GraphReview,
  ) {
    this.inForce = new Map(
      current.state.services.map(({ name, since, versions }) => [
        name,
        { since, ids: versions.map(({ id }) => id) },
      ]),
    );
  }

  set({ service, at }: ChangelogEntry, ids: readonly string[]): void {
    const since = Math.min(at, this.inForce.get(service)?.since ?? at);
    this.inForce.set(service, { since, ids });
  }

  async tell(entry: ChangelogEntry): Promise<ToldEntry> {
    const before = await this.review();
    this.set(entry, entry.after);
    const after = await this.review();
    if (before.state.problems.length + after.state.problems.length > 0) {
      return { ...entry, outcome: 'unknown', changes: [] };
    }
    const status = after.status.services.find(({ name }) => name === entry.service);
    const outcome = status?.state === 'set-aside' ? 'set-aside' : 'served';
    return { ...entry, outcome, changes: await schemaChanges(before.supergraph, after.supergraph) };
  }

  async review(): Promise<GraphReview> {
    const state = await this.state();
    const { lineup } = this.current;
    const published = [...lineup.members.values()].filter(({ source }) => source === 'registry');
    const empty = lineup.with(
      [],
      published.map(({ name }) => name),
    );
    return (this.last = await (this.last?.next(state) ?? GraphReview.of(state, empty)));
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
      problems: lost.map((name) => ({ name, code: 'MISSING', message })),
    };
  }
}
