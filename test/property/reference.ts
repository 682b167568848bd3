import {
  buildASTSchema,
  executeSync,
  type GraphQLSchema,
  Kind,
  type NonNullTypeNode,
  parse,
  visit,
} from 'graphql';
import { schema, SDL } from './graph/schema.js';
import type { World } from './graph/world.js';
import type { Operation } from './random-operation.js';

export interface Answer {
  data?: any;
  errors?: { message: string; path?: (string | number)[] }[];
}

export interface Reference extends Answer {
  mutations: string[];
  /** Every error that the operation meets when no null propagates and so nothing is cut short. */
  possibleErrors: NonNullable<Answer['errors']>;
}

const allNullable = buildASTSchema(
  visit(parse(SDL), {
    [Kind.INPUT_VALUE_DEFINITION]: () => false,
    [Kind.NON_NULL_TYPE]: { leave: (node: NonNullTypeNode) => node.type },
  }),
);

/** What graphql-js answers on the uncut schema. */
export function referenceFor(world: World, { query, variables, failures }: Operation): Reference {
  // graphql 17 would answer in parts.
  const document = visit(parse(query, { noLocation: true }), {
    Directive: ({ name }) => (['defer', 'stream'].includes(name.value) ? null : undefined),
  });
  const run = (target: GraphQLSchema): Answer => {
    world.reset(failures);
    const result = executeSync({
      schema: target,
      document,
      variableValues: variables,
      typeResolver: (thing) => thing.type,
      fieldResolver: (parent, args, _, { parentType, fieldName }) =>
        world.resolve(parent ?? { type: parentType.name, index: 0 }, fieldName, args),
    });
    return JSON.parse(JSON.stringify(result));
  };
  const answer = run(schema);
  const { mutations } = world;
  const possibleErrors = answer.errors ? (run(allNullable).errors ?? []) : [];
  return { ...answer, mutations, possibleErrors };
}
