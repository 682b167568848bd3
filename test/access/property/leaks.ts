import {
  buildASTSchema,
  executeSync,
  getNamedType,
  isEnumType,
  Kind,
  parse,
  TypeInfo,
  visit,
  visitWithTypeInfo,
  type GraphQLSchema,
} from 'graphql';
import {
  contextStepsOf,
  INPUTS,
  KEY_FIELDS,
  schema,
  SDL,
  stepsOf,
} from '../../property/graph/schema.js';
import type { World } from '../../property/graph/world.js';
import type { Operation } from '../../property/random-operation.js';
import { COORDINATES } from './marks.js';
import { objectTypesOf, rulesBelow, type Rule } from './roles.js';

/** One caller: the coordinates that its profile sees, and its roles. */
export interface Caller {
  visible: Set<string>;
  roles: Rule[];
}

const allNullable = buildASTSchema(
  visit(parse(SDL), {
    [Kind.INPUT_VALUE_DEFINITION]: () => false,
    [Kind.NON_NULL_TYPE]: { leave: (node) => node.type },
  }),
);

/** The most that a caller may get: graphql-js's data, with null for all that is denied or hidden. */
export function permittedData(world: World, operation: Operation, { visible, roles }: Caller) {
  const rulesByPath = new Map<unknown, Rule[]>();
  const conceal = (value: any, type: any): unknown => {
    if (value === null) return null;
    if (Array.isArray(value)) return value.map((item) => conceal(item, type));
    if (isEnumType(type)) return visible.has(`${type}.${value}`) ? value : null;
    return value.type && !visible.has(value.type) ? null : value;
  };
  world.reset('none');
  const { data } = executeSync({
    schema: allNullable,
    document: parse(operation.query),
    variableValues: operation.variables,
    typeResolver: (thing) => thing.type,
    fieldResolver(parent, args, _context, info) {
      let above = info.path.prev;
      while (typeof above?.key === 'number') above = above.prev;
      const rules = rulesByPath.get(above) ?? rulesBelow(roles, info.operation.operation);
      const below = rulesBelow(rules, info.fieldName);
      if (below.length === 0) return null;
      rulesByPath.set(info.path, below);
      const thing = parent ?? { type: info.parentType.name, index: 0 };
      return conceal(world.resolve(thing, info.fieldName, args), getNamedType(info.returnType));
    },
  });
  return JSON.parse(JSON.stringify(data));
}

/** The path of a value in `actual` that `permitted` does not have. */
export function excess(actual: any, permitted: any, path = 'data'): string | undefined {
  if (actual === null || actual === permitted) return undefined;
  if (typeof actual !== 'object' || typeof permitted !== 'object' || !permitted) return path;
  return Object.keys(actual)
    .map((key) => excess(actual[key], permitted[key], `${path}.${key}`))
    .find(Boolean);
}

/** A name in `text` that only hidden elements have, and that the client did not write itself. */
export function hiddenNameIn(text: string, written: string, { visible }: Caller) {
  const lastName = (coordinate: string) => coordinate.split('.').at(-1)!;
  const known = new Set([...[...visible].map(lastName), ...written.split(/\W+/)]);
  const hidden = new Set(COORDINATES.map(lastName).filter((name) => !known.has(name)));
  // Messages quote names or join them with a dot; bare words such as "not" are prose.
  const names = text.match(/(?<=["[.])\w+|\w+(?=\.\w)|\b[A-Z]\w+/g) ?? [];
  return names.find((name) => hidden.has(name));
}

/** The fields that subgraphs may be asked for: the allowed ones, their inputs, and keys. */
export function fetchableFor({ query }: Operation, { roles }: Caller): Set<string> {
  const definitions = parse(query).definitions as any[];
  const fetchable = new Set<string>();
  const allow = (coordinate: string) => {
    fetchable.add(coordinate);
    for (const { path } of INPUTS[coordinate] ?? []) {
      for (const step of stepsOf(coordinate.split('.')[0], path)) allow(step.join('.'));
    }
    for (const step of contextStepsOf(coordinate)) allow(step.join('.'));
  };
  const walk = ({ selectionSet }: any, type: any, rules: Rule[]) => {
    for (const node of selectionSet?.selections ?? []) {
      const name = node.name?.value;
      if (node.kind !== Kind.FIELD) {
        const fragment = definitions.slice(1).find((it) => it.name.value === name) ?? node;
        walk(fragment, schema.getType(fragment.typeCondition?.name.value) ?? type, rules);
      } else if (name !== '__typename' && rulesBelow(rules, name).length > 0) {
        for (const object of objectTypesOf(type)) allow(`${object}.${name}`);
        walk(node, getNamedType(type.getFields()[name].type), rulesBelow(rules, name));
      }
    }
  };
  const [{ operation }] = definitions;
  walk(definitions[0], schema.getRootType(operation), rulesBelow(roles, operation));
  return new Set([...fetchable, ...KEY_FIELDS]);
}

/** A field of the public schema that a subgraph call selects though it may not. */
export function unfetchableIn(query: string, service: GraphQLSchema, fetchable: Set<string>) {
  const info = new TypeInfo(service);
  let found: string | undefined;
  const Field = ({ name }: any) => {
    const type = info.getParentType()!.name;
    if (!COORDINATES.includes(`${type}.${name.value}`)) return;
    const objects = objectTypesOf(schema.getType(type)!);
    if (objects.some((object) => fetchable.has(`${object}.${name.value}`))) return;
    found ??= `${type}.${name.value}`;
  };
  visit(parse(query), visitWithTypeInfo(info, { Field }));
  return found;
}
