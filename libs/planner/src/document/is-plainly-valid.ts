import {
  DirectiveLocation,
  doTypesOverlap,
  getNamedType,
  isCompositeType,
  isUnionType,
  Kind,
  OperationTypeNode,
  type DirectiveNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLCompositeType,
  type GraphQLSchema,
  type NamedTypeNode,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import { InputCheck } from './input-check.js';
import type { Fragments, ParsedDocument } from './parse-document.js';

/**
 * Recognises a valid document of the usual kind in one pass, in a tenth of the time that graphql-js
 * takes to set its rules up and run them. False means only that graphql-js must decide. Fragment
 * cycles and overlapping fields are checked elsewhere.
 */
export function isPlainlyValid(schema: GraphQLSchema, parsed: ParsedDocument): boolean {
  const { document, fragments } = parsed;
  const operation = document.definitions.find((node) => node.kind === Kind.OPERATION_DEFINITION);
  if (!operation || document.definitions.length !== fragments.size + 1) return false;
  const root = schema.getRootType(operation.operation);
  if (!root || operation.operation === OperationTypeNode.SUBSCRIPTION) return false;
  const inputs = new InputCheck(schema);
  const selections = new SelectionCheck(schema, fragments, inputs);
  return (
    !operation.directives?.length &&
    inputs.declare(operation.variableDefinitions ?? []) &&
    selections.set(operation.selectionSet, root) &&
    selections.usesAllFragments &&
    inputs.usesAllVariables
  );
}

class SelectionCheck {
  private readonly checked = new Set<FragmentDefinitionNode>();

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly fragments: Fragments,
    private readonly inputs: InputCheck,
  ) {}

  get usesAllFragments(): boolean {
    return this.checked.size === this.fragments.size;
  }

  set({ selections }: SelectionSetNode, parent: GraphQLCompositeType): boolean {
    for (const node of selections) if (!this.selection(node, parent)) return false;
    return true;
  }

  private selection(node: SelectionNode, parent: GraphQLCompositeType): boolean {
    if (node.kind === Kind.FIELD)
      return this.directives(node.directives, DirectiveLocation.FIELD) && this.field(node, parent);
    if (node.kind === Kind.INLINE_FRAGMENT) {
      const type = node.typeCondition ? this.condition(node.typeCondition, parent) : parent;
      return (
        type !== undefined &&
        this.directives(node.directives, DirectiveLocation.INLINE_FRAGMENT) &&
        this.set(node.selectionSet, type)
      );
    }
    const fragment = this.fragments.get(node.name.value);
    const type = fragment && this.condition(fragment.typeCondition, parent);
    if (!type || !this.directives(node.directives, DirectiveLocation.FRAGMENT_SPREAD)) return false;
    if (this.checked.has(fragment)) return true;
    this.checked.add(fragment);
    return !fragment.directives?.length && this.set(fragment.selectionSet, type);
  }

  private field(node: FieldNode, parent: GraphQLCompositeType): boolean {
    const { name, arguments: args = [], selectionSet } = node;
    if (name.value === '__typename') return args.length === 0 && !selectionSet;
    const field = isUnionType(parent) ? undefined : parent.getFields()[name.value];
    if (!field || !this.inputs.arguments(args, field.args)) return false;
    const type = getNamedType(field.type);
    if (!isCompositeType(type)) return !selectionSet;
    return selectionSet !== undefined && this.set(selectionSet, type);
  }

  private condition(
    { name }: NamedTypeNode,
    parent: GraphQLCompositeType,
  ): GraphQLCompositeType | undefined {
    const type = this.schema.getType(name.value);
    return isCompositeType(type) && doTypesOverlap(this.schema, type, parent) ? type : undefined;
  }

  private directives(nodes: readonly DirectiveNode[] = [], location: DirectiveLocation): boolean {
    return nodes.every(({ name, arguments: args = [] }, index) => {
      const directive = this.schema.getDirective(name.value);
      return (
        directive?.locations.includes(location) === true &&
        nodes.findIndex((other) => other.name.value === name.value) === index &&
        this.inputs.arguments(args, directive.args)
      );
    });
  }
}
