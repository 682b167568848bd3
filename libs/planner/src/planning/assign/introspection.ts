import {
  Kind,
  OperationTypeNode,
  visit,
  type FragmentDefinitionNode,
  type DocumentNode,
  type SelectionSetNode,
} from 'graphql';
import { isBuiltInScalar, namedType, printTypeNode } from '../../../../supergraph/src/index.js';
import type { PlanningContext } from '../context.js';
import type { PlannedField } from './path-node.js';
import { addGroup, groupBase, type PlanningScope } from './scope.js';
import type { SelectedField } from '../select/selection.js';

/** The name that stands for the subgraph in steps that the gateway executes itself. */
const INTROSPECTION = '(introspection)';

/**
 * What a selection under each of these lists counts for. The usual introspection query then takes a
 * fraction of the default effort, and a document that repeats it or nests it further is refused.
 */
const WEIGHTS = new Map([
  ['types', 50],
  ['fields', 5],
  ['possibleTypes', 4],
  // Tools ask for more levels of wrapping than types have.
  ['ofType', 0.5],
]);

/** `__schema` and `__type` are the only fields that graphql-js executes, on the caller's own view. */
export function planIntrospection(scope: PlanningScope, field: SelectedField): PlannedField {
  const { context, node, deferral } = scope;
  const { definition, decisions } = context;
  const fragments = new Set<FragmentDefinitionNode>();
  for (const { selectionSet } of field.nodes) weigh(context, selectionSet!, 1, fragments);
  const alias = node.aliases.create('introspection');
  const aliasNode = { kind: Kind.NAME, value: alias } as const;
  const operation = {
    kind: Kind.OPERATION_DEFINITION,
    operation: OperationTypeNode.QUERY,
    variableDefinitions: definition.variableDefinitions?.filter(({ type }) =>
      isBuiltInScalar(namedType(printTypeNode(type))),
    ),
    selectionSet: {
      kind: Kind.SELECTION_SET,
      selections: field.nodes.map((one) => ({ ...one, alias: aliasNode })),
    },
  } as const;
  const document = inOnePart({ kind: Kind.DOCUMENT, definitions: [operation, ...fragments] });
  const schema = context.introspectionSchema(decisions.permissions());
  const fetch = { schema, document };
  const group = addGroup(scope, {
    kind: 'introspection',
    alias,
    fetch,
    ...groupBase(scope, INTROSPECTION),
  });
  return { alias, groups: [group], child: undefined, deferral, isInResponse: true };
}

/** graphql 17 would act on these directives, where 16 passes over them. */
function inOnePart(document: DocumentNode): DocumentNode {
  return visit(document, {
    Directive: ({ name }) => (name.value === 'defer' || name.value === 'stream' ? null : undefined),
  });
}

/** Adds the fragments that it meets to `used`. */
function weigh(
  context: PlanningContext,
  set: SelectionSetNode,
  weight: number,
  used: Set<FragmentDefinitionNode>,
): void {
  context.effort.spend(set.selections.length * Math.max(1, weight));
  for (const node of set.selections) {
    const below =
      node.kind === Kind.FRAGMENT_SPREAD ? context.fragments.get(node.name.value)! : node;
    if (below.kind === Kind.FRAGMENT_DEFINITION) used.add(below);
    const factor = node.kind === Kind.FIELD ? (WEIGHTS.get(node.name.value) ?? 1) : 1;
    if (below.selectionSet) weigh(context, below.selectionSet, weight * factor, used);
  }
}
