import { Kind, type ValueNode } from 'graphql';
import {
  groupBy,
  isAbstract,
  isNonNull,
  type FieldSet,
  type FieldTemplate,
  type Lookup,
  type Purpose,
  type ValueTemplate,
} from '../../../supergraph/src/index.js';
import { ExactNumber } from '../exact-number.js';
import type { BoundValue, InputRenames } from '../plan.js';
import type { Context } from './context.js';
import type { DraftStep, FieldRequest, Placement, Position } from './draft.js';
import { unreachable, type Holder } from './holder.js';
import { mergeValues } from './merge-values.js';
import { obtainField } from './place-field.js';
import { defaultOf, fieldsToSend, ownName } from './renames.js';
import { ownTypeNames, resolveTypes } from './runtime-types.js';

const LEFT_OUT: BoundValue = { kind: 'constant', value: undefined };

/** Binds the values that one subgraph needs to the data tree, fetching whatever they read. */
export class Binder {
  /** The steps that must run before the values can be read. */
  readonly steps = new Set<DraftStep>();
  /** The keys that are read on the object itself. */
  readonly keys = new Set<string>();

  constructor(
    private readonly holder: Holder,
    private readonly subgraph: string,
    private readonly purpose: Purpose,
  ) {}

  bind(template: ValueTemplate, request?: FieldRequest): BoundValue {
    return this.template(this.holder, template, request);
  }

  representation({ key, via }: Lookup): BoundValue {
    return this.selections(this.holder, key, via ?? this.holder.type.name);
  }

  /** A representation that also carries the fields that a field requires. */
  extend(representation: BoundValue, requires: FieldSet): BoundValue {
    const merged = mergeValues(
      representation,
      this.selections(this.holder, requires, undefined),
      'right',
    );
    return merged!;
  }

  private template(
    holder: Holder,
    template: ValueTemplate,
    request: FieldRequest | undefined,
  ): BoundValue {
    const { context, position, type } = holder;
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
          ...this.field(holder, template, (below) =>
            this.template(below, template.select!, request),
          ),
          ...rules,
        };
      case 'argument':
        return { ...bindArgument(context, request!, template, this.subgraph), ...rules };
      case 'scopedContextData':
        return {
          ...(position.scope.get(template.name) ?? { kind: 'context', name: template.name }),
          ...rules,
        };
      case 'contextData':
        return { kind: 'context', name: template.name, ...rules };
      case 'object': {
        const fields = template.fields.map(
          ({ name, value }) => [name, this.template(holder, value, request)] as const,
        );
        return { kind: 'object', fields: new Map(fields) };
      }
      default:
        return {
          kind: template.kind,
          items: template.items.map((item) => this.template(holder, item, request)),
          ...rules,
        };
    }
  }

  private selections(holder: Holder, set: FieldSet, typeName: string | undefined): BoundValue {
    const { context, type } = holder;
    const fields = new Map<string, BoundValue>();
    if (typeName) fields.set('__typename', this.typename(context, typeName));
    const applying = set.filter(({ on }) => context.types.meets(type, on));
    for (const [name, same] of groupBy(applying, (selection) => selection.name)) {
      if (name === '__typename') {
        if (!typeName && holder !== this.holder)
          fields.set(name, this.typename(context, type.name));
        continue;
      }
      const below = same.flatMap(({ selections }) => selections ?? []);
      const value = this.field(holder, same[0], (inner) =>
        this.selections(
          inner,
          below,
          isAbstract(inner.position.type) ? inner.type.name : undefined,
        ),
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
    holder: Holder,
    { name, arguments: args = [] }: Pick<FieldTemplate, 'name' | 'arguments'>,
    select: (below: Holder) => BoundValue,
  ): BoundValue {
    const field = holder.type.fields.get(name);
    if (!field) throw unreachable();
    const placement: Placement = obtainField(holder, { field, args }, this.purpose);
    for (const step of placement.steps) this.steps.add(step);
    if (holder === this.holder) this.keys.add(placement.key);
    const { key, child } = placement;
    return { kind: 'field', key, select: child && this.eachType(holder, child, select) };
  }

  private eachType(
    { context, deferral }: Holder,
    position: Position,
    select: (below: Holder) => BoundValue,
  ): BoundValue {
    if (!isAbstract(position.type))
      return select({ context, position, type: position.type, deferral });
    resolveTypes(context, position);
    for (const step of position.prerequisites) this.steps.add(step);
    const cases = new Map<string, BoundValue>();
    for (const typeName of position.typeNames) {
      const value = select({ context, position, type: context.types.get(typeName), deferral });
      for (const name of ownTypeNames(context, position, typeName)) cases.set(name, value);
    }
    return { kind: 'byType', cases };
  }

  private typename({ types }: Context, typeName: string): BoundValue {
    return { kind: 'constant', value: types.ownName(typeName, this.subgraph) };
  }
}

/** What the client gave for an argument of a gateway field, or else that argument's default. */
export function bindArgument(
  context: Context,
  { field, args }: FieldRequest,
  { name, withoutDefault }: { name: string; withoutDefault?: boolean },
  subgraph: string,
): BoundValue {
  const renames = context.renames.of(
    field.args.find((argument) => argument.name === name)!.type,
    subgraph,
  );
  const written = args.find((argument) => argument.name.value === name)?.value;
  const defaultNode = withoutDefault ? undefined : defaultOf(field, name);
  const fallback = defaultNode && bindLiteral(defaultNode, renames);
  if (!written) return fallback ?? LEFT_OUT;
  const value = bindLiteral(written, renames);
  return value.kind === 'variable' ? { ...value, fallback } : value;
}

function bindLiteral(node: ValueNode, renames: InputRenames | undefined): BoundValue {
  switch (node.kind) {
    case Kind.VARIABLE:
      return { kind: 'variable', name: node.name.value, renames };
    case Kind.INT:
    case Kind.FLOAT:
      return { kind: 'number', text: node.value };
    case Kind.NULL:
      return { kind: 'constant', value: null };
    case Kind.LIST:
      return { kind: 'list', items: node.values.map((item) => bindLiteral(item, renames)) };
    case Kind.OBJECT: {
      const fields = fieldsToSend(node, renames).map(([name, value]) => {
        const own = renames?.get(name);
        const bound = bindLiteral(value, own?.renames);
        const fallback = own?.fallback && bindLiteral(own.fallback.node, own.renames);
        return [
          own?.name ?? name,
          bound.kind === 'variable' ? { ...bound, fallback } : bound,
        ] as const;
      });
      return { kind: 'object', fields: new Map(fields) };
    }
    default:
      return { kind: 'constant', value: node.value };
  }
}
