import {
  getNamedType,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  Kind,
  type FieldNode,
  type GraphQLCompositeType,
  type GraphQLOutputType,
  type GraphQLSchema,
  type SelectionSetNode,
  type ValueNode,
} from 'graphql';
import { append, groupBy, printLiteral } from '../../../supergraph/src/index.js';
import type { Effort } from '../limits.js';
import { OperationError } from '../operation-error.js';
import { fieldDefinition } from './field-definition.js';
import type { Fragments } from './parse-document.js';

interface Context {
  readonly schema: GraphQLSchema;
  readonly fragments: Fragments;
  readonly effort: Effort;
}

interface Occurrence {
  readonly node: FieldNode;
  readonly parent: GraphQLCompositeType;
  readonly type: GraphQLOutputType;
}

type Sets = readonly (readonly [GraphQLCompositeType, SelectionSetNode])[];

/** `shape`: all fields of a response key look alike. `identity`: those on one object are the same. */
type Check = 'shape' | 'identity' | 'both';

/**
 * The specification's "fields in set can merge". Both of its conditions are equivalences, so each
 * field is compared with the first of its group, not with every other.
 */
export function checkFieldMerging(
  context: Context,
  root: GraphQLCompositeType,
  set: SelectionSetNode,
): void {
  checkSets(context, [[root, set]], 'both');
}

function checkSets(context: Context, sets: Sets, check: Check): void {
  for (const [key, occurrences] of collect(context, sets)) {
    context.effort.spend(occurrences.length);
    if (check !== 'identity') compareShapes(key, occurrences);
    const groups = check === 'shape' ? [] : groupsOnOneObject(occurrences);
    for (const group of groups) {
      if (group.length > 1) for (const { node } of group) context.effort.spendOnArguments(node);
      compareIdentities(key, group);
    }
    if (groups.length === 1) {
      descend(context, occurrences, check);
      continue;
    }
    if (check !== 'identity') descend(context, occurrences, 'shape');
    for (const group of groups) descend(context, group, 'identity');
  }
}

function descend(context: Context, occurrences: readonly Occurrence[], check: Check): void {
  if (!occurrences[0].node.selectionSet) return;
  const sets: Sets = occurrences.flatMap(({ node, type }) =>
    node.selectionSet
      ? [[getNamedType(type) as GraphQLCompositeType, node.selectionSet] as const]
      : [],
  );
  checkSets(context, sets, check);
}

function collect({ schema, fragments }: Context, sets: Sets): Map<string, Occurrence[]> {
  const occurrencesByKey = new Map<string, Occurrence[]>();
  const spread = new Set<string>();
  const visit = (parent: GraphQLCompositeType, set: SelectionSetNode): void => {
    for (const node of set.selections) {
      if (node.kind === Kind.FIELD) {
        const { type } = fieldDefinition(parent, node.name.value);
        append(occurrencesByKey, (node.alias ?? node.name).value, { node, parent, type });
        continue;
      }
      const isSpread = node.kind === Kind.FRAGMENT_SPREAD;
      if (isSpread && spread.has(node.name.value)) continue;
      if (isSpread) spread.add(node.name.value);
      const { typeCondition, selectionSet } = isSpread ? fragments.get(node.name.value)! : node;
      visit(
        typeCondition ? (schema.getType(typeCondition.name.value) as GraphQLCompositeType) : parent,
        selectionSet,
      );
    }
  };
  for (const [parent, set] of sets) visit(parent, set);
  return occurrencesByKey;
}

/** Fields on different object types never meet; those on an abstract type may meet any. */
function groupsOnOneObject(occurrences: readonly Occurrence[]): (readonly Occurrence[])[] {
  if (occurrences.length === 1) return [occurrences];
  const byParent = groupBy(occurrences, ({ parent }) =>
    isObjectType(parent) ? parent : undefined,
  );
  const abstract = byParent.get(undefined) ?? [];
  byParent.delete(undefined);
  return byParent.size <= 1
    ? [occurrences]
    : [...byParent.values()].map((group) => [...group, ...abstract]);
}

function compareShapes(key: string, [first, ...others]: readonly Occurrence[]): void {
  const other = others.find(({ type }) => !sameShape(first.type, type));
  if (!other) return;
  throw conflict(
    key,
    `they return conflicting types "${String(first.type)}" and "${String(other.type)}"`,
    first,
    other,
  );
}

function sameShape(left: GraphQLOutputType, right: GraphQLOutputType): boolean {
  if (left === right) return true;
  if (isNonNullType(left)) return isNonNullType(right) && sameShape(left.ofType, right.ofType);
  if (isListType(left)) return isListType(right) && sameShape(left.ofType, right.ofType);
  return !isNonNullType(right) && !isListType(right) && !isLeafType(left) && !isLeafType(right);
}

function compareIdentities(key: string, [first, ...others]: readonly Occurrence[]): void {
  if (others.length === 0) return;
  const name = first.node.name.value;
  const args = canonicalArguments(first.node);
  for (const other of others) {
    if (other.node.name.value !== name) {
      throw conflict(
        key,
        `"${name}" and "${other.node.name.value}" are different fields`,
        first,
        other,
      );
    }
    if (canonicalArguments(other.node) !== args)
      throw conflict(key, 'they have differing arguments', first, other);
  }
}

function canonicalArguments(node: FieldNode): string {
  return node.arguments?.length ? canonicalEntries(node.arguments) : '';
}

function canonicalEntries(
  entries: readonly { name: { value: string }; value: ValueNode }[],
): string {
  return entries
    .map(({ name, value }) => `${name.value}:${canonicalValue(value)}`)
    .sort()
    .join();
}

function canonicalValue(node: ValueNode): string {
  if (node.kind === Kind.OBJECT) return `{${canonicalEntries(node.fields)}}`;
  return node.kind === Kind.LIST
    ? `[${node.values.map(canonicalValue).join()}]`
    : printLiteral(node);
}

function conflict(
  key: string,
  reason: string,
  first: Occurrence,
  other: Occurrence,
): OperationError {
  const message = `Fields "${key}" conflict because ${reason}. Use different aliases on the fields to fetch both if this was intentional.`;
  return OperationError.of('GRAPHQL_VALIDATION_FAILED', message, [first.node, other.node]);
}
