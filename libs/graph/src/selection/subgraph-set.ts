import { hashOf, messageOf } from '../../../common/src/index.js';
import {
  contestedNames,
  type Composition,
  type NameRecord,
  type Precedent,
  type SubgraphDefinition,
} from '../../../composer/src/index.js';
import { diagnosticFor } from '../model/diagnostics.js';
import { byName, type SubgraphState, type SubgraphStates } from '../model/subgraph-state.js';
import type { CompositionRules, Translation } from './composition-rules.js';

/** Everything that decides a graph: its subgraphs, the rules, and who owns which name. Immutable. */
export class SubgraphSet {
  /** In order of precedence. */
  readonly subgraphs: SubgraphStates;

  constructor(
    subgraphs: Iterable<SubgraphState>,
    readonly rules: CompositionRules,
    readonly precedent: Precedent = {},
  ) {
    this.subgraphs = byName([...subgraphs].sort(rules.byPrecedence));
  }

  /** Undefined until a composition has given out names. */
  get record(): NameRecord | undefined {
    return this.precedent.record;
  }

  /** Sets with the same id give the same schema. */
  get id(): string {
    const contested = this.record ? contestedNames(this.record) : [];
    return hashOf([this.rules.hash, this.translations().map(({ hash }) => hash), ...contested]);
  }

  /** Sets with the same key give the same composition, addresses and diagnostics included. */
  get key(): string {
    const details = this.translations().map(({ definition, diagnostic }) => [
      definition.url,
      diagnostic,
    ]);
    return hashOf([this.id, details, this.precedent, this.rules.options.contextData]);
  }

  /** With these subgraphs added, or in place of their namesakes, whose precedence they inherit. */
  with(subgraphs: readonly SubgraphState[], removed: readonly string[] = []): SubgraphSet {
    const next = new Map(this.subgraphs);
    // A subgraph that joins comes after those already served, however long ago it first published.
    const afterIncumbents = Math.max(...[...next.values()].map(({ since }) => since + 1));
    for (const name of removed) next.delete(name);
    for (const subgraph of subgraphs) {
      const since =
        this.subgraphs.get(subgraph.name)?.since ?? Math.max(subgraph.since, afterIncumbents);
      next.set(subgraph.name, { ...subgraph, since });
    }
    return new SubgraphSet(next.values(), this.rules, this.precedent);
  }

  withPrecedent(precedent: Precedent): SubgraphSet {
    return new SubgraphSet(this.subgraphs.values(), this.rules, precedent);
  }

  definitions(): SubgraphDefinition[] {
    return this.translations().map(({ definition }) => definition);
  }

  async compose(): Promise<Composition> {
    if (this.subgraphs.size === 0) return { diagnostics: [diagnosticFor.nothingToServe()] };
    const errors = this.translations().flatMap(({ diagnostic }) => diagnostic ?? []);
    if (errors.length > 0) return { diagnostics: errors };
    // A bug in the composer is reported like any error, so only the update that hit it is set aside.
    return this.rules.composer
      .compose(this.definitions(), this.precedent)
      .catch((error: unknown) => ({
        diagnostics: [diagnosticFor.composerFailed(messageOf(error))],
      }));
  }

  private translations(): Translation[] {
    return [...this.subgraphs.values()].map((subgraph) => this.rules.translate(subgraph));
  }
}
