import { Kind, type ValueNode } from 'graphql';
import type { BoundValue, InputRenames } from '../../plan.js';
import type { PlanningContext } from '../context.js';
import type { FieldRequest } from '../fetch-graph/fetch-group.js';
import { defaultOf, fieldsToSend } from '../renames.js';

const LEFT_OUT: BoundValue = { kind: 'constant', value: undefined };

/** What the client gave for an argument of a gateway field, or else that argument's default. */
export function bindArgument(
  context: PlanningContext,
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
