import {
  Kind,
  parseConstValue,
  parseValue,
  type ArgumentNode,
  type ObjectValueNode,
  type ValueNode,
} from 'graphql';
import {
  getOrCreate,
  printLiteral,
  type FieldModel,
  type FieldSource,
  type TypeIndex,
  type TypeModel,
} from '../../../supergraph/src/index.js';
import { literalValue } from '../document/variables.js';
import type { InputRename, InputRenames } from '../plan.js';

type Table = Map<string, InputRename>;

/** Turns the arguments that a client wrote into those that a subgraph knows. */
export class Renames {
  private readonly tablesBySubgraphAndType = new Map<string, Table | null>();

  constructor(private readonly types: TypeIndex) {}

  /** Undefined for a type in which, at any depth, nothing is renamed. */
  of(reference: string, subgraph: string): InputRenames | undefined {
    const type = this.types.find(reference);
    if (type?.kind !== 'input') return undefined;
    const id = `${subgraph} ${type.name}`;
    const isNew = !this.tablesBySubgraphAndType.has(id);
    const table = getOrCreate(this.tablesBySubgraphAndType, id, () =>
      this.hasRenames(type, subgraph) ? new Map() : null,
    );
    if (table && isNew) {
      for (const field of type.fields.values()) {
        table.set(field.name, {
          name: ownName(field, subgraph),
          renames: this.of(field.type, subgraph),
          fallback: fallbackOf(field, subgraph),
        });
      }
    }
    return table ?? undefined;
  }

  /** The arguments of a field, each printed as `name: value`. */
  printArguments(field: FieldModel, source: FieldSource, nodes: readonly ArgumentNode[]): string[] {
    const print = (name: string, value: ValueNode): string => {
      const own = source.renamedArguments?.find(([publicName]) => publicName === name)?.[1] ?? name;
      const type = field.args.find((argument) => argument.name === name)?.type ?? '';
      return `${own}: ${printRenamed(value, this.of(type, source.subgraph))}`;
    };
    const printed = nodes.map(({ name, value }) => print(name.value, value));
    for (const name of source.sentDefaults ?? []) {
      if (!nodes.some((node) => node.name.value === name))
        printed.push(print(name, defaultOf(field, name)!));
    }
    return printed;
  }

  private hasRenames(start: TypeModel, subgraph: string): boolean {
    const inputs = new Set([start]);
    for (const type of inputs) {
      for (const field of type.fields.values()) {
        if (ownName(field, subgraph) !== field.name || fallbackOf(field, subgraph)) return true;
        const below = this.types.find(field.type);
        if (below?.kind === 'input') inputs.add(below);
      }
    }
    return false;
  }
}

export function ownName(field: FieldModel, subgraph: string): string {
  return field.sources.find((source) => source.subgraph === subgraph)?.name ?? field.name;
}

function fallbackOf(
  { sources, defaultValue }: FieldModel,
  subgraph: string,
): InputRename['fallback'] {
  if (!sources.some((source) => source.subgraph === subgraph && source.sentDefaults))
    return undefined;
  const node = parseConstValue(defaultValue!, { noLocation: true });
  return { node, value: literalValue(node) };
}

/** The fields of an input literal, with the defaults that must be sent. */
export function fieldsToSend(
  { fields }: ObjectValueNode,
  renames: InputRenames | undefined,
): (readonly [string, ValueNode])[] {
  const given = new Map(fields.map(({ name, value }) => [name.value, value]));
  for (const [name, { fallback }] of renames ?? [])
    if (fallback && !given.has(name)) given.set(name, fallback.node);
  return [...given];
}

export function defaultOf(field: FieldModel, argumentName: string): ValueNode | undefined {
  const text = field.args.find(({ name }) => name === argumentName)?.defaultValue;
  return text === undefined ? undefined : parseValue(text, { noLocation: true });
}

export function printRenamed(node: ValueNode, renames: InputRenames | undefined): string {
  if (renames && node.kind === Kind.LIST)
    return `[${node.values.map((item) => printRenamed(item, renames)).join(', ')}]`;
  if (!renames || node.kind !== Kind.OBJECT) return printLiteral(node);
  const fields = fieldsToSend(node, renames).map(([name, value]) => {
    const own = renames.get(name);
    return `${own?.name ?? name}: ${printRenamed(value, own?.renames)}`;
  });
  return `{${fields.join(', ')}}`;
}
