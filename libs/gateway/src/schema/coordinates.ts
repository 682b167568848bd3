import { isEnumType, type GraphQLSchema } from 'graphql';
import type { Element, SupergraphModel } from '../../../supergraph/src/index.js';

interface Member {
  readonly name: string;
  readonly args?: readonly { readonly name: string }[];
  readonly resolve?: unknown;
}

/** Every element of a schema by its coordinate, with its resolver if it has one. */
export function coordinatesOf(schema: GraphQLSchema): Map<string, unknown> {
  const found = new Map<string, unknown>();
  const add = (coordinate: string, { args = [], resolve }: Member): void => {
    found.set(coordinate, resolve);
    for (const { name } of args) found.set(`${coordinate}(${name}:)`, undefined);
  };
  const roots = { Mutation: schema.getMutationType(), Subscription: schema.getSubscriptionType() };
  for (const type of Object.values(schema.getTypeMap())) {
    // A root type that is no longer one stays in the type map, and serves nothing.
    if (Object.hasOwn(roots, type.name) && !roots[type.name as keyof typeof roots]) continue;
    add(type.name, type);
    const fields: Record<string, Member> = 'getFields' in type ? type.getFields() : {};
    for (const member of isEnumType(type) ? type.getValues() : Object.values(fields)) {
      add(`${type.name}.${member.name}`, member);
    }
  }
  for (const directive of schema.getDirectives()) add(`@${directive.name}`, directive);
  return found;
}

/** The coordinate of each element, but for those that only the gateway's own resolvers have. */
export function remoteElementsOf({
  types,
  directives,
  subgraphs,
}: SupergraphModel): Map<Element, string> {
  const found = new Map<Element, string>();
  const add = (coordinate: string, element: Element, args: readonly Element[] = []): void => {
    found.set(element, coordinate);
    for (const argument of args) found.set(argument, `${coordinate}(${argument.name}:)`);
  };
  const isOwn = (sources: readonly { subgraph: string }[]): boolean =>
    sources.length > 0 && sources.every(({ subgraph }) => subgraphs.get(subgraph)?.local);
  for (const type of types.values()) {
    if (!isOwn([...type.sources.values()])) {
      add(type.name, type);
      for (const value of type.values) add(`${type.name}.${value.name}`, value);
    }
    for (const field of type.fields.values()) {
      if (!isOwn(field.sources)) add(`${type.name}.${field.name}`, field, field.args);
    }
  }
  for (const directive of directives.values()) add(`@${directive.name}`, directive, directive.args);
  return found;
}
