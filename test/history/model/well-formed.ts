import {
  INTERFACE_FIELD,
  SHARED_ROOT,
  isAbstract,
  isGuard,
  isHidden,
  isIgnored,
  isRoot,
  isText,
  named,
  same,
  wanted,
} from './subgraph.js';
import type { Element, Field, Subgraph, Type } from './subgraph.js';

export const areDistinct = (names: unknown[]) => new Set(names).size === names.length;
export const isOpen = (element: Element) =>
  !isHidden(element) && !element.effects.includes('staff');
const isBare = ({ effects, rename }: Element) => effects.length === 0 && !rename;

/** Whether a subgraph is valid by itself, and keeps to the forms that the model covers. */
export function isWellFormed(subgraph: Subgraph): boolean {
  const { types, delegates, rules, dialect } = subgraph;
  return (
    types[0]?.name === 'Query' &&
    isBare(types[0]) &&
    // With no entity there is no `@stitch`, and the subgraph would be a plain one.
    (dialect !== 'stitching' || types.some(({ kind }) => kind === 'entity')) &&
    areWellNamed(types) &&
    areDistinct(delegates.map(({ name }) => name)) &&
    areDistinct(rules.map(({ type, field }) => `${type}.${field}`)) &&
    types.every(
      (type) =>
        isSoundType(subgraph, type) &&
        areWellNamed(type.fields) &&
        type.fields.every((field) => isSoundField(subgraph, type, field)),
    )
  );
}

/** Whether two versions differ only in ways for which the docs say what a rollout serves. */
export function canRunTogether(older: Subgraph, newer: Subgraph): boolean {
  const agree = <T extends { name: string }>(olds: T[], news: T[], essence: (item: T) => unknown) =>
    olds.every((item) => same(essence(item), essence(named(news, item.name) ?? item)));
  const lacking = (one: Subgraph, other: Subgraph) =>
    one.types.filter(({ name }) => !named(other.types, name)).map(wanted);
  return (
    agree(older.delegates, newer.delegates, (delegate) => ({ ...delegate, effects: [] })) &&
    agree(older.types, newer.types, ({ kind, members, oneOf }) => [kind, members, oneOf]) &&
    areDistinct([...older.types.map(wanted), ...lacking(newer, older)]) &&
    older.types.every(({ name, fields }) =>
      agree(fields, named(newer.types, name)?.fields ?? [], (field) => [
        field.type,
        field.argument,
        field.requires,
        field.rename,
      ]),
    )
  );
}

function areWellNamed(elements: Element[]): boolean {
  const shown = elements.filter((element) => !isIgnored(element));
  return (
    areDistinct(elements.map(({ name }) => name)) &&
    areDistinct(shown.map(wanted)) &&
    shown.every(({ name, rename }) => rename !== name) &&
    elements.filter(isIgnored).every(({ rename }) => !rename)
  );
}

function isSoundType({ types, dialect }: Subgraph, type: Type): boolean {
  const { kind, fields, effects } = type;
  const members = type.members.map((name) => named(types, name));
  const isPlainObject = (member?: Type) =>
    member?.kind === 'object' && !isRoot(member) && member.effects.length === 0;
  if (isAbstract(type) && !(members.length > 0 && members.every(isPlainObject))) return false;
  const hasOpenLeaf = fields.some((field) => isOpen(field) && isText(field));
  switch (kind) {
    case 'object':
      return isRoot(type) ? fields.length > 0 : hasOpenLeaf && !effects.includes('inaccessible');
    case 'entity':
      return (
        dialect !== 'plain' &&
        fields[0]?.name === 'id' &&
        isBare(fields[0]) &&
        effects.every(isGuard)
      );
    case 'interface': {
      const implemented = named(members[0]!.fields, INTERFACE_FIELD);
      const isKept = !!implemented && isOpen(implemented) && !implemented.rename;
      return isKept && fields.length === 1 && isBare(fields[0]) && effects.length === 0;
    }
    case 'input':
      return hasOpenLeaf && [type, ...fields].every((element) => element.effects.length === 0);
    case 'enum':
      return type.members.length > 0 && effects.every((effect) => effect === 'ignore');
    default:
      return effects.length === 0;
  }
}

function isSoundField({ types, dialect }: Subgraph, parent: Type, field: Field): boolean {
  const [result, argument] = [named(types, field.type), named(types, field.argument)];
  const isBuiltIn = (name?: string) => name === undefined || name === 'String' || name === 'ID';
  const isInput = ['input', 'enum', 'scalar'].includes(argument?.kind ?? '');
  const names = parent.fields.flatMap(({ name, rename }) => [name, rename]);
  const canStandInFile = ![parent, field, result].some(isIgnored);
  return (
    (isBuiltIn(field.type) || (!!result && result.kind !== 'input' && !isRoot(result))) &&
    (isBuiltIn(field.argument) || (isInput && !isIgnored(argument))) &&
    (!field.inFile || canStandInFile) &&
    (field.name !== SHARED_ROOT || (dialect !== 'plain' && isText(field) && !field.rename)) &&
    (field.name === INTERFACE_FIELD || field.rename !== INTERFACE_FIELD) &&
    (field.name === 'id' || field.rename !== 'id') &&
    (field.name === SHARED_ROOT || field.rename !== SHARED_ROOT) &&
    (!field.requires ||
      (dialect === 'federation' && isText(field) && !names.includes(field.requires)))
  );
}
