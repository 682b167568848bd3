import { named } from '../model/subgraph.js';

interface Reference {
  name: string;
}

export interface PublicField extends Reference {
  type: Reference;
  args?: PublicField[];
}

export interface PublicType extends Reference {
  kind: string;
  isOneOf: boolean | null;
  fields: PublicField[] | null;
  inputFields: PublicField[] | null;
  enumValues: Reference[] | null;
  interfaces: Reference[] | null;
  possibleTypes: Reference[] | null;
}

/** One field of the crawl. Under an abstract type, `on` says for which type it is asked. */
export interface Selection {
  name: string;
  alias: string;
  on?: string;
  input?: string | Record<string, string>;
  literal?: string;
  selections?: Selection[];
}

/** All types but a key's are nullable and no lists, so a name says it all. */
export const INTROSPECTION = `{ __schema { types {
  name kind isOneOf
  fields { name type { name } args { name type { name } } }
  inputFields { name type { name } }
  enumValues { name } interfaces { name } possibleTypes { name }
} } }`;

export function typesIn(response: any): PublicType[] {
  const types: PublicType[] = response.data?.__schema.types ?? [];
  return types.filter(({ name }) => !/^(__.*|String|ID|Boolean|Int|Float)$/.test(name));
}

/** Asks for every field of every type, and for the leaves of each object on every way to it. */
export function crawl(
  types: PublicType[],
  typeName = 'Query',
  seen = new Set<string>(),
): Selection[] {
  const type = named(types, typeName)!;
  const isRepeat = seen.has(typeName);
  seen.add(typeName);
  const select = (field: PublicField, on?: string): Selection[] => {
    const { name } = field;
    const alias = on ? `${on}_${name}` : name;
    const selection = { name, alias, on, ...inputFor(types, field.args?.[0]) };
    const result = named(types, field.type.name);
    if (!result?.fields && !result?.possibleTypes) return [selection];
    return isRepeat ? [] : [{ ...selection, selections: crawl(types, result.name, seen) }];
  };
  return [
    { name: '__typename', alias: '__typename' },
    ...(type.fields ?? []).flatMap((field) => select(field)),
    ...(type.possibleTypes ?? []).flatMap(({ name }) =>
      named(types, name)!.fields!.flatMap((field) => select(field, name)),
    ),
  ];
}

export function printSelections(selections: Selection[]): string {
  const texts = selections.map(({ name, alias, on, literal, selections: below }) => {
    const call = literal ? `${name}(input: ${literal})` : name;
    const text = below ? `${call} ${printSelections(below)}` : call;
    return on ? `... on ${on} { ${alias}: ${text} }` : text;
  });
  return `{ ${texts.join(' ')} }`;
}

function inputFor(types: PublicType[], argument?: PublicField): Partial<Selection> {
  if (!argument) return {};
  const type = named(types, argument.type.name);
  const [value, field] = [type?.enumValues?.at(-1)?.name, type?.inputFields?.at(-1)?.name];
  if (value) return { input: value, literal: value };
  if (field) return { input: { [field]: 'x' }, literal: `{ ${field}: "x" }` };
  return { input: 'x', literal: '"x"' };
}
