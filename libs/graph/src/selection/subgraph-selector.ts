import { TimeSlice } from '../../../common/src/index.js';
import type { Composition, Diagnostic, NameRecord } from '../../../composer/src/index.js';
import {
  areAllRemoved,
  byName,
  subgraphsOf,
  type SubgraphState,
  type SubgraphUpdate,
} from '../model/subgraph-state.js';
import { withAllReserved } from '../names/stored-names.js';
import { errorsOf, selectChanges } from './select-changes.js';
import type { SubgraphSet } from './subgraph-set.js';

export interface Choice {
  /** With the record of names that its composition gave. */
  readonly subgraphSet: SubgraphSet;
  /** It has no supergraph if nothing composes. */
  readonly composition: Composition;
  /** For updates that were set aside, and subgraphs that could not stay. */
  readonly errorsByRejected: ReadonlyMap<string, readonly Diagnostic[]>;
}

/** Applies to the last good set as many updates as compose. */
export class SubgraphSelector {
  /** By each set's key. Kept for one more round, so that what has not changed is not composed again. */
  private compositions = new Map<string, Composition>();
  private earlier = new Map<string, Composition>();
  private slice = new TimeSlice();

  /** Starts a round of `choose` calls. */
  nextRound(): void {
    this.slice = new TimeSlice();
    this.earlier = this.compositions;
    this.compositions = new Map();
  }

  /** Lets go of all but the failures of this round and the composition that is being served. */
  endRound(served: Composition | undefined): void {
    this.earlier.clear();
    for (const [key, composition] of this.compositions) {
      if (composition.supergraph && composition !== served) this.compositions.delete(key);
    }
  }

  async choose(
    lastGood: SubgraphSet,
    updates: ReadonlyMap<string, SubgraphUpdate>,
  ): Promise<Choice> {
    const choice = await this.chooseSubgraphs(lastGood, updates);
    const claims = lastGood.record ? undefined : claimsOf(choice, lastGood, updates);
    if (!claims) return this.withNextRecord(choice);
    const claimed = lastGood.withPrecedent({ ...lastGood.precedent, record: claims });
    const second = await this.chooseSubgraphs(claimed, updates);
    return this.withNextRecord(second.composition.supergraph ? second : choice);
  }

  /**
   * The record of what a release that kept none was serving: its last good set and the configured
   * sources. Pending publications have no part in it, so they cannot take a name in use.
   */
  async recordOfUpgrade(
    lastGood: SubgraphSet,
    configured: readonly SubgraphUpdate[],
  ): Promise<NameRecord | undefined> {
    const updates = byName(configured.filter(({ name }) => !lastGood.subgraphs.has(name)));
    return (await this.choose(lastGood.withPrecedent({ isUpgrade: true }), updates)).subgraphSet
      .record;
  }

  /** Composing with the next record would give the same result, so it is cached under that too. */
  private withNextRecord(choice: Choice): Choice {
    const { subgraphs, record: previous } = choice.subgraphSet;
    const record =
      subgraphs.size === 0 && previous ? withAllReserved(previous) : choice.composition.record;
    if (!record) return choice;
    const subgraphSet = choice.subgraphSet.withPrecedent({ record });
    const { key } = subgraphSet;
    const known = this.cached(key);
    const composition = known?.supergraph ? known : choice.composition;
    if (composition.supergraph) this.compositions.set(key, composition);
    return { ...choice, subgraphSet, composition };
  }

  private async chooseSubgraphs(
    lastGood: SubgraphSet,
    updates: ReadonlyMap<string, SubgraphUpdate>,
  ): Promise<Choice> {
    // An empty graph does not compose, but that must not keep the last service from going.
    if (areAllRemoved(lastGood.subgraphs, updates)) {
      return this.chooseSubgraphs(lastGood.with([], [...lastGood.subgraphs.keys()]), updates);
    }
    const choice = await this.applyUpdates(lastGood, updates);
    if (choice.composition.supergraph) return choice;

    // What was good under other settings, or for another gateway, may not be good here.
    const errors = errorsOf(await this.compose(lastGood));
    const blamed = [...lastGood.subgraphs.keys()].filter((name) =>
      errors.some(({ subgraph }) => subgraph === name),
    );
    if (blamed.length === 0) return choice;
    const rest = await this.chooseSubgraphs(lastGood.with([], blamed), updates);
    const dropped = blamed
      .filter((name) => !rest.subgraphSet.subgraphs.has(name))
      .map((name) => [name, errors.filter(({ subgraph }) => subgraph === name)] as const);
    return { ...rest, errorsByRejected: new Map([...dropped, ...rest.errorsByRejected]) };
  }

  private async applyUpdates(
    lastGood: SubgraphSet,
    updates: ReadonlyMap<string, SubgraphUpdate>,
  ): Promise<Choice> {
    const changed: SubgraphState[] = [];
    const removals: string[] = [];
    for (const update of updates.values()) {
      const served = lastGood.subgraphs.get(update.name);
      if (update.kind === 'schema' && update.subgraph.hash !== served?.hash)
        changed.push(update.subgraph);
      if (update.kind === 'removed' && served) removals.push(update.name);
    }
    changed.sort(lastGood.rules.byPrecedence);

    const setOf = (changes: ReadonlySet<string>): SubgraphSet =>
      lastGood.with(
        changed.filter(({ name }) => changes.has(name)),
        removals.filter((name) => changes.has(name)),
      );
    const { accepted, composition, errorsByRejected } = await selectChanges(
      [...changed.map(({ name }) => name), ...removals],
      (changes) => this.compose(setOf(changes)),
    );
    return { subgraphSet: setOf(accepted), composition, errorsByRejected };
  }

  private async compose(subgraphSet: SubgraphSet): Promise<Composition> {
    await this.slice.yieldIfSpent();
    const { key } = subgraphSet;
    const composition = this.cached(key) ?? (await subgraphSet.compose());
    this.compositions.set(key, composition);
    return composition;
  }

  private cached(key: string): Composition | undefined {
    return this.compositions.get(key) ?? this.earlier.get(key);
  }
}

/** With no record, a subgraph that is set aside still holds the names that precedence gives it. */
function claimsOf(
  { subgraphSet, composition }: Choice,
  lastGood: SubgraphSet,
  updates: ReadonlyMap<string, SubgraphUpdate>,
): NameRecord | undefined {
  if (!composition.supergraph) return undefined;
  const all = lastGood.with([...subgraphsOf(updates.values()), ...subgraphSet.subgraphs.values()]);
  const setAside = [...all.subgraphs.keys()].filter(
    (name) => !subgraphSet.subgraphs.has(name) && updates.get(name)?.kind !== 'removed',
  );
  if (setAside.length === 0) return undefined;
  const claims = all.rules.composer.claimNames(all.definitions(), setAside);
  return Object.keys(claims.names).length > 0 ? claims : undefined;
}
