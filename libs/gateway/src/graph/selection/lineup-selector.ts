import type { Composition, Diagnostic } from '../../../../composer/src/index.js';
import { areAllRemoved, type Member, type Offer } from '../member.js';
import { TimeSlice } from '../time-slice.js';
import type { Lineup } from './lineup.js';
import { errorsOf, selectChanges } from './select-changes.js';

export interface Choice {
  readonly lineup: Lineup;
  /** It has no supergraph if nothing composes. */
  readonly composition: Composition;
  /** For offers that were set aside, and members that could not stay. */
  readonly errorsByRejected: ReadonlyMap<string, readonly Diagnostic[]>;
}

/** Applies to the last good lineup as many offers as compose. */
export class LineupSelector {
  /** By lineup key. Kept for one more round, so that what has not changed is not composed again. */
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

  async choose(lastGood: Lineup, offers: ReadonlyMap<string, Offer>): Promise<Choice> {
    // An empty graph does not compose, but that must not keep the last service from going.
    if (areAllRemoved(lastGood.members, offers)) {
      return this.choose(lastGood.with([], [...lastGood.members.keys()]), offers);
    }
    const choice = await this.applyOffers(lastGood, offers);
    if (choice.composition.supergraph) return choice;

    // What was good under other settings, or for another gateway, may not be good here.
    const errors = errorsOf(await this.compose(lastGood));
    const blamed = [...lastGood.members.keys()].filter((name) =>
      errors.some(({ subgraph }) => subgraph === name),
    );
    if (blamed.length === 0) return choice;
    const rest = await this.choose(lastGood.with([], blamed), offers);
    const dropped = blamed
      .filter((name) => !rest.lineup.members.has(name))
      .map((name) => [name, errors.filter(({ subgraph }) => subgraph === name)] as const);
    return { ...rest, errorsByRejected: new Map([...dropped, ...rest.errorsByRejected]) };
  }

  private async applyOffers(lastGood: Lineup, offers: ReadonlyMap<string, Offer>): Promise<Choice> {
    const updates: Member[] = [];
    const removals: string[] = [];
    for (const offer of offers.values()) {
      const served = lastGood.members.get(offer.name);
      if (offer.kind === 'schema' && offer.member.hash !== served?.hash) updates.push(offer.member);
      if (offer.kind === 'removed' && served) removals.push(offer.name);
    }
    updates.sort(lastGood.rules.bySeniority);

    const lineupOf = (changes: ReadonlySet<string>): Lineup =>
      lastGood.with(
        updates.filter(({ name }) => changes.has(name)),
        removals.filter((name) => changes.has(name)),
      );
    const { accepted, composition, errorsByRejected } = await selectChanges(
      [...updates.map(({ name }) => name), ...removals],
      (changes) => this.compose(lineupOf(changes)),
    );
    return { lineup: lineupOf(accepted), composition, errorsByRejected };
  }

  private async compose(lineup: Lineup): Promise<Composition> {
    await this.slice.yieldIfSpent();
    const { key } = lineup;
    const known = this.compositions.get(key) ?? this.earlier.get(key);
    const composition = known ?? (await lineup.compose());
    this.compositions.set(key, composition);
    return composition;
  }
}
