import {
  groupBy,
  isAbstract,
  isNonNull,
  unique,
  type AncestorRead,
  type Call,
  type FieldSet,
  type FieldTemplate,
  type Lookup,
  type Purpose,
  type ValueTemplate,
} from '../../../../supergraph/src/index.js';
import { ExactNumber } from '../../exact-number.js';
import type { AncestorValue, BoundValue } from '../../plan.js';
import type { PlanningContext } from '../context.js';
import type {
  BoundCall,
  FetchGroup,
  FieldRequest,
  InputVariable,
} from '../fetch-graph/fetch-group.js';
import { mergeValues } from '../fetch-graph/merge-values.js';
import { ownName } from '../renames.js';
import { bindArgument } from './bind-argument.js';
import type { PathNode } from './path-node.js';
import { scopeOfNode, unreachable, type PlanningScope } from './scope.js';

/** Says where in the fetched data a subgraph's key and inputs are read, and has those fields fetched. */
export class InputBinder {
  /** The groups that must run before the values can be read. */
  readonly groups = new Set<FetchGroup>();
  /** The aliases that are read on the object itself. */
  readonly aliases = new Set<string>();

  constructor(
    private readonly scope: PlanningScope,
    private readonly subgraph: string,
    private readonly purpose: Purpose,
  ) {}

  bind(template: ValueTemplate, request?: FieldRequest): BoundValue {
    return this.template(this.scope, template, request);
  }

  /** `request` gives the values of `$arguments`. An optional one that was left out gets no variable. */
  call(call: Call, request?: FieldRequest): BoundCall {
    const variables: InputVariable[] = [];
    const segments = call.map(({ field, constants, slots }) => ({
      field,
      constants,
      variables: slots.flatMap(({ name, type, value: template }) => {
        const value = this.bind(template, request);
        const isLeftOut =
          value.kind === 'constant' && value.value === undefined && value.whenNull !== 'skip';
        return isLeftOut ? [] : [variables.push({ name, type, value }) - 1];
      }),
    }));
    return { segments, variables };
  }

  /** An `_entities` representation with the lookup's key. */
  representation({ key, via }: Lookup): BoundValue {
    return this.selections(this.scope, key, via ?? this.scope.type.name);
  }

  /** A representation that also carries the fields that a field requires. */
  extend(representation: BoundValue, requires: FieldSet): BoundValue {
    const merged = mergeValues(
      representation,
      this.selections(this.scope, requires, undefined),
      'right',
    );
    return merged!;
  }

  private template(
    scope: PlanningScope,
    template: ValueTemplate,
    request: FieldRequest | undefined,
  ): BoundValue {
    const { context, node, type } = scope;
    const rules = { whenNull: template.whenNull, as: template.as, values: template.values };
    switch (template.kind) {
      case 'constant':
        return template;
      case 'number':
        context.exactNumbers ||= ExactNumber.read(template.text) instanceof ExactNumber;
        return template;
      case 'typename':
        return this.typename(context, type.name);
      case 'field':
        if (!context.types.meets(type, template.on))
          return { kind: 'constant', value: null, ...rules };
        return {
          ...this.field(scope, template, (below) =>
            this.template(below, template.select!, request),
          ),
          ...rules,
        };
      case 'argument':
        return { ...bindArgument(context, request!, template, this.subgraph), ...rules };
      case 'scopedContextData':
        if (template.ancestors)
          return { ...this.fromAncestor(scope, template.ancestors), ...rules };
        return {
          ...(node.scopedData.get(template.name) ?? { kind: 'context', name: template.name }),
          ...rules,
        };
      case 'contextData':
        return { kind: 'context', name: template.name, ...rules };
      case 'object': {
        const fields = template.fields.map(
          ({ name, value }) => [name, this.template(scope, value, request)] as const,
        );
        return { kind: 'object', fields: new Map(fields) };
      }
      default:
        return {
          kind: template.kind,
          items: template.items.map((item) => this.template(scope, item, request)),
          ...rules,
        };
    }
  }

  /** Looks upwards until it meets a node all of whose objects set the context. */
  private fromAncestor(scope: PlanningScope, reads: readonly AncestorRead[]): BoundValue {
    const { context } = scope;
    const options: AncestorValue[] = [];
    context.readsAncestors = true;
    for (let below = scope.node, levelsUp = 1; below.parent; below = below.parent, levelsUp++) {
      const node = below.parent;
      const types = unique(below.parentFields.map(({ type }) => type));
      const own = types.flatMap((type): AncestorValue[] => {
        const read = reads.find(({ on }) => context.types.meets(type, on));
        if (!read) return [];
        const value = this.template({ ...scope, node, type }, read.value, undefined);
        const typeNames = types.length > 1 ? node.typenamesOf(type.name) : undefined;
        return [{ levelsUp, typeNames, value }];
      });
      options.push(...own);
      if (own.length === types.length) break;
    }
    return { kind: 'ancestor', options };
  }

  private selections(
    scope: PlanningScope,
    set: FieldSet,
    typeName: string | undefined,
  ): BoundValue {
    const { context, type } = scope;
    const fields = new Map<string, BoundValue>();
    if (typeName) fields.set('__typename', this.typename(context, typeName));
    const applying = set.filter(({ on }) => context.types.meets(type, on));
    for (const [name, same] of groupBy(applying, (selection) => selection.name)) {
      if (name === '__typename') {
        if (!typeName && scope !== this.scope) fields.set(name, this.typename(context, type.name));
        continue;
      }
      const below = same.flatMap(({ selections }) => selections ?? []);
      const value = this.field(scope, same[0], (inner) =>
        this.selections(inner, below, isAbstract(inner.node.type) ? inner.type.name : undefined),
      );
      const field = type.fields.get(name)!;
      fields.set(ownName(field, this.subgraph), {
        ...value,
        whenNull: isNonNull(field.type) ? 'skip' : undefined,
      });
    }
    return { kind: 'object', fields };
  }

  private field(
    scope: PlanningScope,
    { name, arguments: args = [] }: Pick<FieldTemplate, 'name' | 'arguments'>,
    select: (below: PlanningScope) => BoundValue,
  ): BoundValue {
    const field = scope.type.fields.get(name);
    if (!field) throw unreachable();
    const { alias, child, groups } = scope.assignment.planInputField(
      scope,
      { field, args },
      this.purpose,
    );
    for (const group of groups) this.groups.add(group);
    if (scope === this.scope) this.aliases.add(alias);
    return { kind: 'field', alias, select: child && this.eachType(scope, child, select) };
  }

  private eachType(
    parent: PlanningScope,
    node: PathNode,
    select: (below: PlanningScope) => BoundValue,
  ): BoundValue {
    if (!isAbstract(node.type)) return select({ ...parent, node, type: node.type });
    parent.assignment.planTypenames(scopeOfNode(parent, node));
    for (const group of node.prerequisites) this.groups.add(group);
    const cases = new Map<string, BoundValue>();
    for (const typeName of node.typeNames) {
      const value = select({ ...parent, node, type: parent.context.types.get(typeName) });
      for (const name of node.typenamesOf(typeName)) cases.set(name, value);
    }
    return { kind: 'byType', cases };
  }

  private typename({ types }: PlanningContext, typeName: string): BoundValue {
    return { kind: 'constant', value: types.ownName(typeName, this.subgraph) };
  }
}
