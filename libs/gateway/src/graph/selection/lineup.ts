import type { Composition, SubgraphDefinition } from '../../../../composer/src/index.js';
import { hashOf } from '../hash.js';
import { byName, type Member, type Members } from '../member.js';
import { messageOf, problems } from '../problems.js';
import type { CompositionRules, Translation } from './composition-rules.js';

/** Everything that decides a graph: its members and the rules they compose by. Immutable. */
export class Lineup {
  /** The senior first. */
  readonly members: Members;

  constructor(
    members: Iterable<Member>,
    readonly rules: CompositionRules,
  ) {
    this.members = byName([...members].sort(rules.bySeniority));
  }

  /** Lineups with the same id give the same schema. */
  get id(): string {
    return hashOf([this.rules.hash, this.translations().map(({ hash }) => hash)]);
  }

  /** Lineups with the same key give the same composition, addresses and problems included. */
  get key(): string {
    const details = this.translations().map(({ definition, problem }) => [definition.url, problem]);
    return hashOf([this.id, details]);
  }

  /** With these members added, or in place of their namesakes, whose seniority they inherit. */
  with(members: readonly Member[], removed: readonly string[] = []): Lineup {
    const next = new Map(this.members);
    // However long ago it first published, a newcomer must not take a name that clients use.
    const afterIncumbents = Math.max(...[...next.values()].map(({ since }) => since + 1));
    for (const name of removed) next.delete(name);
    for (const member of members) {
      const since = this.members.get(member.name)?.since ?? Math.max(member.since, afterIncumbents);
      next.set(member.name, { ...member, since });
    }
    return new Lineup(next.values(), this.rules);
  }

  definitions(): SubgraphDefinition[] {
    return this.translations().map(({ definition }) => definition);
  }

  async compose(): Promise<Composition> {
    if (this.members.size === 0) return { diagnostics: [problems.nothingToServe()] };
    const refusals = this.translations().flatMap(({ problem }) => problem ?? []);
    if (refusals.length > 0) return { diagnostics: refusals };
    // As a diagnostic, even a fault of the composer's costs only the change that set it off.
    return this.rules.composer
      .compose(this.definitions())
      .catch((error: unknown) => ({ diagnostics: [problems.composerFailed(messageOf(error))] }));
  }

  private translations(): Translation[] {
    return [...this.members.values()].map((member) => this.rules.translate(member));
  }
}
