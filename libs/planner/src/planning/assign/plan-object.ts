import {
  getOrCreate,
  groupBy,
  isAbstract,
  type TypeModel,
} from '../../../../supergraph/src/index.js';
import type { PlanningContext } from '../context.js';
import type {
  Deferral,
  ResponseField,
  ResponseObject,
  ResponseValue,
} from '../fetch-graph/planned-response.js';
import type { DeferUsage, SelectedField, Selection } from '../select/selection.js';
import { planIntrospection } from './introspection.js';
import type { PathNode, PlannedField } from './path-node.js';
import { routeFields } from './route-fields.js';
import { impossibleMembers, plansAsInterface, planTypenames } from './runtime-types.js';
import { scopeOfNode, type Assignment } from './scope.js';

/** The fields of one type at one node, once it is known where each is fetched. */
interface RoutedFields {
  readonly type: TypeModel;
  readonly fields: readonly SelectedField[];
  readonly planned: ReadonlyMap<SelectedField, PlannedField>;
}

/** Walks the operation from the top: routes the fields of each node, then goes on to the nodes below. */
export class ObjectPlanner {
  /** How many `@defer` fragments it has met. */
  deferrals = 0;
  private readonly valuesByNode = new Map<PathNode, ResponseValue>();

  constructor(
    readonly context: PlanningContext,
    readonly assignment: Assignment,
  ) {}

  object(
    node: PathNode,
    selection: Selection,
    fields = selection.fieldsOf(node.type),
  ): ResponseObject {
    return this.descend(node, selection, this.route(node, node.type, fields));
  }

  private value(node: PathNode, selection: Selection): ResponseValue {
    const { schema, types } = this.context;
    const scope = isAbstract(node.type) ? scopeOfNode(this, node) : undefined;
    if (!scope || plansAsInterface(scope, selection)) {
      return { kind: 'object', object: this.object(node, selection) };
    }
    planTypenames(scope);
    const impossible = impossibleMembers(scope);
    // Every type is routed before going down, since the types share the nodes below them.
    const routedTypes = node.typeNames
      .filter((name) => schema.getType(name))
      .map((name): RoutedFields => {
        const type = types.get(name);
        const fields = selection.fieldsOf(type);
        return impossible.includes(name)
          ? { type, fields, planned: new Map() }
          : this.route(node, type, fields);
      });
    const objects = routedTypes.map(
      (routed) => [routed.type.name, this.descend(node, selection, routed)] as const,
    );
    return { kind: 'abstract', objectsByType: new Map(objects) };
  }

  private route(node: PathNode, type: TypeModel, fields: readonly SelectedField[]): RoutedFields {
    const { context, assignment } = this;
    const planned = new Map<SelectedField, PlannedField>();
    for (const [defer, some] of byDeferral(fields)) {
      const scope = { context, assignment, node, type, deferral: this.deferral(node, defer) };
      const fetched = some.filter(({ model, denial }) => model && !denial);
      if (fetched.length > 0)
        for (const entry of routeFields(scope, fetched)) planned.set(...entry);
      for (const field of some) {
        if (!field.model && field.node.selectionSet)
          planned.set(field, planIntrospection(scope, field));
      }
    }
    return { type, fields, planned };
  }

  private descend(
    node: PathNode,
    selection: Selection,
    { type, fields, planned }: RoutedFields,
  ): ResponseObject {
    return {
      node,
      fields: fields.map((field) => this.field(node, type, field, planned.get(field))),
      usages: selection.usagesOf(type),
    };
  }

  private field(
    node: PathNode,
    parentType: TypeModel,
    selected: SelectedField,
    planned: PlannedField | undefined,
  ): ResponseField {
    const child = planned?.child;
    const below =
      child && getOrCreate(this.valuesByNode, child, () => this.value(child, selected.selection!));
    return {
      parentType,
      selected,
      deferral: this.deferral(node, selected.defer),
      alias: planned?.alias,
      subgraph: planned?.groups[0]?.subgraph,
      below,
      alternatives: planned?.alternatives?.map((one) =>
        this.field(node, parentType, selected, one),
      ),
    };
  }

  private deferral(node: PathNode, usage: DeferUsage | undefined): Deferral {
    if (!usage) return node.deferral;
    return node.deferralOf(usage, () => ({ id: ++this.deferrals, parent: node.deferral }));
  }
}

/** The fields that are not deferred come first, even when there are none. */
function byDeferral(
  fields: readonly SelectedField[],
): Map<DeferUsage | undefined, readonly SelectedField[]> {
  if (fields.every(({ defer }) => !defer)) return new Map([[undefined, fields]]);
  return new Map([[undefined, []], ...groupBy(fields, ({ defer }) => defer)]);
}
