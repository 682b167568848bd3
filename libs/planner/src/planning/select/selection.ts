import {
  Kind,
  OperationTypeNode,
  type DirectiveNode,
  type FieldNode,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import {
  append,
  getOrCreate,
  isComposite,
  ROOT_TYPES,
  type FieldModel,
  type TypeModel,
} from '../../../../supergraph/src/index.js';
import { OperationError } from '../../operation-error.js';
import { allowedBelow, type Allowed } from '../../permissions.js';
import type { Denial } from '../../plan.js';
import type { PlanningContext } from '../context.js';

/** One response key of one object type, with all the nodes that ask for it merged. */
export interface SelectedField {
  readonly responseKey: string;
  readonly node: FieldNode;
  readonly nodes: readonly FieldNode[];
  /** Absent for `__typename` and introspection. */
  readonly model: FieldModel | undefined;
  readonly selection: Selection | undefined;
  readonly denial: Denial | undefined;
  /** The `@defer` that lets it come later than its parent. */
  readonly defer: DirectiveNode | undefined;
  /** Whether it was asked of the interface, and not of one of its types. */
  readonly onInterface: boolean;
}

interface Scoped<Node> {
  readonly node: Node;
  /** The innermost `@defer` around it. */
  readonly defer: DirectiveNode | undefined;
}

interface Collected extends Scoped<FieldNode> {
  readonly unconditional: boolean;
}

/** Most fragments on a large interface are for other types, and passing over one is quick. */
const EFFORT_OF_SKIPPING = 0.2;

/** The operation's root selection. Those below it are worked out when they are first asked for. */
export function selectOperation(context: PlanningContext): Selection {
  const { definition, decisions, types } = context;
  const { operation, selectionSet } = definition;
  const allowed = allowedBelow(decisions.permissions()?.allowed ?? '*', operation) ?? new Map();
  const serial = operation === OperationTypeNode.MUTATION;
  const sets = [{ node: selectionSet, defer: undefined }];
  return new Selection(context, types.get(ROOT_TYPES[operation]), sets, { allowed, serial });
}

/** A field's type. `__typename` and introspection have no named type here, only their nullability. */
export function typeReferenceOf({ model, node }: SelectedField): string {
  return model?.type ?? (node.name.value === '__type' ? '' : '!');
}

/**
 * The client's selection on one value, with `@skip` and `@include` settled. Types that ask the same
 * of a field share one Selection for it, which keeps nested interfaces from multiplying.
 */
export class Selection {
  /** Whether some fragment applies to only some of the possible types. Known after `fieldsOf`. */
  hasConditions = false;
  /** Estimated calls below it, by the subgraph that would return its objects. `choose-routes` fills it. */
  readonly costs = new Map<string, number>();
  private readonly fieldsByType = new Map<TypeModel, SelectedField[]>();
  private readonly childrenById = new Map<string, Selection>();

  constructor(
    private readonly context: PlanningContext,
    readonly type: TypeModel,
    private readonly sets: readonly Scoped<SelectionSetNode>[],
    private readonly scope: {
      readonly allowed: Allowed;
      readonly defer?: DirectiveNode;
      readonly serial?: boolean;
    },
  ) {}

  fieldsOf(type: TypeModel): readonly SelectedField[] {
    return getOrCreate(this.fieldsByType, type, () => {
      const nodesByKey = new Map<string, Collected[]>();
      const spread = new Set<string>();
      for (const set of this.sets) this.collect(type, set, true, { nodesByKey, spread });
      return [...nodesByKey].map(([responseKey, nodes]) => this.merge(type, responseKey, nodes));
    });
  }

  private collect(
    type: TypeModel,
    { node: set, defer }: Scoped<SelectionSetNode>,
    unconditional: boolean,
    found: { nodesByKey: Map<string, Collected[]>; spread: Set<string> },
  ): void {
    const { types, fragments, effort } = this.context;
    effort.spend(set.selections.length * EFFORT_OF_SKIPPING);
    for (const node of set.selections) {
      if (node.directives?.length && !this.includes(node)) continue;
      if (node.kind === Kind.FIELD) {
        effort.spend(1 - EFFORT_OF_SKIPPING);
        effort.spendOnArguments(node);
        append(found.nodesByKey, (node.alias ?? node.name).value, { node, defer, unconditional });
        continue;
      }
      const innerDefer = this.deferOf(node) ?? defer;
      if (node.kind === Kind.FRAGMENT_SPREAD) {
        if (found.spread.has(node.name.value)) continue;
        if (innerDefer === this.scope.defer) found.spread.add(node.name.value);
      }
      const { typeCondition, selectionSet } =
        node.kind === Kind.FRAGMENT_SPREAD ? fragments.get(node.name.value)! : node;
      const conditions = typeCondition && [typeCondition.name.value];
      const coversAll = types.meets(this.type, conditions);
      this.hasConditions ||= !coversAll;
      if (!coversAll && !types.meets(type, conditions)) continue;
      this.collect(
        type,
        { node: selectionSet, defer: innerDefer },
        unconditional && coversAll,
        found,
      );
    }
  }

  private merge(
    type: TypeModel,
    responseKey: string,
    collected: readonly Collected[],
  ): SelectedField {
    const [{ node }] = collected;
    const name = node.name.value;
    const model = type.fields.get(name);
    const allowed = allowedBelow(this.scope.allowed, name);
    const denial = model && this.denialOf(type, model, allowed);
    const isDeferred = collected.every(({ defer }) => defer !== this.scope.defer);
    const defer = isDeferred ? collected[0].defer : undefined;
    const result = model && !denial ? this.context.types.find(model.type) : undefined;
    return {
      responseKey,
      node,
      nodes: collected.map((one) => one.node),
      model,
      selection: isComposite(result)
        ? this.child(result!, collected, allowed!, defer ?? this.scope.defer)
        : undefined,
      denial,
      defer,
      onInterface:
        this.type.kind === 'interface' && collected.some(({ unconditional }) => unconditional),
    };
  }

  private child(
    type: TypeModel,
    collected: readonly Collected[],
    allowed: Allowed,
    defer?: DirectiveNode,
  ): Selection {
    let id = type.name;
    for (const one of collected) id += ` ${one.node.loc!.start}:${one.defer?.loc!.start}`;
    return getOrCreate(this.childrenById, id, () => {
      const sets = collected.map((one) => ({ node: one.node.selectionSet!, defer: one.defer }));
      return new Selection(this.context, type, sets, { allowed, defer });
    });
  }

  private denialOf(
    type: TypeModel,
    field: FieldModel,
    allowed: Allowed | undefined,
  ): Denial | undefined {
    const { decisions } = this.context;
    const unmet = field.access?.find((rule) => !decisions.ask({ kind: 'rule', rule }));
    if (allowed && !unmet) return undefined;
    const coordinate = `${type.name}.${field.name}`;
    return unmet && unmet.kind !== 'policies' && !decisions.ask({ kind: 'authenticated' })
      ? { code: 'UNAUTHENTICATED', message: `${coordinate} needs an authenticated caller.` }
      : { code: 'FORBIDDEN', message: `Access to ${coordinate} is denied.` };
  }

  private includes(node: SelectionNode): boolean {
    this.context.effort.spend(1);
    return node.directives!.every((directive) => {
      const name = directive.name.value;
      return (
        (name !== 'skip' && name !== 'include') ||
        this.condition(directive) === (name === 'include')
      );
    });
  }

  private deferOf(node: SelectionNode): DirectiveNode | undefined {
    const directive = node.directives?.find(({ name }) => name.value === 'defer');
    if (
      !directive ||
      this.scope.serial ||
      this.context.definition.operation === OperationTypeNode.SUBSCRIPTION
    )
      return undefined;
    return this.context.decisions.ask({ kind: 'defer' }) && this.condition(directive)
      ? directive
      : undefined;
  }

  private condition(directive: DirectiveNode): boolean {
    const value = directiveArgument(this.context, directive, 'if');
    if (value !== null) return value !== false;
    const message = `Argument "if" of @${directive.name.value} must not be null.`;
    throw OperationError.of('BAD_USER_INPUT', message, directive);
  }
}

export function directiveArgument(
  { decisions }: PlanningContext,
  directive: DirectiveNode,
  name: string,
): unknown {
  const node = directive.arguments?.find((argument) => argument.name.value === name)?.value;
  if (node?.kind === Kind.VARIABLE)
    return decisions.ask({ kind: 'variable', name: node.name.value });
  return node && 'value' in node ? node.value : undefined;
}
