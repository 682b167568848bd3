import { append, getOrCreate, isRootType } from '../../../supergraph/src/index.js';
import type { CompositionContext } from '../context/composition-context.js';
import type { SubgraphNames } from '../context/subgraph-names.js';
import { EMPTY_RECORD, entryOf, type NameEntry, type NameRecord } from '../name-record.js';
import { listed, type SourceLocation } from '../report.js';

/** Elements of one or more subgraphs that are one element, and ask for a name. */
export interface Claim {
  readonly name: string;
  /** In order of precedence. */
  readonly owners: readonly SubgraphNames[];
  /** Those whose element is as it was. Of two claims that shared a name, theirs keeps it. */
  readonly unchanged?: readonly SubgraphNames[];
  /** `FieldOwners` or `@override` gives it the name, whoever has that. */
  readonly insists?: boolean;
  /** Each owner's own name for its element. Empty where only a file has the element. */
  readonly ownNames: readonly string[];
  /** What is recorded beside its owners. */
  readonly details: Pick<NameEntry, 'merges' | 'shapes' | 'resolvedBy'>;
  /** Whether it may have a name that is reserved for others. */
  mayTake(entry: NameEntry): boolean;
  locate(): SourceLocation;
}

/** The names that must differ from each other: those of types, or of one type's fields. */
export interface Scope {
  /** What makes a name a coordinate: nothing, or the type's name and a dot. */
  readonly qualifier: string;
  /** Grows as names are given out. */
  readonly taken: Set<string>;
  /** The name that a subgraph's element asks for, by its own name. */
  nameAskedBy(subgraph: SubgraphNames, ownName: string): string | undefined;
}

/** Gives out public names, so that each stays with the owner that the last composition recorded. */
export class NameLedger {
  private readonly previous: NameRecord;
  private readonly next = new Map<string, NameEntry>();
  /** By subgraph: from the coordinate that it asked for, to the one that it got. */
  private readonly previousByRequest = new Map<string, Map<string, string>>();
  /** By subgraph: the coordinates that it asks for now. */
  private readonly requests = new Map<string, Set<string>>();
  private readonly givenUp = new Set<string>();
  private readonly previousByQualifier = new Map<string, [string, NameEntry][]>();

  constructor(private readonly context: CompositionContext) {
    this.previous = context.precedent.record ?? EMPTY_RECORD;
    for (const [coordinate, entry] of Object.entries(this.previous.names)) {
      const { owners, requested = coordinate } = entry;
      for (const owner of owners)
        getOrCreate(this.previousByRequest, owner, () => new Map()).set(requested, coordinate);
      const qualifier = coordinate.slice(0, coordinate.indexOf('.') + 1);
      append(this.previousByQualifier, qualifier, [coordinate, entry]);
    }
  }

  entry(coordinate: string): NameEntry | undefined {
    return entryOf(this.previous, coordinate);
  }

  /** The coordinate that a subgraph got when it last asked for this one. */
  previousName({ name }: SubgraphNames, requested: string): string | undefined {
    const coordinate = this.previousByRequest.get(name)?.get(requested);
    // No prefixed name has been served where collisions are refused.
    return this.context.options.onConflict === 'error' && coordinate !== requested
      ? undefined
      : coordinate;
  }

  hasFieldsOf(typeName: string): boolean {
    return this.previousByQualifier.has(`${typeName}.`);
  }

  /** Whether every owner is here to speak for itself: not removed, set aside or in a rollout. */
  areOwnersPresent({ owners }: NameEntry): boolean {
    const { subgraphs, gatewayFiles } = this.context;
    return owners.every((name) => {
      const definition = subgraphs.get(name)?.schema.definition;
      return definition ? !definition.versions : name === gatewayFiles.name;
    });
  }

  /** Names the claims, which come in order of precedence. */
  allocate<Item extends Claim>(scope: Scope, claims: readonly Item[]): Map<Item, string> {
    const { qualifier, taken } = scope;
    const names = new Map<Item, string>();
    const unnamed = (): Item[] => claims.filter((claim) => !names.has(claim));
    const give = (claim: Item, name: string | undefined): void => {
      if (name === undefined || taken.has(name)) return;
      names.set(claim, name);
      taken.add(name);
    };
    for (const { name, owners } of claims) {
      const coordinate = qualifier + name;
      for (const owner of owners)
        getOrCreate(this.requests, owner.name, () => new Set()).add(coordinate);
    }

    this.findGivenUp(scope);
    for (const claim of claims) if (claim.insists) give(claim, claim.name);
    for (const claim of unnamed())
      give(claim, this.recordedName(scope, claim, claim.unchanged ?? []));
    for (const claim of unnamed()) give(claim, this.recordedName(scope, claim, claim.owners));
    for (const claim of unnamed())
      if (!this.isReserved(scope, claim.name, claim)) give(claim, claim.name);
    for (const claim of unnamed()) {
      const isFree = (name: string): boolean => !taken.has(name) && !this.isReserved(scope, name);
      give(claim, prefixed(claim.owners[0], claim.name, isFree));
    }

    for (const [claim, name] of names) this.note(qualifier, claim, name);
    for (const [claim, name] of names)
      if (name !== claim.name) this.reportCollision(scope, claim, name);
    return names;
  }

  /** Says which owners of a field resolve it, once the fields are merged. */
  noteResolvers(coordinate: string, resolvers: readonly string[]): void {
    const entry = this.next.get(coordinate);
    const resolvedBy = entry?.owners.filter((owner) => resolvers.includes(owner)) ?? [];
    if (resolvedBy.length > 0 && resolvedBy.length < entry!.owners.length)
      this.next.set(coordinate, { ...entry!, resolvedBy });
  }

  /** What was given out, and the earlier names that stay reserved. */
  entries(): NameRecord['names'] {
    const entries = new Map(this.next);
    const unserved = Object.entries(this.previous.names).filter(([name]) => !entries.has(name));
    // Types come first, since a field's name goes with its type's.
    for (const [coordinate, entry] of unserved.sort(byCoordinate)) {
      const typeName = typeNameOf(coordinate);
      const hasType = typeName === coordinate || isRootType(typeName) || entries.has(typeName);
      if (hasType && this.staysReserved(coordinate, entry))
        entries.set(coordinate, { ...entry, reserved: true });
    }
    return Object.fromEntries([...entries].sort(byCoordinate));
  }

  private recordedName(
    scope: Scope,
    { name }: Claim,
    owners: readonly SubgraphNames[],
  ): string | undefined {
    const { qualifier } = scope;
    const recorded = owners
      .map((owner) => this.previousName(owner, qualifier + name))
      .filter((one) => one !== undefined);
    if (recorded.length === 0) return undefined;
    const asksAgain = recorded.includes(qualifier + name) || this.givenUp.has(qualifier + name);
    return asksAgain && !scope.taken.has(name) ? name : recorded[0].slice(qualifier.length);
  }

  private isReserved(scope: Scope, name: string, claim?: Claim): boolean {
    const coordinate = scope.qualifier + name;
    const entry = this.entry(coordinate);
    return entry !== undefined && this.staysReserved(coordinate, entry) && !claim?.mayTake(entry);
  }

  /** Roles name fields, so a field's name stays reserved even when its owner drops it. */
  private staysReserved(coordinate: string, entry: NameEntry): boolean {
    const { owners, requested = coordinate } = entry;
    const hasAnotherName = (owner: string): boolean => this.asksFor(owner, requested);
    if (owners.every(hasAnotherName) || this.givenUp.has(coordinate)) return false;
    return coordinate.includes('.') || !this.areOwnersPresent(entry);
  }

  private asksFor(subgraph: string, coordinate: string): boolean {
    return this.requests.get(subgraph)?.has(coordinate) === true;
  }

  /** An owner gives a name up by renaming the element that had it. */
  private findGivenUp(scope: Scope): void {
    const { qualifier } = scope;
    for (const [coordinate, entry] of this.previousByQualifier.get(qualifier) ?? []) {
      const { owners, ownNames, requested = coordinate } = entry;
      const name = requested.slice(qualifier.length);
      const hasRenamed = (owner: string, index: number): boolean => {
        const subgraph = this.context.subgraphs.get(owner);
        if (!subgraph || this.asksFor(owner, requested)) return false;
        return (scope.nameAskedBy(subgraph, ownNames?.[index] ?? name) ?? name) !== name;
      };
      if (owners.every(hasRenamed) && this.areOwnersPresent(entry)) this.givenUp.add(coordinate);
    }
  }

  private note(qualifier: string, claim: Claim, name: string): void {
    this.next.set(qualifier + name, {
      owners: claim.owners.map((owner) => owner.name),
      ...(name !== claim.name && { requested: qualifier + claim.name }),
      ...(claim.ownNames.some((own) => own !== claim.name) && { ownNames: claim.ownNames }),
      ...claim.details,
    });
  }

  private reportCollision(scope: Scope, claim: Claim, newName: string): void {
    const { options, report } = this.context;
    const coordinate = scope.qualifier + claim.name;
    const owned = this.next.get(coordinate);
    const free = `run \`nest-federation names free ${coordinate}\``;
    let cause = `"${claim.name}" was taken when it was first served`;
    let remedy = `To serve it as "${claim.name}", ${free}.`;
    if (owned ?? scope.taken.has(claim.name)) {
      const what = !scope.qualifier
        ? 'a different type in'
        : isRootField(coordinate)
          ? 'a root field of'
          : 'a field of';
      cause = `"${claim.name}" is already the name of ${owned ? `${what} ${listed(owned.owners)}` : 'a root type'}`;
      remedy = 'Give it a name of its own with RenameTypes or RenameFields, or ignore it.';
    } else if (this.isReserved(scope, claim.name)) {
      cause = `"${claim.name}" is reserved for ${listed(this.entry(coordinate)!.owners)}`;
      remedy = `Give it a name of its own, or ${free}.`;
    }
    if (options.onConflict === 'error') {
      report.error('NAME_COLLISION', claim.locate(), `${cause}.`, remedy);
    } else {
      const message = `${cause}, so this one is served as "${newName}".`;
      report.warning('NAME_COLLISION', claim.locate(), message, remedy);
    }
  }
}

/** A name for a hidden element. It is given last, so that it takes nothing from an exposed one. */
export function privateName(taken: Set<string>, owner: SubgraphNames, name: string): string {
  const given = taken.has(name)
    ? prefixed(owner, `hidden_${name}`, (one) => !taken.has(one))
    : name;
  taken.add(given);
  return given;
}

/** `<schema>_<name>`, lengthened until it is free. */
function prefixed(owner: SubgraphNames, name: string, isFree: (name: string) => boolean): string {
  let candidate = owner.prefix + name;
  while (!isFree(candidate)) candidate += '_';
  return candidate;
}

function typeNameOf(coordinate: string): string {
  return coordinate.split('.', 1)[0];
}

function isRootField(coordinate: string): boolean {
  return isRootType(typeNameOf(coordinate));
}

function byCoordinate([left]: [string, unknown], [right]: [string, unknown]): number {
  return left < right ? -1 : 1;
}
