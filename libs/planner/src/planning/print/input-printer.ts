import { Kind, type DirectiveNode, type ValueNode, type VariableDefinitionNode } from 'graphql';
import {
  getOrCreate,
  namedType,
  printArguments,
  printTypeNode,
  withNamedType,
  type FieldSource,
} from '../../../../supergraph/src/index.js';
import type { ForwardedVariable, InputRenames } from '../../plan.js';
import type { PlanningContext } from '../context.js';
import type { FieldRequest } from '../fetch-graph/fetch-group.js';
import { defaultOf, printRenamed } from '../renames.js';

/** Prints the client's arguments and directives for one fetch, and notes the variables in them. */
export class InputPrinter {
  readonly variables = new Map<string, ForwardedVariable>();

  constructor(
    private readonly context: PlanningContext,
    private readonly variablesByName: ReadonlyMap<string, VariableDefinitionNode>,
    private readonly subgraph: string,
  ) {}

  /** Each as `name: value`. */
  arguments(request: FieldRequest, source: FieldSource): string[] {
    const { field } = request;
    const { renames, decisions } = this.context;
    // An unset variable would let the subgraph apply its own default, in place of the public one.
    let args = request.args.filter(
      ({ name, value }) =>
        value.kind !== Kind.VARIABLE ||
        !source.sentDefaults?.includes(name.value) ||
        decisions.ask({ kind: 'isSet', name: value.name.value }),
    );
    args = args.map((node) => {
      const { type = '' } = field.args.find(({ name }) => name === node.name.value) ?? {};
      return {
        ...node,
        value: this.withSettledFields(node.value, renames.of(type, source.subgraph)),
      };
    });
    for (const { name, value } of args) {
      // A nullable variable may stand for a required argument only if one of the two has a default.
      const isSet = value.kind === Kind.VARIABLE && source.sentDefaults?.includes(name.value);
      this.forward(value, isSet ? defaultOf(field, name.value) : undefined);
    }
    return renames.printArguments(field, source, args);
  }

  /** The same for the fields of an input literal: an unset variable gives way to the default. */
  private withSettledFields(node: ValueNode, renames: InputRenames | undefined): ValueNode {
    if (renames && node.kind === Kind.LIST)
      return { ...node, values: node.values.map((item) => this.withSettledFields(item, renames)) };
    if (!renames || node.kind !== Kind.OBJECT) return node;
    const fields = node.fields.flatMap((entry) => {
      const { value } = entry;
      const own = renames.get(entry.name.value);
      if (value.kind !== Kind.VARIABLE || !own?.fallback)
        return [{ ...entry, value: this.withSettledFields(value, own?.renames) }];
      if (!this.context.decisions.ask({ kind: 'isSet', name: value.name.value })) return [];
      this.forward(value, own.fallback.node);
      return [entry];
    });
    return { ...node, fields };
  }

  /** Those of the client's directives that this subgraph defines. */
  directives(nodes: readonly DirectiveNode[] = [], location = 'FIELD'): string {
    const { subgraph } = this;
    const { directives } = this.context.supergraph.model;
    let printed = '';
    for (const { name, arguments: args = [] } of nodes) {
      const { subgraphs, misfits, locations } = directives.get(name.value) ?? {};
      if (!locations?.includes(location)) continue;
      if (!subgraphs?.includes(subgraph) || misfits?.includes(`${subgraph} ${location}`)) continue;
      for (const { value } of args) this.forward(value);
      printed += ` @${name.value}${printArguments(args)}`;
    }
    return printed;
  }

  private forward(node: ValueNode, unusedDefault?: ValueNode): void {
    if (node.kind === Kind.LIST) node.values.forEach((item) => this.forward(item));
    if (node.kind === Kind.OBJECT) node.fields.forEach(({ value }) => this.forward(value));
    if (node.kind !== Kind.VARIABLE) return;
    const name = node.name.value;
    if (unusedDefault) this.variables.delete(name);
    getOrCreate(this.variables, name, () => {
      const { type: typeNode, defaultValue = unusedDefault } = this.variablesByName.get(name)!;
      const type = printTypeNode(typeNode);
      const renames = this.context.renames.of(type, this.subgraph);
      const fallback = defaultValue ? ` = ${printRenamed(defaultValue, renames)}` : '';
      const ownType = this.context.types.ownName(namedType(type), this.subgraph);
      return {
        name,
        renames,
        definition: `$${name}: ${withNamedType(type, ownType)}${fallback}`,
      };
    });
  }
}
