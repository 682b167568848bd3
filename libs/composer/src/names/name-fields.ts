import { append, groupBy, isRootType, unique, type Work } from '../../../supergraph/src/index.js';
import {
  isFieldShown,
  isPlain,
  locationOf,
  resolves,
  type CompositionContext,
  type SubgraphField,
} from '../context/composition-context.js';
import type { SubgraphNames } from '../context/subgraph-names.js';
import type { NameEntry } from '../name-record.js';
import type { SourceLocation } from '../report.js';
import { applied, fieldKnownAs } from '../source/source-schema.js';
import { extendedTypeName, resolveReference, targetOf } from './file-references.js';
import { privateName, type Claim, type NameLedger, type Scope } from './name-ledger.js';

/** A field of a subgraph's schema, or one that its extension files add. */
interface FieldDefinition extends SubgraphField {
  /** Set for a field of a file. */
  readonly location?: SourceLocation;
}

/** The fields of one or more subgraphs that are one field of the supergraph. */
type FieldGroup = readonly FieldDefinition[];

/** Names the root fields, and the fields of each type that files add to or that has hidden ones. */
export function* nameFields(context: CompositionContext, ledger: NameLedger): Work {
  const addedByType = findAddedFields(context);
  for (const typeName of unique([...context.definitionsByType.keys(), ...addedByType.keys()])) {
    const definitions = context.definitionsByType.get(typeName) ?? [];
    const added = addedByType.get(typeName) ?? [];
    const needsNaming =
      isRootType(typeName) ||
      added.length > 0 ||
      ledger.hasFieldsOf(typeName) ||
      definitions.some(({ subgraph }) => subgraph.neededFields.size > 0);
    if (!needsNaming) continue;
    const native = definitions.flatMap(({ subgraph, type }) =>
      [...type.fields.values()]
        .filter((element) => subgraph.keeps(type, element))
        .map((element) => ({ subgraph, type, element })),
    );
    new FieldNaming(context, ledger, typeName).name(native, added);
    yield;
  }
}

/** The gateway's own files replace whatever has the name, so their fields compete with none. */
function findAddedFields(context: CompositionContext): Map<string, FieldDefinition[]> {
  const addedByType = new Map<string, FieldDefinition[]>();
  for (const subgraph of context.subgraphs.values()) {
    for (const extension of subgraph.schema.extensions) {
      const typeName = extendedTypeName(context, subgraph, extension);
      for (const element of typeName === undefined ? [] : extension.added) {
        const type = extension.base ?? extension.written;
        append(addedByType, typeName!, {
          subgraph,
          type,
          element,
          location: extension.locate(element),
        });
      }
    }
  }
  return addedByType;
}

/** Names the fields of one type. */
class FieldNaming {
  private readonly isRoot: boolean;
  private readonly precedence: readonly SubgraphNames[];

  constructor(
    private readonly context: CompositionContext,
    private readonly ledger: NameLedger,
    private readonly typeName: string,
  ) {
    this.isRoot = isRootType(typeName);
    this.precedence = [...context.subgraphs.values()];
  }

  name(native: FieldGroup, added: FieldGroup): void {
    const taken = new Set<string>();
    const claims: (Claim & { group: FieldGroup })[] = [];
    const hidden: FieldGroup[] = [];
    for (const [name, namesakes] of groupBy(
      [...native, ...added],
      ({ element }) => element.publicName,
    )) {
      const groups = this.groupsOf(namesakes);
      const exposed = groups.filter(isExposed);
      hidden.push(...groups.filter((group) => !exposed.includes(group)));
      if (this.needsRecord(name, exposed)) {
        for (const group of this.contenders(name, exposed))
          claims.push({ ...this.claimOf(name, group, exposed), group });
      } else if (exposed.length > 0) {
        taken.add(name);
      }
    }
    const definitions = this.context.definitionsByType.get(this.typeName);
    const scope: Scope = {
      qualifier: `${this.typeName}.`,
      taken,
      nameAskedBy: (subgraph, ownName) =>
        definitions?.find((one) => one.subgraph === subgraph)?.type.fields.get(ownName)?.publicName,
    };
    for (const [{ group }, name] of this.ledger.allocate(scope, claims)) setName(group, name);
    for (const group of hidden) {
      setName(group, privateName(taken, group[0].subgraph, group[0].element.publicName));
    }
  }

  /** Any other field of a type simply belongs to that type's owners. */
  private needsRecord(name: string, exposed: readonly FieldGroup[]): boolean {
    return (
      this.isRoot ||
      exposed.some(isAdded) ||
      this.ledger.entry(this.coordinate(name)) !== undefined ||
      exposed
        .flat()
        .some(({ subgraph }) => this.ledger.previousName(subgraph, this.coordinate(name)))
    );
  }

  private groupsOf(namesakes: FieldGroup): FieldGroup[] {
    if (namesakes.length === 1) return [namesakes];
    const isShown = ({ subgraph, type, element }: SubgraphField): boolean =>
      subgraph.shows(type, element);
    const isResolved = namesakes.some(
      (one) =>
        resolves(one) && isShown(one) && one.subgraph.exposedTypes.has(one.type) && !one.location,
    );
    const overridden = namesakes.map(({ element }) => element.override?.from);
    const keyOf = (field: FieldDefinition): unknown => {
      if (field.location) return this.isRoot ? field.subgraph : this.delegationKey(field);
      if (this.isRoot) return this.rootGroupKey(field, overridden);
      // A key must be one field in all subgraphs. Any other hidden field is its subgraph's alone.
      const isShared = isShown(field) || field.element.external || field.element.isInKey;
      return isShared || !isResolved ? 'merged' : field;
    };
    // Of two files of one subgraph that add a field, the later one counts.
    const fields = namesakes.filter(
      (field, index) =>
        !field.location ||
        !namesakes.slice(index + 1).some((one) => one.subgraph === field.subgraph),
    );
    return [...groupBy(fields, keyOf).values()];
  }

  /** A root field that is served with a prefix keeps it, even beside one that it could merge with. */
  private rootGroupKey(
    field: FieldDefinition,
    overridden: readonly (string | undefined)[],
  ): unknown {
    const { subgraph, element } = field;
    if (element.override ?? overridden.includes(subgraph.name)) return 'merged';
    if (isPlain(field)) return field;
    const coordinate = this.coordinate(element.publicName);
    const previous = this.ledger.previousName(subgraph, coordinate) ?? coordinate;
    return previous === coordinate ? 'merged' : previous;
  }

  /** Equal for two files' fields that no client could tell apart. */
  private delegationKey({ subgraph, element }: FieldDefinition): string {
    const target = targetOf(this.context, subgraph, element);
    const inputs = [element, ...element.args].map((one) => [
      one.name,
      resolveReference(this.context, one.type, subgraph, target),
      [one.defaultValue, one.inaccessible, one.profiles, one.access],
    ]);
    return JSON.stringify([target?.name, applied(element, 'delegate')!.args.path, inputs]);
  }

  /** In the order in which a free name goes to them. A file's field that wins outright replaces a schema's. */
  private contenders(name: string, exposed: readonly FieldGroup[]): FieldGroup[] {
    if (exposed.length < 2) return [...exposed];
    const rankOf = ([{ subgraph }]: FieldGroup): number => this.precedence.indexOf(subgraph);
    const ordered = exposed.toSorted((left, right) => rankOf(left) - rankOf(right));
    if (this.isRoot) return ordered;
    const native = ordered.find((group) => !isAdded(group));
    const added = ordered.filter(isAdded);
    if (this.context.precedent.isUpgrade) added.reverse();
    if (!native) return added;
    if (!native.some(resolves)) return [[...added[0], ...native], ...added.slice(1)];

    const entry = this.ledger.entry(this.coordinate(name));
    const owns = (owners: readonly string[] | undefined, group: FieldGroup): boolean =>
      group.some(({ subgraph }) => owners?.includes(subgraph.name));
    const wasServed = owns(this.ledger.entry(this.typeName)?.owners, native);
    const winsNew =
      !entry && !wasServed && (this.context.precedent.isUpgrade || ordered[0] !== native);
    const replacing =
      added.find((group) => this.isGivenBySetting(name, group)) ??
      added.find((group) => owns(entry?.resolvedBy, group) && owns(entry?.owners, native)) ??
      (winsNew ? added[0] : undefined);
    if (!replacing || this.isGivenBySetting(name, native)) return [native, ...added];
    this.reportReplacement(replacing[0], native);
    return [[...replacing, ...native], ...added.filter((group) => group !== replacing)];
  }

  private claimOf(name: string, group: FieldGroup, rivals: readonly FieldGroup[]): Claim {
    const merges = group.every((field) => !field.location) && !group.every(isPlain);
    const resolvers = isAdded(group) ? group.filter(({ location }) => location) : group;
    const owners = unique(group.map(({ subgraph }) => subgraph));
    const holders = [
      ...(this.ledger.entry(this.coordinate(name))?.owners ?? []),
      ...rivals.flatMap((rival) => (rival === group ? [] : rival.map((one) => one.subgraph.name))),
    ];
    const takesDropped = (entry: NameEntry): boolean =>
      (merges && entry.merges === true) ||
      (!this.isRoot && !isAdded(group)) ||
      this.context.options.onConflict === 'error';
    return {
      name,
      owners,
      ownNames: owners.map((owner) => ownNameOf(group.find(({ subgraph }) => subgraph === owner)!)),
      unchanged: resolvers.map(({ subgraph }) => subgraph),
      insists:
        this.isGivenBySetting(name, resolvers) ||
        group.some(({ element }) => element.override && holders.includes(element.override.from)),
      details: {
        ...(merges && { merges }),
        ...(resolvers !== group &&
          resolvers.length < group.length && {
            resolvedBy: resolvers.map((one) => one.subgraph.name),
          }),
      },
      mayTake: (entry) => this.ledger.areOwnersPresent(entry) && takesDropped(entry),
      locate: () => group[0].location ?? locationOf(group[0]),
    };
  }

  private isGivenBySetting(name: string, group: FieldGroup): boolean {
    const owner = this.context.options.fieldOwners?.[this.coordinate(name)];
    return group.some(({ subgraph }) => subgraph.name === owner);
  }

  private reportReplacement(field: FieldDefinition, replaced: FieldGroup): void {
    const coordinate = this.coordinate(field.element.name);
    if (this.isGivenBySetting(field.element.name, [field])) return;
    this.context.report.warning(
      'FIELD_REPLACED',
      field.location!,
      `This field replaces the ${coordinate} of "${replaced[0].subgraph.name}".`,
      `Rename it, or confirm that with FieldOwners: { "${coordinate}": "${field.subgraph.name}" }.`,
    );
  }

  private coordinate(name: string): string {
    return `${this.typeName}.${name}`;
  }
}

/** A whitelist entry stands for the root field that has its name. */
function ownNameOf({ type, element, location }: FieldDefinition): string {
  return location ? (fieldKnownAs(type, element.name)?.name ?? '') : element.name;
}

function isAdded(group: FieldGroup): boolean {
  return group[0].location !== undefined;
}

function isExposed(group: FieldGroup): boolean {
  const isShown = isAdded(group) ? !group[0].element.ignored : isFieldShown(group);
  return isShown && !group.some(({ element }) => element.inaccessible);
}

function setName(group: FieldGroup, name: string): void {
  for (const { subgraph, element } of group) {
    if (name !== element.publicName) subgraph.fieldNames.set(element, name);
  }
}
