import { isDeepStrictEqual } from 'node:util';
import { formatDiagnostic, type Diagnostic } from '../../../composer/src/index.js';
import { SettingsError, type GatewaySettings } from '../../../config/src/index.js';
import type { Registry } from '../../../registry/src/index.js';
import { FIRST_READ_MS, type Build, type GraphSupply } from './graph-supply.js';
import { areAllRemoved, type Member, type Members, type Offer } from './member.js';
import { problems } from './problems.js';
import { describeChoice } from './selection/describe-choice.js';
import { LineupSelector, type Choice } from './selection/lineup-selector.js';
import { Lineup } from './selection/lineup.js';
import { errorsOf } from './selection/select-changes.js';
import { ConfiguredSources, type SourceTools } from './sources/configured-sources.js';
import { gatherOffers } from './sources/gather-offers.js';
import { RegistrySource } from './sources/registry-source.js';
import type { SnapshotFile } from './sources/snapshot-file.js';
import { within } from './within.js';

interface FederationParts extends SourceTools {
  readonly registry: Registry;
  readonly local?: Member;
  readonly snapshot?: SnapshotFile;
}

interface Decision {
  readonly choice: Choice;
  readonly offers: ReadonlyMap<string, Offer>;
}

/** Composes what services offer on top of the last good set. */
export class FederationSupply implements GraphSupply {
  private configured: ConfiguredSources;
  private readonly published: RegistrySource;
  private readonly selector = new LineupSelector();
  private served: Lineup | undefined;
  /** A last good set from elsewhere: the snapshot file, or the gateway's other replicas. */
  private inherited: readonly Member[];
  private onChange = (): void => undefined;

  constructor(
    settings: GatewaySettings,
    private readonly parts: FederationParts,
  ) {
    this.configured = new ConfiguredSources(settings, parts);
    this.published = new RegistrySource(parts.registry, settings.federationName);
    this.inherited = (parts.snapshot?.read() ?? []).filter(({ name, source }) =>
      source === 'registry' ? parts.usesRegistry : Object.hasOwn(settings.remoteSchemas, name),
    );
  }

  async load(): Promise<void> {
    await Promise.all([this.configured.load(), this.published.load()]);
  }

  async watch(onChange: () => void): Promise<void> {
    this.onChange = onChange;
    await Promise.all([this.configured.watch(onChange), this.published.watch(onChange)]);
  }

  async build(): Promise<Build> {
    const { configured, served, selector } = this;
    const { settings, rules } = configured;
    selector.nextRound();
    this.inherited = this.published.takeShared() ?? this.inherited;

    let decision = await this.decide(configured, new Lineup(this.lastGoodMembers(), rules));
    if (served && this.inherited.length > 0 && this.objectionsTo(decision).length > 0) {
      decision = await this.decide(configured, new Lineup(served.members.values(), rules));
    }
    // Only an edit to an extension file can be to blame now: go on without it.
    const objections = this.objectionsTo(decision);
    if (served && objections.length > 0) decision = await this.decide(configured, served);
    selector.endRound(decision.choice.composition);
    const isEmptied = served && areAllRemoved(served.members, decision.offers);
    return { settings, isEmptied, ...this.describe(decision, objections) };
  }

  markServed({ composed }: Build): void {
    this.served = composed?.lineup;
    this.inherited = [];
    const members: Members = this.served?.members ?? new Map();
    if (this.published.offers) this.published.share(members);
    this.parts.snapshot?.save(members.values());
  }

  async reconfigure(settings: GatewaySettings): Promise<void> {
    const next = new ConfiguredSources(settings, this.parts);
    try {
      await within(FIRST_READ_MS, next.watch(this.onChange));
      const lastGood = new Lineup(this.served?.members.values() ?? [], next.rules);
      const objections = this.objectionsTo(await this.decide(next, lastGood));
      if (objections.length > 0) throw new SettingsError(objections.map(formatDiagnostic));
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

  /** What is inherited wins, so that replicas converge; but seniority is never lost. */
  private lastGoodMembers(): Iterable<Member> {
    const members = new Map(this.served?.members);
    const configured = new Map(this.configured.offers.map(({ name, source }) => [name, source]));
    for (const member of this.inherited) {
      if ((configured.get(member.name) ?? 'registry') !== member.source) continue;
      const since = Math.min(member.since, members.get(member.name)?.since ?? Infinity);
      members.set(member.name, { ...member, since });
    }
    return members.values();
  }

  private async decide(configured: ConfiguredSources, lastGood: Lineup): Promise<Decision> {
    const sources = { configured, published: this.published.offers, local: this.parts.local };
    const offers = gatherOffers(sources, lastGood.members);
    return { offers, choice: await this.selector.choose(lastGood, offers) };
  }

  /** Why a decision would be worse than what is being served. */
  private objectionsTo({ choice, offers }: Decision): readonly Diagnostic[] {
    const { served } = this;
    if (!served || areAllRemoved(served.members, offers)) return [];
    const { lineup, composition, errorsByRejected } = choice;
    if (!composition.supergraph) return errorsOf(composition);
    const mayDrop = changesAdmission(served.rules.settings, lineup.rules.settings);
    return [...served.members.values()].flatMap(({ name, source }) => {
      const isRemoved = offers.get(name)?.kind === 'removed';
      // A service taken out of the settings cannot stay: its address and whitelist went with it.
      const isWrong = lineup.members.has(name)
        ? isRemoved && source !== 'registry'
        : !isRemoved && !mayDrop;
      return isWrong ? (errorsByRejected.get(name) ?? []) : [];
    });
  }

  private describe(decision: Decision, objections: readonly Diagnostic[]): Omit<Build, 'settings'> {
    const { lineup, composition } = decision.choice;
    const { services, diagnostics } = describeChoice(decision.choice, decision.offers);
    const { failure, offers: published } = this.published;
    const { rulesProblem, settings } = this.configured;

    const expected = [...Object.keys(settings.remoteSchemas), this.parts.local?.name];
    const isComplete =
      expected.every((name) => name === undefined || lineup.members.has(name)) &&
      (published !== undefined || hasSource(lineup.members, 'registry'));
    // The gateway's own resolvers alone would pass for ready while every service is still to come.
    const isHollow = !isComplete && [...lineup.members.values()].every((m) => m.source === 'local');
    const supergraph = isHollow ? undefined : composition.supergraph;
    return {
      composed: supergraph && { id: lineup.id, supergraph, lineup },
      isComplete,
      services,
      diagnostics: [
        ...(failure === undefined ? [] : [problems.registryUnreachable(failure)]),
        ...(rulesProblem ? [rulesProblem] : []),
        ...objections,
        ...diagnostics,
      ],
    };
  }
}

const hasSource = (members: Members, kind: Member['source']): boolean =>
  [...members.values()].some(({ source }) => source === kind);

/** These settings exist to keep services out, so an edit to them may drop one. */
function changesAdmission(before: GatewaySettings, after: GatewaySettings): boolean {
  return (
    before.registerRootTypes !== after.registerRootTypes ||
    !isDeepStrictEqual(before.allowedHosts, after.allowedHosts)
  );
}
