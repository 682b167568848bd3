import { within } from '../../../common/src/index.js';
import { formatDiagnostic, type Diagnostic, type NameRecord } from '../../../composer/src/index.js';
import { SettingsError, type GatewaySettings } from '../../../config/src/index.js';
import type { Registry } from '../../../registry/src/index.js';
import { diagnosticFor } from '../model/diagnostics.js';
import {
  areAllRemoved,
  updateOf,
  type SubgraphState,
  type SubgraphStates,
} from '../model/subgraph-state.js';
import { NameKeeper, type Basis } from '../names/name-keeper.js';
import { describeChoice } from '../selection/describe-choice.js';
import {
  decideWithFallbacks,
  regressionsOf,
  type Decision,
  type Round,
} from '../selection/fallbacks.js';
import { SubgraphSelector } from '../selection/subgraph-selector.js';
import { SubgraphSet } from '../selection/subgraph-set.js';
import { ConfiguredSources, type SourceTools } from '../subgraph-sources/configured-sources.js';
import { gatherUpdates } from '../subgraph-sources/gather-updates.js';
import { RegistrySource } from '../subgraph-sources/registry-source.js';
import type { SnapshotFile } from '../subgraph-sources/snapshot-file.js';
import { FIRST_READ_MS, type Build, type SupergraphSource } from './supergraph-source.js';

interface FederationParts extends SourceTools {
  readonly registry: Registry;
  readonly local?: SubgraphState;
  readonly snapshot?: SnapshotFile;
  readonly warn: (message: string) => void;
}

/** How often to decide again because another replica stored its record of names first. */
const MAX_RETRIES = 3;

/** Composes a supergraph by applying the sources' updates to the last good set. */
export class FederationSource implements SupergraphSource {
  private configured: ConfiguredSources;
  private readonly published: RegistrySource;
  private readonly selector = new SubgraphSelector();
  private readonly names: NameKeeper;
  private readonly hasSnapshot: boolean;
  private isWatching = false;
  private served: SubgraphSet | undefined;
  /** A last good set from elsewhere: the snapshot file, or the gateway's other replicas. */
  private inherited: readonly SubgraphState[];
  private onChange = (): void => undefined;

  constructor(
    settings: GatewaySettings,
    private readonly parts: FederationParts,
  ) {
    this.configured = new ConfiguredSources(settings, parts);
    this.published = new RegistrySource(parts.registry, settings.federationName);
    const snapshot = parts.snapshot?.read();
    this.hasSnapshot = snapshot !== undefined;
    this.names = new NameKeeper({
      registry: parts.registry,
      federation: settings.federationName,
      fromSnapshot: snapshot?.names,
      warn: parts.warn,
    });
    this.inherited = (snapshot?.subgraphs ?? []).filter(({ name, source }) =>
      source === 'registry' ? parts.usesRegistry : Object.hasOwn(settings.remoteSchemas, name),
    );
  }

  async load(): Promise<void> {
    await Promise.all([this.configured.load(), this.published.load()]);
  }

  async watch(onChange: () => void): Promise<void> {
    this.onChange = onChange;
    this.isWatching = true;
    await Promise.all([this.configured.watch(onChange), this.published.watch(onChange)]);
  }

  async build(): Promise<Build> {
    const { served, selector, published } = this;
    const { settings } = this.configured;
    // A command's record holds only for a gateway that composes what the command did.
    const takesProvisional = !this.parts.local && Object.keys(settings.remoteSchemas).length === 0;
    selector.nextRound();
    for (let retries = 0; ; retries++) {
      const basis = await this.names.basis({ takesProvisional, mayRead: !!published.updates });
      // Names are often freed right after a removal. See that removal first, or the removed
      // service would be given its names again.
      if (basis.hasNewFree) await within(FIRST_READ_MS, published.catchUp());
      const shared = published.takeShared();
      if (shared) this.inherited = [...this.inherited.filter(isPolled), ...shared];

      const round = await this.decideRound(basis);
      const { decision, fileErrors } = round;
      const isEmptied = served && areAllRemoved(served.subgraphs, decision.updates);
      const build = { settings, isEmptied, ...this.describe(decision, fileErrors) };
      if (await this.saveNames(basis, round, build, retries < MAX_RETRIES)) {
        selector.endRound(decision.choice.composition);
        return build;
      }
    }
  }

  markServed({ composed }: Build): void {
    this.served = composed?.subgraphSet;
    this.inherited = [];
    const subgraphs: SubgraphStates = this.served?.subgraphs ?? new Map();
    if (this.published.updates) this.published.share(subgraphs);
    this.parts.snapshot?.save(subgraphs.values(), this.names.current);
  }

  async reconfigure(settings: GatewaySettings): Promise<void> {
    const next = new ConfiguredSources(settings, this.parts);
    try {
      await within(FIRST_READ_MS, next.watch(this.onChange));
      const lastGood = new SubgraphSet(
        this.served?.subgraphs.values() ?? [],
        next.rules,
        this.served?.precedent,
      );
      const errors = regressionsOf(await this.decide(next, lastGood), this.served);
      if (errors.length > 0) throw new SettingsError(errors.map(formatDiagnostic));
    } catch (error) {
      next.stop();
      throw error;
    }
    this.configured.stop();
    this.configured = next;
  }

  async stop(): Promise<void> {
    this.configured.stop();
    await Promise.all([this.published.stop(), this.parts.snapshot?.flush()]);
  }

  private async decideRound(basis: Basis): Promise<Round> {
    const { configured, served } = this;
    const lastGood = new SubgraphSet(this.lastGoodSubgraphs(), configured.rules);
    const precedent = { record: basis.names?.record ?? (await this.firstRecord(lastGood, basis)) };
    return decideWithFallbacks(lastGood.withPrecedent(precedent), served, (base) =>
      this.decide(configured, base),
    );
  }

  /** With no record, a last good set comes from a release that kept none, or from a command. */
  private async firstRecord(
    lastGood: SubgraphSet,
    { reading }: Basis,
  ): Promise<NameRecord | undefined> {
    const isUpgrade = !reading?.names && (this.hasSnapshot || this.inherited.length > 0);
    if (!isUpgrade) return this.served?.record;
    const { local } = this.parts;
    const configured = [...this.configured.updates, ...(local ? [updateOf(local)] : [])];
    return this.selector.recordOfUpgrade(lastGood, configured);
  }

  /** False if another replica stored its record first, so that the decision must be made again. */
  private async saveNames(
    basis: Basis,
    round: Round,
    build: Build,
    mayRetry: boolean,
  ): Promise<boolean> {
    const { decision } = round;
    const recordErrors = basis.isAdopted ? round.recordErrors : undefined;
    const isServable = build.composed !== undefined || build.isEmptied;
    // With nothing to serve, an emptied Redis still gets the record back.
    const record = isServable
      ? decision.choice.subgraphSet.record
      : this.names.current && basis.names?.record;
    if (!record || !this.isWatching) return true;
    if (recordErrors) {
      const causes = recordErrors.map(({ message }) => message).join(' ');
      this.names.warn(
        `The stored record of names does not compose with this gateway's settings, so the gateway keeps its own, and names freed meanwhile stay as they were. ${causes}`,
      );
    }
    return this.names.save(basis, record, { isRejected: recordErrors !== undefined, mayRetry });
  }

  /** The inherited versions win, so that replicas converge. Each subgraph keeps its earliest `since`. */
  private lastGoodSubgraphs(): Iterable<SubgraphState> {
    const subgraphs = new Map(this.served?.subgraphs);
    const configured = new Map(this.configured.updates.map(({ name, source }) => [name, source]));
    // Each replica polls for itself, and takes another's result only where it has none.
    const polled = this.published.polls.subgraphs.filter(({ name }) => !subgraphs.has(name));
    for (const subgraph of [...this.inherited, ...polled]) {
      if ((configured.get(subgraph.name) ?? 'registry') !== subgraph.source) continue;
      const since = Math.min(subgraph.since, subgraphs.get(subgraph.name)?.since ?? Infinity);
      subgraphs.set(subgraph.name, { ...subgraph, since });
    }
    return subgraphs.values();
  }

  private async decide(configured: ConfiguredSources, lastGood: SubgraphSet): Promise<Decision> {
    const sources = { configured, published: this.published.updates, local: this.parts.local };
    const updates = gatherUpdates(sources, lastGood.subgraphs);
    return { updates, choice: await this.selector.choose(lastGood, updates) };
  }

  private describe(decision: Decision, fileErrors: readonly Diagnostic[]): Omit<Build, 'settings'> {
    const { subgraphSet, composition } = decision.choice;
    const { services, diagnostics } = describeChoice(decision.choice, decision.updates);
    const { failure, updates: published } = this.published;
    const { rulesError, settings } = this.configured;

    const expected = [...Object.keys(settings.remoteSchemas), this.parts.local?.name];
    const isComplete =
      expected.every((name) => name === undefined || subgraphSet.subgraphs.has(name)) &&
      (published !== undefined || hasSource(subgraphSet.subgraphs, 'registry'));
    // With only its own resolvers, a gateway must not report ready while it waits for services.
    const isOnlyLocal =
      !isComplete && [...subgraphSet.subgraphs.values()].every(({ source }) => source === 'local');
    const supergraph = isOnlyLocal ? undefined : composition.supergraph;
    return {
      composed: supergraph && { id: subgraphSet.id, supergraph, subgraphSet },
      isComplete,
      mayLackSubgraphs: this.parts.usesRegistry && !published && !this.hasSnapshot,
      services,
      diagnostics: [
        ...(failure === undefined ? [] : [diagnosticFor.registryUnreachable(failure)]),
        ...(rulesError ? [rulesError] : []),
        ...fileErrors,
        ...diagnostics,
      ],
    };
  }
}

const isPolled = ({ source }: SubgraphState): boolean => source === 'poll';

const hasSource = (subgraphs: SubgraphStates, kind: SubgraphState['source']): boolean =>
  [...subgraphs.values()].some(({ source }) => source === kind);
