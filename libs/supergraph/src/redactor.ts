import { isEnumType, type GraphQLSchema } from 'graphql';
import type { Call } from './call.js';
import { getOrCreate } from './collections.js';
import type { SupergraphModel, TypeModel } from './model.js';

const MASK = '[hidden]';
const NAME_OR_COORDINATE = /\b([A-Za-z_]\w*)(?:\.([A-Za-z_]\w*))?/g;
/** No word of a language has these in it. */
const IDENTIFIER_SIGNS = /[a-z][A-Z]|[_\d]/;
const NAME_INTRODUCTION = /(["'`‘“$]|\b(field|type|argument|enum|query|mutation|resolver) )$/i;

/** The names that one subgraph uses. */
interface Vocabulary {
  readonly names: ReadonlySet<string>;
  readonly typesByOwnName: ReadonlyMap<string, TypeModel>;
}

/**
 * Takes the names that a public schema does not show out of subgraphs' error messages. A hidden name
 * may also be a plain word, as in "user not found", so that counts only where it is used as a name.
 */
export class Redactor {
  private readonly vocabularies = new Map<string, Vocabulary>();
  private publicNames: ReadonlySet<string> | undefined;

  constructor(
    private readonly model: SupergraphModel,
    private readonly schema: GraphQLSchema,
  ) {}

  readonly redact = (subgraph: string, text: string): string => {
    const { names, typesByOwnName } = getOrCreate(this.vocabularies, subgraph, () =>
      vocabularyOf(this.model, subgraph),
    );
    const publicNames = (this.publicNames ??= namesIn(this.schema));
    const isHidden = (name: string): boolean => names.has(name) && !publicNames.has(name);

    return text.replace(
      NAME_OR_COORDINATE,
      (found, name: string, child: string | undefined, at: number) => {
        const type = typesByOwnName.get(name);
        if (child !== undefined && names.has(name) && names.has(child)) {
          if (type) return this.publicCoordinate(subgraph, type, child) ?? MASK;
          return isHidden(name) || isHidden(child) ? MASK : found;
        }
        const isUsedAsName =
          found === text ||
          text[at + found.length] === '(' ||
          NAME_INTRODUCTION.test(text.slice(Math.max(0, at - 10), at));
        const redacted = (word: string, publicName = MASK): string =>
          isHidden(word) && (isUsedAsName || IDENTIFIER_SIGNS.test(word)) ? publicName : word;
        const first = redacted(name, type && this.schema.getType(type.name)?.name);
        return child === undefined ? first : `${first}.${redacted(child)}`;
      },
    );
  };

  private publicCoordinate(subgraph: string, type: TypeModel, ownName: string): string | undefined {
    const field = [...type.fields.values()].find(({ sources }) =>
      sources.some((source) => source.subgraph === subgraph && source.name === ownName),
    );
    const name = field?.name ?? ownName;
    const shown = this.schema.getType(type.name);
    const isShown = isEnumType(shown)
      ? shown.getValue(name)
      : shown && 'getFields' in shown && shown.getFields()[name];
    return isShown ? `${type.name}.${name}` : undefined;
  }
}

function vocabularyOf({ subgraphs, types }: SupergraphModel, subgraph: string): Vocabulary {
  const names = new Set([...(subgraphs.get(subgraph)?.hiddenNames ?? []), '_entities']);
  const typesByOwnName = new Map<string, TypeModel>();
  const addCall = (call: Call = []): void => {
    for (const { field, slots } of call)
      for (const name of [field, ...slots.map((one) => one.name)]) names.add(name);
  };
  for (const type of types.values()) {
    const ownType = type.sources.get(subgraph);
    if (ownType) typesByOwnName.set(ownType.name, type);
    for (const { name } of ownType ? [ownType, ...type.values] : []) names.add(name);
    for (const lookup of type.lookups) if (lookup.subgraph === subgraph) addCall(lookup.call);
    for (const { sources, args, delegation } of type.fields.values()) {
      if (delegation?.subgraph === subgraph) addCall(delegation.call);
      const source = sources.find((one) => one.subgraph === subgraph);
      for (const { name } of source ? [source, ...args] : []) names.add(name);
      for (const [, ownName] of source?.renamedArguments ?? []) names.add(ownName);
    }
  }
  return { names, typesByOwnName };
}

function namesIn(schema: GraphQLSchema): Set<string> {
  const names = new Set<string>();
  for (const type of Object.values(schema.getTypeMap())) {
    names.add(type.name);
    for (const { name } of isEnumType(type) ? type.getValues() : []) names.add(name);
    const fields: Record<string, { name: string; args?: readonly { name: string }[] }> =
      'getFields' in type ? type.getFields() : {};
    for (const field of Object.values(fields)) {
      for (const { name } of [field, ...(field.args ?? [])]) names.add(name);
    }
  }
  return names;
}
