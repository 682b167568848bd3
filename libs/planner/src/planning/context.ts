import type { GraphQLSchema, OperationDefinitionNode } from 'graphql';
import type { QueryGraph, Supergraph, TypeIndex } from '../../../supergraph/src/index.js';
import type { Decisions } from '../decisions.js';
import type { Fragments } from '../document/parse-document.js';
import type { Effort } from '../limits.js';
import type { Permissions } from '../permissions.js';
import type { Renames } from './renames.js';

/** A valid operation, and what it was validated against. */
export interface Operation {
  readonly supergraph: Supergraph;
  readonly schema: GraphQLSchema;
  readonly definition: OperationDefinitionNode;
  readonly fragments: Fragments;
  readonly renames: Renames;
  readonly hasCustomVariables: boolean;
  readonly introspectionSchema: (permissions: Permissions | undefined) => GraphQLSchema;
}

/** What every stage of one plan has at hand. */
export interface PlanningContext extends Operation {
  readonly types: TypeIndex;
  readonly queryGraph: QueryGraph;
  readonly decisions: Decisions;
  readonly effort: Effort;
  /** Set by any stage that meets a custom scalar. It becomes the plan's `exactNumbers`. */
  exactNumbers: boolean;
  /** Set when a `@fromContext` argument is bound. */
  readsAncestors: boolean;
  /** Set when a key or an input is a field with arguments. */
  comparesArguments: boolean;
  /** How many `@defer`s have been met. It numbers them. */
  deferUsages: number;
}
