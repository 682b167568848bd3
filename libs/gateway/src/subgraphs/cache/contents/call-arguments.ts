import { parseValue, valueFromASTUntyped, type FieldNode } from 'graphql';
import type {
  RootFieldTags,
  TypeModel,
  ValueTemplate,
} from '../../../../../supergraph/src/index.js';
import { fillTag, valueAt } from './leaves.js';
import type { KnownCall, OwnSchema } from './own-schema.js';

type Variables = Record<string, unknown>;

/** Reads a part of the key that a call asks for, by its path. */
export type KeyReader = (variables: Variables, path: string, steps: readonly string[]) => unknown;

function argumentOf(node: FieldNode, name: string, variables: Variables): unknown {
  const argument = node.arguments?.find((it) => it.name.value === name);
  return argument && valueFromASTUntyped(argument.value, variables);
}

function onlyItem(list: unknown): unknown {
  return Array.isArray(list) && list.length === 1 ? list[0] : undefined;
}

export function representationReader(entities: FieldNode): KeyReader {
  return (variables, _path, steps) =>
    valueAt(onlyItem(argumentOf(entities, 'representations', variables)), steps);
}

/** Works a lookup's arguments backwards, to the key that they were made from. */
export function lookupKeyReader(
  schema: OwnSchema,
  calls: readonly KnownCall[],
  nodes: readonly FieldNode[],
): KeyReader {
  const readers = new Map<string, (variables: Variables) => unknown>();
  for (const { call, type, lookup } of calls) {
    call.forEach(({ slots }, segment) => {
      for (const { name, value } of lookup ? slots : []) {
        for (const [path, steps] of placesOf(schema, type, value, [], [])) {
          readers.set(path, (variables) => {
            const given = argumentOf(nodes[segment], name, variables);
            return valueAt(Array.isArray(given) ? onlyItem(given) : given, steps);
          });
        }
      }
    });
  }
  return (variables, path) => readers.get(path)?.(variables);
}

/** Each field that a template reads, and where in the argument it puts the value. */
function placesOf(
  schema: OwnSchema,
  type: TypeModel | undefined,
  template: ValueTemplate,
  fields: readonly string[],
  steps: readonly string[],
): (readonly [path: string, steps: readonly string[]])[] {
  if (template.kind === 'object') {
    return template.fields.flatMap(({ name, value }) =>
      placesOf(schema, type, value, fields, [...steps, name]),
    );
  }
  if (template.kind !== 'field') return [];
  const inner = [...fields, template.name];
  if (template.select) return placesOf(schema, type, template.select, inner, steps);
  const path = schema.ownPath(type, inner);
  return path ? [[path, steps]] : [];
}

/** The `@cacheTag` tags of a root field. An argument that is left out has its default. */
export function rootFieldTags(
  node: FieldNode,
  { formats, defaults }: RootFieldTags,
  variables: Variables,
): string[] {
  const defaultOf = (name: string): unknown => {
    const text = defaults.find(([own]) => own === name)?.[1];
    return text === undefined ? undefined : valueFromASTUntyped(parseValue(text));
  };
  const read = (path: string): unknown => {
    const [name, ...steps] = path.split('.');
    const given = argumentOf(node, name, variables);
    return valueAt(given === undefined ? defaultOf(name) : given, steps) ?? null;
  };
  return formats.flatMap((format) => fillTag(format, read) ?? []);
}
