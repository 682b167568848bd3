import {
  buildSchema,
  execute,
  parse,
  type GraphQLFieldResolver,
  type GraphQLSchema,
} from 'graphql';
import { isAbstract, named, originOf, trailOf, type Subgraph } from '../model/subgraph.js';
import { NEW_NAME, printSdl } from './print.js';

interface Source {
  __typename?: string;
  /** The way to this object. It is an entity's key too. */
  id: string;
  [required: string]: unknown;
}

const schemas = new WeakMap<Subgraph, GraphQLSchema>();

/** Answers as one version of a service, in process. It knows no rule, and refuses nobody. */
export async function respond(version: Subgraph, query: string, variableValues: any) {
  const response = await execute({
    schema: schemaOf(version),
    document: parse(query, { noLocation: true }),
    variableValues,
    rootValue: { id: '' },
    contextValue: version,
    fieldResolver,
  });
  return JSON.parse(JSON.stringify(response));
}

function schemaOf(version: Subgraph): GraphQLSchema {
  if (!schemas.has(version)) {
    const entities = version.types.filter(({ kind }) => kind === 'entity').map(({ name }) => name);
    const federation = `scalar _Any union _Entity = ${entities.join(' | ')}
      extend type Query { _entities(representations: [_Any!]!): [_Entity]! }`;
    const sdl = printSdl(version) + (entities.length > 0 ? `\n${federation}` : '');
    schemas.set(version, buildSchema(sdl, { assumeValid: true, noLocation: true }));
  }
  return schemas.get(version)!;
}

const fieldResolver: GraphQLFieldResolver<Source, Subgraph> = (source, args, { types }, info) => {
  if (info.fieldName === '_entities') return args.representations;
  if (info.fieldName === 'id') return source.id;
  if (info.fieldName.endsWith('ById')) return { id: args.id };
  const type = named(types, info.parentType.name.replace(NEW_NAME, ''))!;
  const field = named(type.fields, info.fieldName.replace(NEW_NAME, ''))!;
  const input = field.requires ? source[field.requires] : args.input;
  const id = trailOf(source.id, originOf(type, field), input);
  const result = named(types, field.type);
  if (!result || result.kind === 'scalar') return id;
  if (result.kind === 'enum') return result.members[0];
  return { id, __typename: isAbstract(result) ? result.members[0] : undefined };
};
