import { parseConstValue, Kind, type ConstValueNode } from 'graphql';
import {
  isRequired,
  isRootType,
  type Element,
  type InputValue,
  type TypeIndex,
  type TypeModel,
  type Work,
} from '../../../supergraph/src/index.js';
import type { CompositionContext } from '../context/composition-context.js';

/**
 * An ignore rule takes along whatever depends on what it hides. Apollo's `@inaccessible` does not:
 * there, anything that it would leave dangling is an error.
 */
export function* checkInaccessible(context: CompositionContext, types: TypeIndex): Work {
  if (context.inaccessible.size === 0) return;
  const check = new InaccessibleCheck(context, types);
  for (const type of context.model.types.values()) {
    check.type(type);
    yield;
  }
}

class InaccessibleCheck {
  constructor(
    private readonly context: CompositionContext,
    private readonly types: TypeIndex,
  ) {}

  type(type: TypeModel): void {
    if (type.name === 'Query')
      this.refuse(type, 'QUERY_ROOT_TYPE_INACCESSIBLE', 'The query type is @inaccessible.');
    if (type.hidden) return;
    const children = [
      ...type.fields.values(),
      ...type.values,
      ...type.members.map((name) => this.types.get(name)),
    ];
    const mayBeEmpty =
      isRootType(type.name) &&
      [...this.context.subgraphs.values()].some(({ schema }) => schema.ignoresAnything);
    if (
      !mayBeEmpty &&
      children.length > 0 &&
      children.every((child) => this.context.inaccessible.has(child))
    ) {
      this.refuse(
        children[0],
        'ONLY_INACCESSIBLE_CHILDREN',
        `All of ${type.name} is @inaccessible, but the type itself is not.`,
      );
    }
    for (const field of type.fields.values()) {
      const coordinate = `${type.name}.${field.name}`;
      this.input(field, coordinate, type.kind === 'input');
      if (!field.hidden)
        for (const argument of field.args)
          this.input(argument, `${coordinate}(${argument.name}:)`, true);
      for (const contract of type.interfaces.map((name) => this.types.get(name))) {
        if (contract.hidden || (contract.fields.get(field.name) ?? { hidden: true }).hidden)
          continue;
        this.refuse(
          field,
          'IMPLEMENTED_BY_INACCESSIBLE',
          `${coordinate} is @inaccessible, but ${contract.name} shows it.`,
        );
      }
    }
  }

  private input(input: InputValue, coordinate: string, isGiven: boolean): void {
    if (isGiven && isRequired(input)) {
      this.refuse(
        input,
        'REQUIRED_INACCESSIBLE',
        `${coordinate} is required, so it cannot be @inaccessible.`,
      );
    }
    const type = this.types.find(input.type);
    if (input.hidden || !type) return;
    this.refuse(
      type,
      'REFERENCED_INACCESSIBLE',
      `${type.name} is @inaccessible, but ${coordinate} uses it.`,
    );
    if (input.defaultValue === undefined) return;
    for (const element of this.named(parseConstValue(input.defaultValue), type)) {
      this.refuse(
        element,
        'DEFAULT_VALUE_USES_INACCESSIBLE',
        `The default of ${coordinate} uses the @inaccessible "${element.name}".`,
      );
    }
  }

  /** The enum values and input fields that a literal names. */
  private named(value: ConstValueNode, type: TypeModel | undefined): Element[] {
    if (value.kind === Kind.ENUM)
      return type?.values.filter(({ name }) => name === value.value) ?? [];
    if (value.kind === Kind.LIST) return value.values.flatMap((item) => this.named(item, type));
    if (value.kind !== Kind.OBJECT) return [];
    return value.fields.flatMap((node) => {
      const field = type?.fields.get(node.name.value);
      return field ? [field, ...this.named(node.value, this.types.find(field.type))] : [];
    });
  }

  private refuse(element: Element, code: string, message: string): void {
    const location = this.context.inaccessible.get(element);
    if (location)
      this.context.report.error(
        code,
        location,
        message,
        'Remove @inaccessible, or put it on what depends on this too.',
      );
  }
}
