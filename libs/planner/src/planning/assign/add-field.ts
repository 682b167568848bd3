import type { GraphQLObjectType } from 'graphql';
import {
  isAbstract,
  isComposite,
  locationIdOf,
  printLocation,
  type FieldRoute,
  type FieldSource,
} from '../../../../supergraph/src/index.js';
import { HIDDEN_ALIAS_PREFIX } from '../../plan.js';
import {
  OutgoingSelection,
  type DelegationGroup,
  type FieldRequest,
  type LookupGroup,
  type OutgoingField,
} from '../fetch-graph/fetch-group.js';
import type { Deferral } from '../fetch-graph/planned-response.js';
import type { Selection } from '../select/selection.js';
import { bindArgument } from './bind-argument.js';
import { InputBinder } from './input-binder.js';
import { PathNode, requestId, type FetchSelection, type PlannedField } from './path-node.js';
import { addGroup, groupBase, operationTypeOf, type PlanningScope } from './scope.js';

/** A field that the client asked for, with its selection if it is an object. */
export interface ClientRequest extends FieldRequest {
  readonly responseKey: string;
  readonly selection: Selection | undefined;
  /** Whether it is asked of every type of its interface. */
  readonly onInterface: boolean;
}

type Request = FieldRequest | ClientRequest;
type FieldVariables = Pick<OutgoingField, 'variables' | 'condition'>;
type Origin = Pick<FieldRoute, 'source' | 'provided'>;

/** Adds a field to a selection set, with a node for its objects if it returns any. */
export function addField(
  scope: PlanningScope,
  request: Request,
  route: FieldRoute,
  selection: FetchSelection,
  bound?: FieldVariables,
): PlannedField {
  const { source } = route;
  const { groups, deferral } = selection;
  const child = childNode(scope, request, route, deferral);
  child?.addParentField({ type: scope.type, request }, groups);
  const alias = child?.alias ?? leafAlias(scope, request, source);
  const below = child?.firstSource.outgoing;
  const field = { alias, request, source, child, selection: below };
  const outgoing = addOutgoingField(scope, selection, field, bound);
  return remember(scope, request, {
    alias,
    groups,
    child,
    deferral,
    outgoing,
    isInResponse: false,
  });
}

export function addOutgoingField(
  scope: PlanningScope,
  selection: FetchSelection,
  field: Omit<OutgoingField, keyof FieldVariables | 'bubbles'>,
  bound = bindFilledArguments(scope, selection, field.source),
): OutgoingField {
  const typeName = selection.via ?? scope.type.name;
  const { alias, request, source, child, selection: below } = field;
  const { variables, condition } = bound;
  return selection.outgoing.add(typeName, {
    alias,
    request,
    source,
    child,
    selection: below,
    variables,
    condition,
    bubbles: false,
  });
}

function bindFilledArguments(
  scope: PlanningScope,
  selection: FetchSelection,
  { filledArguments = [] }: FieldSource,
): FieldVariables {
  const variables = filledArguments.map(({ name, type, value }) => {
    // A field with `@require` arguments has inputs, and so is always in a lookup.
    const { call, dependsOn } = selection.groups[0] as LookupGroup;
    const binder = new InputBinder(scope, selection.subgraph, 'value');
    const index = call.variables.push({ name, type, value: binder.bind(value) }) - 1;
    for (const group of binder.groups) dependsOn.add(group);
    return index;
  });
  return { variables, condition: undefined };
}

/** A `@delegate` field is a group by itself, after those that fetch its `$fields`. */
export function addDelegatedField(scope: PlanningScope, request: Request): PlannedField {
  const { context, type, deferral } = scope;
  const { field } = request;
  const { subgraph, call: path, resultType } = field.delegation!;
  const binder = new InputBinder(scope, subgraph, 'value');
  const call = binder.call(path, request);
  context.exactNumbers ||= field.args.some(
    (argument) => context.types.find(argument.type) !== undefined,
  );

  const source = { subgraph, name: field.name, type: resultType };
  const child = childNode(scope, request, { source }, deferral);
  const alias = child?.alias ?? leafAlias(scope, request, source);
  const group: DelegationGroup = {
    kind: 'delegation',
    operationType: operationTypeOf(scope),
    call,
    alias,
    selection: child?.firstSource.outgoing,
    ...groupBase(scope, subgraph, binder.groups),
  };
  const groups = [addGroup(scope, group)];
  child?.addParentField({ type, request }, groups);
  return remember(scope, request, { alias, groups, child, deferral, isInResponse: false });
}

/** Opens the selection set of a node's parent field, in one subgraph. */
export function addSourceSelection(
  { context }: PlanningScope,
  node: PathNode,
  origin: Origin,
  deferral: Deferral,
  open?: OutgoingSelection,
): FetchSelection {
  const { types, queryGraph } = context;
  const { subgraph, type } = origin.source;
  const own = types.find(type)!;
  const via = own.sources.get(subgraph)?.interfaceObject ? own.name : undefined;
  const outgoing = open ?? new OutgoingSelection(own.name);
  outgoing.needsTypename = isAbstract(node.type) && !via;
  // The first subgraph decides which types there are. A further one may know only some of them.
  const typeNames = node.firstSource && !via ? types.resultTypes(origin.source) : undefined;
  const selection = {
    ...queryGraph.resultLocation(origin),
    subgraph,
    via,
    groups: [],
    outgoing,
    typeNames,
    deferral,
  };
  node.addSource(selection);
  return selection;
}

function remember(
  { context, node, type }: PlanningScope,
  request: Request,
  planned: PlannedField,
): PlannedField {
  context.exactNumbers ||= context.types.find(request.field.type)?.kind === 'scalar';
  node.addPlannedField(type, request, planned);
  return planned;
}

/** Types that ask the same of the same subgraphs share the node below, or nested interfaces would multiply. */
function childNode(
  scope: PlanningScope,
  request: Request,
  origin: Origin,
  deferral: Deferral,
): PathNode | undefined {
  const { context, node } = scope;
  const { types, queryGraph } = context;
  const { field } = request;
  const result = types.find(field.type);
  if (!isComposite(result)) return undefined;
  const { source } = origin;
  const id = isAbstract(node.type)
    ? [
        printLocation(queryGraph.resultLocation(origin)),
        source.name,
        source.type,
        deferral.id,
        ...field.sources.map(locationIdOf),
      ].join('|')
    : source.subgraph;
  return node.child('selection' in request ? request.selection : request, id, () => {
    const scopes = field.scopes?.map(
      ({ name, argument }) =>
        [name, bindArgument(context, request, { name: argument }, source.subgraph)] as const,
    );
    const scopedData = scopes ? new Map([...node.scopedData, ...scopes]) : node.scopedData;
    const alias = node.aliases.create(preferredAlias(scope, request));
    const child = new PathNode(types, node, alias, result!, scope.deferral, scopedData);
    child.typeNames = types.resultTypes(source);
    addSourceSelection(scope, child, origin, deferral);
    return child;
  });
}

/**
 * Types share an alias only where a subgraph would let their fields merge under it, and where an
 * error on it has one path for the client even if the object's type is lost with the object.
 */
function leafAlias(scope: PlanningScope, request: Request, source: FieldSource): string {
  const { node, type } = scope;
  if (!isAbstract(node.type)) return node.aliases.create(preferredAlias(scope, request));
  const identity = [
    'responseKey' in request ? request.responseKey : request.field.name,
    requestId(request),
    source.name,
    source.type,
    node.plannedFields(type, request).length,
    placesOfDirectives(request),
  ];
  return node.aliases.shared(preferredAlias(scope, request), identity.join('|'));
}

function placesOfDirectives({ directives = [], fragments = [] }: Request): string {
  const ofFragments = fragments.flatMap((one) => [...one.directives, ...one.onDefinition]);
  return [...directives, ...ofFragments].map(({ loc }) => loc!.start).join();
}

/** Aliases that begin with an underscore and a digit are the gateway's own. */
function preferredAlias({ context, type }: PlanningScope, request: Request): string {
  const { name } = request.field;
  const shown = context.schema.getType(type.name) as GraphQLObjectType | undefined;
  if (!('selection' in request) && !shown?.getFields()[name]) return HIDDEN_ALIAS_PREFIX + name;
  return /^_\d/.test(name) ? `f${name}` : name;
}
