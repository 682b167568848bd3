import {
  emptyType,
  isAbstract,
  isRootType,
  namedType,
  unique,
  type Element,
  type TypeKind,
  type TypeModel,
  type Work,
} from '../../../supergraph/src/index.js';
import { listed } from '../report.js';
import { applied, type SourceType } from '../source/source-schema.js';
import {
  describeEach,
  followApollo,
  kindInSupergraph,
  spotOf,
  subgraphsOf,
  type Draft,
  type FieldShare,
  type TypeShare,
} from './draft.js';
import { allRules, mergeElement } from './merge-element.js';
import { mergeField } from './merge-field.js';
import { childShares, mergeInputs } from './merge-inputs.js';
import { isPlain, reportCollision } from './name-types.js';

/** The names of the types that some subgraph takes in, and of those that some subgraph returns. */
interface Usage {
  readonly inputs: Set<string>;
  readonly outputs: Set<string>;
}

export function* mergeTypes(draft: Draft, sharesByName: ReadonlyMap<string, TypeShare[]>): Work {
  const usage = yield* findUsage(draft);
  const hidesNothing = [...draft.members.values()].every(({ schema }) => !schema.ignoresAnything);
  for (const [name, all] of sharesByName) {
    const kind = mergeKind(draft, name, all);
    const shares = all.filter(({ type }) => type.kind === kind || type.interfaceObject);
    const type = mergeElement(draft, emptyType(name, kind), shares, name);
    draft.model.types.set(name, type);
    mergeOutline(draft, type, shares);
    // Apollo keeps types that nothing leads to. Beside a whitelist, that could give hidden ones away.
    if (hidesNothing && shares.every(({ member }) => member.schema.dialect === 'federation'))
      type.pinned = true;
    if (kind === 'enum') mergeValues(draft, type, shares, usage);
    else if (kind === 'input') mergeInputFields(draft, type, shares);
    else yield* mergeFields(draft, type, shares);
    yield;
  }
}

function* findUsage(draft: Draft): Work<Usage> {
  const usage: Usage = { inputs: new Set(), outputs: new Set() };
  for (const member of draft.members.values()) {
    if (![...member.schema.types.values()].some(({ kind }) => kind === 'enum')) continue;
    for (const [type, field] of member.schema.fields()) {
      usage[type.kind === 'input' ? 'inputs' : 'outputs'].add(
        member.typeName(namedType(field.type)),
      );
      for (const argument of field.args)
        usage.inputs.add(member.typeName(namedType(argument.type)));
    }
    yield;
  }
  return usage;
}

function mergeKind(draft: Draft, name: string, shares: readonly TypeShare[]): TypeKind {
  const kind = kindInSupergraph(shares[0]);
  const odd = shares.find((share) => kindInSupergraph(share) !== kind);
  if (odd) {
    const message = `${name} is of different kinds: ${describeEach(shares, kindInSupergraph)}.`;
    draft.report.error(
      'TYPE_KIND_MISMATCH',
      spotOf(odd),
      message,
      'Make them alike, or rename one with RenameTypes.',
    );
  } else if (shares.every(({ type }) => type.interfaceObject)) {
    const message = `${name} is an @interfaceObject, but no subgraph defines the interface.`;
    draft.report.error(
      'INTERFACE_OBJECT_USAGE_ERROR',
      spotOf(shares[0]),
      message,
      'Define the interface, with a @key.',
    );
  } else if (
    !isRootType(name) &&
    shares.every((share) => share.type.extension && !share.type.placeholder && !isPlain(share))
  ) {
    const message = `${name} is extended, but no subgraph defines it.`;
    draft.report.error(
      'EXTENSION_WITH_NO_BASE',
      spotOf(shares[0]),
      message,
      'Add the subgraph that defines it, or define it here.',
    );
  }
  return kind;
}

/** All of a type but its fields and values. */
function mergeOutline(draft: Draft, type: TypeModel, shares: readonly TypeShare[]): void {
  for (const { member, type: own } of shares) {
    const names = (ownNames: readonly string[]): string[] =>
      ownNames
        .filter((name) => !member.schema.types.get(name)?.dropped)
        .map((name) => member.typeName(name));
    type.sources.set(member.name, {
      subgraph: member.name,
      name: own.name,
      possibleTypes: isAbstract(own)
        ? names(member.schema.possibleTypes(own).map(({ name }) => name))
        : undefined,
      interfaceObject: own.interfaceObject || undefined,
    });
    if (own.interfaces.length > 0)
      type.interfaces = unique([...type.interfaces, ...names(own.interfaces)]);
    if (own.members.length > 0) type.members = unique([...type.members, ...names(own.members)]);
    for (const lookup of own.lookups) type.lookups.push(member.lookup(own, lookup));
    if (own.namespace) type.namespace = true;
    if (applied(own, 'oneOf')) type.oneOf = true;
    const url = applied(own, 'specifiedBy')?.args.url;
    if (typeof url === 'string') type.specifiedBy ??= url;
  }
  const access = allRules(shares.map(({ element }) => element.access));
  if (access) draft.typeAccess.set(type.name, access);
  if (
    !draft.options.mergeDescription &&
    shares.every(({ member }) => member.schema.dialect === 'bramble')
  ) {
    type.description =
      unique(shares.flatMap(({ element }) => element.description ?? [])).join('\n\n') || undefined;
  }
}

function* mergeFields(draft: Draft, type: TypeModel, shares: readonly TypeShare[]): Work {
  const sharesByName = childShares(shares, (own: SourceType) => own.fields.values());
  for (const all of sharesByName.values()) {
    const usable = all.every(isUsable) ? all : all.filter(isUsable);
    if (usable.length === 0) continue;
    if (shares.length > 8) yield;
    const name = usable[0].element.publicName;
    if (usable.length === 1 || !isRootType(type.name)) {
      type.fields.set(name, mergeField(draft, type.name, name, usable));
      continue;
    }
    const [winner, ...losers] = rivals(usable);
    type.fields.set(name, mergeField(draft, type.name, name, winner));
    for (const group of losers) {
      const newName = group[0].member.prefixed(
        name,
        (taken) => sharesByName.has(taken) || type.fields.has(taken),
      );
      type.fields.set(newName, mergeField(draft, type.name, newName, group));
      for (const { member } of group)
        member.prefixedRootFields.set(`${type.name}.${name}`, newName);
      const holder = `a root field of "${winner[0].member.name}"`;
      reportCollision(draft, spotOf(group[0]), { name, newName, holder });
    }
  }
}

function isUsable({ member, element }: FieldShare): boolean {
  return !member.schema.typeOf(element.type)?.dropped;
}

/** A plain subgraph's root field merges with no other. The groups come in order of seniority. */
function rivals(shares: readonly FieldShare[]): FieldShare[][] {
  const merging = shares.filter((share) => !isPlain(share));
  return shares.flatMap((share) =>
    isPlain(share) ? [[share]] : share === merging[0] ? [merging] : [],
  );
}

function mergeInputFields(draft: Draft, type: TypeModel, shares: readonly TypeShare[]): void {
  const owner = { coordinate: type.name, what: 'input field' } as const;
  for (const merged of mergeInputs(draft, shares, (own) => own.fields.values(), owner)) {
    const sources = merged.shares.map(({ member, element }) => ({
      subgraph: member.name,
      name: element.name,
      type: member.reference(element.type),
      sentDefaults:
        merged.input.defaultValue !== undefined && element.defaultValue === undefined
          ? [merged.input.name]
          : undefined,
    }));
    type.fields.set(merged.input.name, Object.assign(merged.input, { args: [], sources }));
  }
  if ([...type.fields.values()].every(({ sources }) => sources.length < shares.length)) {
    const message = `The input ${type.name} has no field that all of ${listed(subgraphsOf(shares))} define.`;
    draft.report.error(
      'EMPTY_MERGED_INPUT_TYPE',
      spotOf(shares.at(-1)!),
      message,
      'Make them alike, or rename one.',
    );
  }
}

/** An enum that is taken in keeps the values that all know; one that is only returned keeps all. */
function mergeValues(
  draft: Draft,
  type: TypeModel,
  shares: readonly TypeShare[],
  usage: Usage,
): void {
  const isInput = usage.inputs.has(type.name);
  const mustMatch = isInput && usage.outputs.has(type.name) && followApollo(shares);
  const sharesByName = childShares(shares, (own) => own.values);
  for (const [name, having] of sharesByName) {
    const value = mergeElement<Element>(draft, { name }, having, `${type.name}.${name}`);
    type.values.push(value);
    if (!isInput || having.length === shares.length || value.hidden) continue;
    value.hidden = true;
    if (!mustMatch) continue;
    const message = `${type.name} is both an input and an output, but only ${listed(subgraphsOf(having))} knows the value ${name}.`;
    draft.report.error(
      'ENUM_VALUE_MISMATCH',
      spotOf(having[0]),
      message,
      'Add it everywhere, or mark it @inaccessible.',
    );
  }
  if (isInput && [...sharesByName.values()].every((having) => having.length < shares.length)) {
    const message = `The enum ${type.name} has no value that all of ${listed(subgraphsOf(shares))} define.`;
    draft.report.error(
      'EMPTY_MERGED_ENUM_TYPE',
      spotOf(shares.at(-1)!),
      message,
      'Make them alike, or rename one.',
    );
  }
}
