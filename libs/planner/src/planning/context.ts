import type { GraphQLSchema, OperationDefinitionNode } from 'graphql';
import type { Routes, Supergraph, TypeIndex } from '../../../supergraph/src/index.js';
import type { Decisions } from '../decisions.js';
import type { Fragments } from '../document/parse-document.js';
import type { Effort } from '../limits.js';
import type { Permissions } from '../permissions.js';
import type { DraftStep } from './draft.js';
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

/** One plan in the making. */
export interface Context extends Operation {
  readonly types: TypeIndex;
  readonly routes: Routes;
  readonly decisions: Decisions;
  readonly effort: Effort;
  readonly steps: DraftStep[];
  readonly enumValues: Map<object, ReadonlySet<string>>;
  deferrals: number;
  exactNumbers: boolean;
}
