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
  unique,
  type FieldModel,
  type TypeModel,
} from '../../../../supergraph/src/index.js';
import { OperationError } from '../../operation-error.js';
import { allowedBelow, type Allowed } from '../../permissions.js';
import type { Denial } from '../../plan.js';
import type { PlanningContext } from '../context.js';
import { fragmentDirectivesOf, type FragmentDirectives } from './fragment-directives.js';

/** One response key of one object type, with all the nodes that ask for it merged. */
export interface SelectedField {
  readonly responseKey: string;
  readonly node: FieldNode;
  readonly nodes: readonly FieldNode[];
  /** Absent for `__typename` and introspection. */
  readonly model: FieldModel | undefined;
  readonly selection: Selection | undefined;
  readonly denial: Denial | undefined;
  /** The `@defer` that lets it be fetched later than its parent. */
  readonly defer: DeferUsage | undefined;
  /** For each of its nodes, the innermost `@defer` around it. */
  readonly usages: readonly (DeferUsage | undefined)[];
  /** The fragments around its first node that have directives for subgraphs, outermost first. */
  readonly fragments: readonly FragmentDirectives[] | undefined;
  /** Whether it was asked of the interface, and not of one of its types. */
  readonly onInterface: boolean;
}

/** One `@defer`, at one place in the response. */
export interface DeferUsage {
  readonly id: string;
  readonly label: string | undefined;
  /** The `@defer` around it. */
  readonly parent: DeferUsage | undefined;
}

interface Scoped<Node> {
  readonly node: Node;
  /** The innermost `@defer` around it. */
  readonly defer: DeferUsage | undefined;
}

/** What the fragments around a node, within one selection, say of it. */
interface Enclosure {
  readonly unconditional: boolean;
  readonly fragments?: readonly FragmentDirectives[];
}

interface Collected extends Scoped<FieldNode> {
  readonly enclosure: Enclosure;
}

interface Found {
  readonly nodesByKey: Map<string, Collected[]>;
  readonly spread: Set<string>;
  readonly usages: DeferUsage[];
}

const UNCONDITIONAL: Enclosure = { unconditional: true };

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
  private readonly usagesByType = new Map<TypeModel, DeferUsage[]>();
  private readonly usagesById = new Map<string, DeferUsage>();
  private readonly childrenById = new Map<string, Selection>();

  constructor(
    private readonly context: PlanningContext,
    readonly type: TypeModel,
    private readonly sets: readonly Scoped<SelectionSetNode>[],
    private readonly scope: {
      readonly allowed: Allowed;
      readonly defer?: DeferUsage;
      readonly serial?: boolean;
    },
  ) {}

  fieldsOf(type: TypeModel): readonly SelectedField[] {
    return getOrCreate(this.fieldsByType, type, () => {
      const found: Found = { nodesByKey: new Map(), spread: new Set(), usages: [] };
      for (const set of this.sets) this.collect(type, set, UNCONDITIONAL, found);
      if (found.usages.length > 0) this.usagesByType.set(type, unique(found.usages));
      return [...found.nodesByKey].map(([responseKey, nodes]) =>
        this.merge(type, responseKey, nodes),
      );
    });
  }

  /** The `@defer` fragments that are written at this level. Known after `fieldsOf`. */
  usagesOf(type: TypeModel): readonly DeferUsage[] {
    return this.usagesByType.get(type) ?? [];
  }

  private collect(
    type: TypeModel,
    { node: set, defer }: Scoped<SelectionSetNode>,
    enclosure: Enclosure,
    found: Found,
  ): void {
    const { types, fragments, effort } = this.context;
    effort.spend(set.selections.length * EFFORT_OF_SKIPPING);
    for (const node of set.selections) {
      if (node.directives?.length && !this.includes(node)) continue;
      if (node.kind === Kind.FIELD) {
        effort.spend(1 - EFFORT_OF_SKIPPING);
        effort.spendOnArguments(node);
        append(found.nodesByKey, (node.alias ?? node.name).value, { node, defer, enclosure });
        continue;
      }
      const usage = this.usageOf(node, defer);
      const inner = usage ?? defer;
      if (node.kind === Kind.FRAGMENT_SPREAD) {
        const id = inner ? `${node.name.value} ${inner.id}` : node.name.value;
        if (found.spread.has(id)) continue;
        found.spread.add(id);
      }
      const definition =
        node.kind === Kind.FRAGMENT_SPREAD ? fragments.get(node.name.value)! : node;
      const conditions = definition.typeCondition && [definition.typeCondition.name.value];
      const coversAll = types.meets(this.type, conditions);
      this.hasConditions ||= !coversAll;
      if (!coversAll && !types.meets(type, conditions)) continue;
      if (usage) found.usages.push(usage);
      const own = fragmentDirectivesOf(this.context, node, definition);
      const within = {
        unconditional: enclosure.unconditional && coversAll,
        fragments: own ? [...(enclosure.fragments ?? []), own] : enclosure.fragments,
      };
      this.collect(type, { node: definition.selectionSet, defer: inner }, within, found);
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
      usages: collected.map((one) => one.defer),
      fragments: collected[0].enclosure.fragments,
      onInterface:
        this.type.kind === 'interface' &&
        collected.some(({ enclosure }) => enclosure.unconditional),
    };
  }

  private child(
    type: TypeModel,
    collected: readonly Collected[],
    allowed: Allowed,
    defer?: DeferUsage,
  ): Selection {
    let id = type.name;
    for (const one of collected) id += ` ${one.node.loc!.start}:${one.defer?.id}`;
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

  private usageOf(node: SelectionNode, parent: DeferUsage | undefined): DeferUsage | undefined {
    const { context } = this;
    const directive = node.directives?.find(({ name }) => name.value === 'defer');
    if (
      !directive ||
      this.scope.serial ||
      context.definition.operation === OperationTypeNode.SUBSCRIPTION ||
      !context.decisions.ask({ kind: 'defer' }) ||
      !this.condition(directive)
    )
      return undefined;
    return getOrCreate(this.usagesById, `${directive.loc!.start} ${parent?.id}`, () => {
      const label = directiveArgument(context, directive, 'label');
      const id = String(context.deferUsages++);
      return { id, label: typeof label === 'string' ? label : undefined, parent };
    });
  }

  private condition(directive: DirectiveNode): boolean {
    const value = directiveArgument(this.context, directive, 'if');
    if (value !== null) return value !== false;
    const message = `Argument "if" of @${directive.name.value} must not be null.`;
    throw OperationError.of('BAD_USER_INPUT', message, directive);
  }
}

function directiveArgument(
  { decisions }: PlanningContext,
  directive: DirectiveNode,
  name: string,
): unknown {
  const node = directive.arguments?.find((argument) => argument.name.value === name)?.value;
  if (node?.kind === Kind.VARIABLE)
    return decisions.ask({ kind: 'variable', name: node.name.value });
  return node && 'value' in node ? node.value : undefined;
}
