import type { Diagnostic } from '../../../composer/src/index.js';
import type { FederationState, SchemaDefinition } from '../../../registry/src/index.js';
import type { Supergraph } from '../../../supergraph/src/index.js';
import type { Lineup } from '../graph/index.js';
import { byName, createMember, type Offer, offerOf } from '../graph/member.js';
import { describeChoice } from '../graph/selection/describe-choice.js';
import { type Choice, LineupSelector } from '../graph/selection/lineup-selector.js';
import { errorsOf } from '../graph/selection/select-changes.js';
import type { GraphStatus } from '../graph/served-graph.js';
import { offersOf } from '../graph/sources/registry-source.js';

/** What would be served if one service's publication were different. */
export interface Trial {
  /** Empty when gateways would take the change. */
  readonly errors: readonly Diagnostic[];
  readonly warnings: readonly Diagnostic[];
  /** Undefined when nothing would be left, or nothing composes. */
  readonly supergraph: Supergraph | undefined;
}

/** Extension documents may be left out, to keep those that the service has published. */
export type Candidate = Omit<SchemaDefinition, 'extensionDocuments'> & Partial<SchemaDefinition>;

/** A federation at one moment, chosen by the gateway's own rules, on which changes can be tried. */
export class GraphReview {
  private constructor(
    readonly state: FederationState,
    private readonly offers: ReadonlyMap<string, Offer>,
    private readonly choice: Choice,
    private readonly selector: LineupSelector,
  ) {}

  static async of(
    state: FederationState,
    lastGood: Lineup,
    selector = new LineupSelector(),
  ): Promise<GraphReview> {
    const isPublished = ({ name }: Offer): boolean =>
      (lastGood.members.get(name)?.source ?? 'registry') === 'registry';
    const offers = byName(offersOf(state).filter(isPublished));
    selector.nextRound();
    return new GraphReview(state, offers, await selector.choose(lastGood, offers), selector);
  }

  get lineup(): Lineup {
    return this.choice.lineup;
  }

  get supergraph(): Supergraph | undefined {
    return this.choice.composition.supergraph;
  }

  get status(): GraphStatus {
    const unpublished = [...this.lineup.members.values()]
      .filter(({ source }) => source !== 'registry')
      .map(offerOf);
    return describeChoice(this.choice, byName([...this.offers.values(), ...unpublished]));
  }

  /** The review of a later state, with this one's graph as the last good set. */
  next(state: FederationState): Promise<GraphReview> {
    return GraphReview.of(state, this.lineup, this.selector);
  }

  /** Fills in what a candidate leaves out. Dropping a whitelist must never happen by omission. */
  complete(candidate: Candidate): SchemaDefinition {
    const { name } = candidate;
    const published = this.state.services.find((service) => service.name === name);
    const current = (published ?? this.lineup.members.get(name))?.versions[0];
    const extensions = candidate.extensionDocuments ? candidate : current;
    return {
      ...candidate,
      url: candidate.url ?? current?.url,
      extensionDocuments: extensions?.extensionDocuments ?? [],
      extensionNames: extensions?.extensionNames,
    };
  }

  /** `path` is the file that diagnostics point into. */
  tryDefinition(definition: SchemaDefinition, path?: string): Promise<Trial> {
    const { name } = definition;
    const source = this.lineup.members.get(name)?.source ?? 'registry';
    const since = this.state.services.find((service) => service.name === name)?.since ?? Date.now();
    return this.try(offerOf(createMember(name, source, [{ ...definition, path }], since)));
  }

  async tryRemoval(name: string): Promise<Trial> {
    const isLast = [...this.lineup.members.keys()].every((member) => member === name);
    if (isLast) return { errors: [], warnings: [], supergraph: undefined };
    return this.try({ kind: 'removed', name, source: 'registry' });
  }

  private async try(offer: Offer): Promise<Trial> {
    const offers = new Map(this.offers).set(offer.name, offer);
    const { composition, errorsByRejected } = await this.selector.choose(this.lineup, offers);
    // When nothing composes, the errors are those of every service that is set aside.
    const errors = errorsOf(composition);
    const own = errors.filter(({ subgraph }) => subgraph === offer.name);
    return {
      errors: errorsByRejected.get(offer.name) ?? (own.length > 0 ? own : errors),
      warnings: composition.diagnostics.filter(
        ({ severity, subgraph }) => severity === 'warning' && subgraph === offer.name,
      ),
      supergraph: composition.supergraph,
    };
  }
}
