import {
  append,
  isNonNull,
  isRequired,
  itemType,
  listDepth,
  namedType,
  nullable,
  type InputValue,
} from '../../../supergraph/src/index.js';
import { listed } from '../report.js';
import { comparableDefault } from '../source/default-values.js';
import type { SourceElement, SourceInput } from '../source/source-schema.js';
import {
  describeEach,
  followApollo,
  locationOf,
  subgraphsOf,
  type CompositionContext,
  type SubgraphElement,
} from '../context/composition-context.js';
import { choose, mergeElement } from './merge-element.js';

const WORDS = {
  argument: { missing: 'REQUIRED_ARGUMENT_MISSING_IN_SOME_SUBGRAPH', prefix: 'FIELD_ARGUMENT' },
  'input field': {
    missing: 'REQUIRED_INPUT_FIELD_MISSING_IN_SOME_SUBGRAPH',
    prefix: 'INPUT_FIELD',
  },
} as const;

export interface MergedInput {
  readonly input: InputValue;
  readonly definitions: readonly SubgraphElement<SourceInput>[];
}

/** Groups the children of several subgraphs' elements by their public name. */
export function childDefinitions<Parent extends SourceElement, Child extends SourceElement>(
  parents: readonly SubgraphElement<Parent>[],
  childrenOf: (parent: Parent) => Iterable<Child>,
): Map<string, SubgraphElement<Child>[]> {
  const definitionsByName = new Map<string, SubgraphElement<Child>[]>();
  for (const { subgraph, type, element: parent } of parents) {
    for (const element of childrenOf(parent)) {
      if (!element.dropped)
        append(definitionsByName, element.publicName, { subgraph, type, element });
    }
  }
  return definitionsByName;
}

/** Arguments and input fields: clients may give only those that every subgraph takes. */
export function mergeInputs<Parent extends SourceElement>(
  context: CompositionContext,
  parents: readonly SubgraphElement<Parent>[],
  inputsOf: (parent: Parent) => Iterable<SourceInput>,
  owner: { coordinate: string; what: keyof typeof WORDS },
): MergedInput[] {
  const { what } = owner;
  return [...childDefinitions(parents, inputsOf)].map(([name, definitions]) => {
    const coordinate =
      what === 'argument' ? `${owner.coordinate}(${name}:)` : `${owner.coordinate}.${name}`;
    const lastLocation = (): ReturnType<typeof locationOf> => ({
      ...locationOf(what === 'argument' ? parents.at(-1)! : definitions.at(-1)!),
      coordinate,
    });
    const types = definitions.map(({ subgraph, element }) => subgraph.reference(element.type));
    if (!types.every((type) => sameShape(type, types[0]))) {
      const found = describeEach(definitions, ({ subgraph, element }) =>
        subgraph.reference(element.type),
      );
      const message = `The ${what} ${coordinate} has types that cannot be merged: ${found}.`;
      context.report.error(
        `${WORDS[what].prefix}_TYPE_MISMATCH`,
        lastLocation(),
        message,
        'Give it one type.',
      );
    }
    const defaults = new Set(
      definitions.map(({ element: { defaultValue: text, type } }) =>
        text === undefined || definitions.length === 1 ? text : comparableDefault(text, type),
      ),
    );
    const { mergeDefaultValue } = context.options;
    let defaultValue = choose(
      definitions,
      (element) => element.defaultValue,
      mergeDefaultValue,
      coordinate,
    );
    if (defaults.size > 1 && followApollo(definitions) && !mergeDefaultValue) {
      if (defaults.delete(undefined)) defaultValue = undefined;
      if (defaults.size > 1) {
        const found = describeEach(definitions, ({ element }) => element.defaultValue ?? 'none');
        const message = `The ${what} ${coordinate} has different defaults: ${found}.`;
        context.report.error(
          `${WORDS[what].prefix}_DEFAULT_MISMATCH`,
          lastLocation(),
          message,
          'Give it one default.',
        );
      }
    }
    const type = types.reduce((left, right) => mergeNullability(left, right, 'strictest'));
    const input = mergeElement<InputValue>(
      context,
      { name, type, defaultValue },
      definitions,
      coordinate,
    );
    if (definitions.length < parents.length) {
      input.hidden = true;
      const requiring = definitions.filter(({ element }) => isRequired(element));
      const lacking = subgraphsOf(parents).filter(
        (subgraph) => !subgraphsOf(definitions).includes(subgraph),
      );
      if (requiring.length > 0) {
        const message = `The ${what} ${coordinate} is required in ${listed(subgraphsOf(requiring))}, but missing in ${listed(lacking)}.`;
        context.report.error(
          WORDS[what].missing,
          lastLocation(),
          message,
          'Add it everywhere, or make it optional.',
        );
      }
    }
    return { input, definitions };
  });
}

export function sameShape(left: string, right: string): boolean {
  return (
    left === right || (namedType(left) === namedType(right) && listDepth(left) === listDepth(right))
  );
}

/** Merges two types level by level, keeping the named type of the first. */
export function mergeNullability(
  left: string,
  right: string,
  keep: 'strictest' | 'loosest',
): string {
  if (left === right) return left;
  const [leftItem, rightItem] = [itemType(left), itemType(right)];
  const inner =
    leftItem && rightItem ? `[${mergeNullability(leftItem, rightItem, keep)}]` : nullable(left);
  const nonNull =
    keep === 'strictest'
      ? isNonNull(left) || isNonNull(right)
      : isNonNull(left) && isNonNull(right);
  return nonNull ? `${inner}!` : inner;
}
