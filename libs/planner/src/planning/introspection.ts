import { Kind, OperationTypeNode, type DocumentNode, type SelectionSetNode } from 'graphql';
import { isBuiltInScalar, namedType, printTypeNode } from '../../../supergraph/src/index.js';
import type { Context } from './context.js';
import type { Placement } from './draft.js';
import { addStep, type Holder } from './holder.js';
import type { SelectedField } from './selection.js';

/** The name that steps answered by the gateway's own schema go by. */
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
export function placeIntrospection(holder: Holder, field: SelectedField): Placement {
  const { context, position, deferral } = holder;
  const { definition, fragments, decisions } = context;
  for (const { selectionSet } of field.nodes) weigh(context, selectionSet!, 1);
  const key = position.newKey('introspection');
  const alias = { kind: Kind.NAME, value: key } as const;
  const operation = {
    kind: Kind.OPERATION_DEFINITION,
    operation: OperationTypeNode.QUERY,
    variableDefinitions: definition.variableDefinitions?.filter(({ type }) =>
      isBuiltInScalar(namedType(printTypeNode(type))),
    ),
    selectionSet: {
      kind: Kind.SELECTION_SET,
      selections: field.nodes.map((node) => ({ ...node, alias })),
    },
  } as const;
  const document: DocumentNode = {
    kind: Kind.DOCUMENT,
    definitions: [operation, ...fragments.values()],
  };
  const step = addStep(holder, INTROSPECTION);
  step.introspection = {
    kind: 'introspection',
    schema: context.introspectionSchema(decisions.permissions()),
    document,
  };
  step.into = key;
  return { key, steps: [step], child: undefined, deferral, claimed: true };
}

function weigh(context: Context, set: SelectionSetNode, weight: number): void {
  context.effort.spend(set.selections.length * Math.max(1, weight));
  for (const node of set.selections) {
    const below =
      node.kind === Kind.FRAGMENT_SPREAD ? context.fragments.get(node.name.value)! : node;
    const factor = node.kind === Kind.FIELD ? (WEIGHTS.get(node.name.value) ?? 1) : 1;
    if (below.selectionSet) weigh(context, below.selectionSet, weight * factor);
  }
}
