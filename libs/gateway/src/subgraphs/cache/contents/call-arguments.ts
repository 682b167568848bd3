import { parseValue, valueFromASTUntyped, type FieldNode } from 'graphql';
import type { Call, RootFieldTags, ValueTemplate } from '../../../../../supergraph/src/index.js';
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
  const readers = new Map<string, InputReader>();
  for (const { call, type, lookup } of calls) {
    for (const [fields, read] of lookup ? inputReaders(call, nodes) : []) {
      const path = schema.ownPath(type, fields);
      if (path) readers.set(path, read);
    }
  }
  return (variables, path) => readers.get(path)?.(variables);
}

export type InputReader = (variables: Variables) => unknown;

/** Each field of the parent that a call's arguments are made from, and how to get its value back. */
export function inputReaders(
  call: Call,
  nodes: readonly FieldNode[],
): (readonly [fields: readonly string[], read: InputReader])[] {
  return call.flatMap(({ slots }, segment) =>
    slots.flatMap(({ name, value }) =>
      placesOf(value, [], []).map(([fields, steps]) => {
        const read: InputReader = (variables) => {
          const given = argumentOf(nodes[segment], name, variables);
          return valueAt(Array.isArray(given) ? onlyItem(given) : given, steps);
        };
        return [fields, read] as const;
      }),
    ),
  );
}

/** Each field that a template reads, and where in the argument it puts the value. */
function placesOf(
  template: ValueTemplate,
  fields: readonly string[],
  steps: readonly string[],
): (readonly [fields: readonly string[], steps: readonly string[]])[] {
  if (template.kind === 'object') {
    return template.fields.flatMap(({ name, value }) => placesOf(value, fields, [...steps, name]));
  }
  if (template.kind !== 'field') return [];
  const inner = [...fields, template.name];
  return template.select ? placesOf(template.select, inner, steps) : [[inner, steps]];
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
