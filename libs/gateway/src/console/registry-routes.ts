import { Injectable } from '@nestjs/common';
import type { SourceText } from '../../../composer/src/index.js';
import type {
  FileDiff,
  HistoryEffect,
  HistoryMark,
  TypeUsage,
  VersionView,
} from '../../../console/src/index.js';
import { readHistory, usesOf, type HistoryEntry } from '../../../graph/src/index.js';
import { Registry } from '../../../registry/src/index.js';
import { AdminError, AdminServer } from '../admin/index.js';
import { GatewaySettingsHost } from '../core/index.js';
import { LiveGraph } from '../schema/index.js';
import { getRoute, type Query } from './api-route.js';
import { HistoryEffects } from './history-effects.js';
import { membersOf } from './schema-view.js';
import { servedSupergraph } from './served.js';
import { diffFiles } from './text-diff.js';
import { sidesOf, storedFilesOf, versionsOf } from './version-view.js';

const USAGE_DAYS = 7;

/** What only the registry knows: versions, history and usage. */
@Injectable()
export class RegistryRoutes {
  constructor(
    admin: AdminServer,
    private readonly graph: LiveGraph,
    private readonly registry: Registry,
    private readonly effects: HistoryEffects,
    private readonly settings: GatewaySettingsHost,
  ) {
    admin.route(
      getRoute('versions', (query) => this.versions(query.get('service') ?? '')),
      getRoute('history', () => this.history()),
      getRoute('history/diff', async (query) => this.diff(entryIn(await this.history(), query))),
      getRoute('history/effect', (query) => this.effect(query)),
      getRoute('history/marks', (query) => this.marks(Number(query.get('limit')))),
      getRoute('usage', (query) => this.usage(query.get('type') ?? '')),
    );
  }

  private get federation(): string {
    return this.settings.current.federationName;
  }

  private async versions(name: string): Promise<VersionView[]> {
    const [history, { services }] = await Promise.all([
      this.registry.history(this.federation, name),
      this.registry.read(this.federation),
    ]);
    const published = services.find((service) => service.name === name);
    return versionsOf(history, published, this.graph.subgraphSet?.subgraphs.get(name));
  }

  private history(): Promise<HistoryEntry[]> {
    return readHistory(this.registry, this.federation);
  }

  private async diff(entry: HistoryEntry): Promise<FileDiff[]> {
    const [before, after] = await Promise.all(sidesOf(entry).map((id) => this.filesOf(id)));
    return diffFiles(before, after);
  }

  private async filesOf(id: string | undefined): Promise<SourceText[]> {
    if (id === undefined) return [];
    const definition = await this.registry.definition(this.federation, id);
    if (!definition) throw new AdminError(404, 'The documents of this change are no longer kept.');
    return storedFilesOf(definition);
  }

  /** Apart from the diff, as it takes several compositions. */
  private async effect(query: Query<'service' | 'at'>): Promise<HistoryEffect> {
    const history = await this.history();
    const [effect] = await this.effects.of([entryIn(history, query)], history);
    return effect;
  }

  private async marks(limit: number): Promise<HistoryMark[]> {
    if (!Number.isInteger(limit) || limit < 1) {
      throw new AdminError(400, '"limit" is required: how many of the newest entries to examine.');
    }
    return this.effects.marks(await this.history(), limit);
  }

  private async usage(typeName: string): Promise<TypeUsage> {
    const type = servedSupergraph(this.graph).schema.getType(typeName);
    const { enabled, retentionDays } = this.settings.current.usage;
    const days = Math.min(USAGE_DAYS, retentionDays);
    const counts = await this.registry.usage.read(this.federation, days);
    const relevant = counts.filter(({ operation }) =>
      operation.coordinates.some((coordinate) => coordinate.startsWith(`${typeName}.`)),
    );
    const members = (type ? membersOf(type) : []).map(({ name }) => ({
      name,
      uses: usesOf([`${typeName}.${name}`], relevant),
    }));
    // Another replica may be counting while this one is not.
    return { days, isCounted: enabled || counts.length > 0, members };
  }
}

function entryIn(history: readonly HistoryEntry[], query: Query<'service' | 'at'>): HistoryEntry {
  const entry = history.find(
    ({ service, at }) => service === query.get('service') && String(at) === query.get('at'),
  );
  if (!entry) throw new AdminError(404, 'This change is no longer in the history.');
  return entry;
}
