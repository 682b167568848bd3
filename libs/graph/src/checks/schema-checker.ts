import { freeNames, type Diagnostic, type NameRecord } from '../../../composer/src/index.js';
import type { FederationState, SchemaDefinition } from '../../../registry/src/index.js';
import type { Supergraph } from '../../../supergraph/src/index.js';
import type { SubgraphSet } from '../selection/subgraph-set.js';
import type { GraphStatus } from '../model/status.js';
import {
  byName,
  createSubgraphState,
  type SubgraphUpdate,
  updateOf,
} from '../model/subgraph-state.js';
import { describeChoice } from '../selection/describe-choice.js';
import { errorsOf } from '../selection/select-changes.js';
import { type Choice, SubgraphSelector } from '../selection/subgraph-selector.js';
import { updatesOf } from '../subgraph-sources/registry-source.js';
import type { ComposedGraph } from './name-changes.js';

/** What would be served if one service's publication were different. */
export interface CheckResult extends ComposedGraph {
  /** Empty when gateways would take the change. */
  readonly errors: readonly Diagnostic[];
  readonly warnings: readonly Diagnostic[];
  /** Undefined when nothing would be left, or nothing composes. */
  readonly supergraph: Supergraph | undefined;
}

/** Extension documents may be left out, to keep those that the service has published. */
export type Candidate = Omit<SchemaDefinition, 'extensionDocuments'> & Partial<SchemaDefinition>;

/** The graph that a gateway would serve for one state of the registry. Changes are tried against it. */
export class SchemaChecker {
  private constructor(
    readonly state: FederationState,
    private readonly updates: ReadonlyMap<string, SubgraphUpdate>,
    private readonly choice: Choice,
    private readonly selector: SubgraphSelector,
  ) {}

  static async of(
    state: FederationState,
    lastGood: SubgraphSet,
    selector = new SubgraphSelector(),
  ): Promise<SchemaChecker> {
    const isPublished = ({ name }: SubgraphUpdate): boolean =>
      (lastGood.subgraphs.get(name)?.source ?? 'registry') === 'registry';
    const updates = byName(updatesOf(state).filter(isPublished));
    selector.nextRound();
    return new SchemaChecker(state, updates, await selector.choose(lastGood, updates), selector);
  }

  get subgraphSet(): SubgraphSet {
    return this.choice.subgraphSet;
  }

  get supergraph(): Supergraph | undefined {
    return this.choice.composition.supergraph;
  }

  get record(): NameRecord | undefined {
    return this.subgraphSet.record;
  }

  get status(): GraphStatus {
    const unpublished = [...this.subgraphSet.subgraphs.values()]
      .filter(({ source }) => source !== 'registry')
      .map(updateOf);
    return describeChoice(this.choice, byName([...this.updates.values(), ...unpublished]));
  }

  /** A checker of a later state, with this one's graph as the last good set. */
  next(state: FederationState): Promise<SchemaChecker> {
    return SchemaChecker.of(state, this.subgraphSet, this.selector);
  }

  /** A checker of the same state once these names are given out anew. */
  withFreed(names: readonly string[]): Promise<SchemaChecker> {
    return SchemaChecker.of(this.state, this.setWithout(names), this.selector);
  }

  /** Why the subgraphs that are served now would not compose with these names given out anew. */
  async errorsOfFreeing(names: readonly string[]): Promise<Diagnostic[]> {
    return this.supergraph ? errorsOf(await this.setWithout(names).compose()) : [];
  }

  /** Fills in what a candidate leaves out. Dropping a whitelist must never happen by omission. */
  complete(candidate: Candidate): SchemaDefinition {
    const { name } = candidate;
    const published = this.state.services.find((service) => service.name === name);
    const current = (published ?? this.subgraphSet.subgraphs.get(name))?.versions[0];
    const extensions = candidate.extensionDocuments ? candidate : current;
    return {
      ...candidate,
      url: candidate.url ?? current?.url,
      extensionDocuments: extensions?.extensionDocuments ?? [],
      extensionNames: extensions?.extensionNames,
    };
  }

  /** `path` is the file that diagnostics point into. */
  checkDefinition(definition: SchemaDefinition, path?: string): Promise<CheckResult> {
    const { name } = definition;
    const source = this.subgraphSet.subgraphs.get(name)?.source ?? 'registry';
    const since = this.state.services.find((service) => service.name === name)?.since ?? Date.now();
    return this.try(updateOf(createSubgraphState(name, source, [{ ...definition, path }], since)));
  }

  /** Whether gateways would take this definition. */
  async composes(definition: SchemaDefinition): Promise<boolean> {
    return (await this.checkDefinition(definition)).errors.length === 0;
  }

  async checkRemoval(name: string): Promise<CheckResult> {
    const isLast = [...this.subgraphSet.subgraphs.keys()].every((subgraph) => subgraph === name);
    if (isLast) return { errors: [], warnings: [], supergraph: undefined };
    return this.try({ kind: 'removed', name, source: 'registry' });
  }

  private setWithout(names: readonly string[]): SubgraphSet {
    const { subgraphSet, record } = this;
    return subgraphSet.withPrecedent({ record: record && freeNames(record, names) });
  }

  private async try(update: SubgraphUpdate): Promise<CheckResult> {
    const updates = new Map(this.updates).set(update.name, update);
    const { subgraphSet, composition, errorsByRejected } = await this.selector.choose(
      this.subgraphSet,
      updates,
    );
    // When nothing composes, the errors are those of every service that is set aside.
    const errors = errorsOf(composition);
    const own = errors.filter(({ subgraph }) => subgraph === update.name);
    return {
      errors: errorsByRejected.get(update.name) ?? (own.length > 0 ? own : errors),
      warnings: composition.diagnostics.filter(
        ({ severity, subgraph }) => severity === 'warning' && subgraph === update.name,
      ),
      supergraph: composition.supergraph,
      record: subgraphSet.record,
    };
  }
}
