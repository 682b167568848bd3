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
import type { SourceElement, SourceInput } from '../source/source-schema.js';
import {
  describeEach,
  followApollo,
  spotOf,
  subgraphsOf,
  type Draft,
  type Share,
} from './draft.js';
import { choose, mergeElement } from './merge-element.js';
import { isPlain } from './name-types.js';

const WORDS = {
  argument: { missing: 'REQUIRED_ARGUMENT_MISSING_IN_SOME_SUBGRAPH', prefix: 'FIELD_ARGUMENT' },
  'input field': {
    missing: 'REQUIRED_INPUT_FIELD_MISSING_IN_SOME_SUBGRAPH',
    prefix: 'INPUT_FIELD',
  },
} as const;

export interface MergedInput {
  readonly input: InputValue;
  readonly shares: readonly Share<SourceInput>[];
}

/** Groups the children of several subgraphs' elements by their public name. */
export function childShares<Parent extends SourceElement, Child extends SourceElement>(
  parents: readonly Share<Parent>[],
  childrenOf: (parent: Parent) => Iterable<Child>,
): Map<string, Share<Child>[]> {
  const sharesByName = new Map<string, Share<Child>[]>();
  for (const { member, type, element: parent } of parents) {
    for (const element of childrenOf(parent)) {
      if (!element.dropped) append(sharesByName, element.publicName, { member, type, element });
    }
  }
  return sharesByName;
}

/** Arguments and input fields: clients may give only those that every subgraph takes. */
export function mergeInputs<Parent extends SourceElement>(
  draft: Draft,
  parents: readonly Share<Parent>[],
  inputsOf: (parent: Parent) => Iterable<SourceInput>,
  owner: { coordinate: string; what: keyof typeof WORDS },
): MergedInput[] {
  const { what } = owner;
  return [...childShares(parents, inputsOf)].map(([name, shares]) => {
    const coordinate =
      what === 'argument' ? `${owner.coordinate}(${name}:)` : `${owner.coordinate}.${name}`;
    const lastSpot = (): ReturnType<typeof spotOf> => ({
      ...spotOf(what === 'argument' ? parents.at(-1)! : shares.at(-1)!),
      coordinate,
    });
    const types = shares.map(({ member, element }) => member.reference(element.type));
    if (!types.every((type) => sameShape(type, types[0]))) {
      const found = describeEach(shares, ({ member, element }) => member.reference(element.type));
      const message = `The ${what} ${coordinate} has types that cannot be merged: ${found}.`;
      draft.report.error(
        `${WORDS[what].prefix}_TYPE_MISMATCH`,
        lastSpot(),
        message,
        'Give it one type.',
      );
    }
    const defaults = new Set(shares.map(({ element }) => element.defaultValue));
    const { mergeDefaultValue } = draft.options;
    let defaultValue = choose(
      shares,
      (element) => element.defaultValue,
      mergeDefaultValue,
      coordinate,
    );
    // Among identical plain types, the first definition is the one that is kept.
    if (!mergeDefaultValue && shares.every(isPlain)) defaultValue = shares[0].element.defaultValue;
    if (defaults.size > 1 && followApollo(shares) && !mergeDefaultValue) {
      if (defaults.delete(undefined)) defaultValue = undefined;
      if (defaults.size > 1) {
        const found = describeEach(shares, ({ element }) => element.defaultValue ?? 'none');
        const message = `The ${what} ${coordinate} has different defaults: ${found}.`;
        draft.report.error(
          `${WORDS[what].prefix}_DEFAULT_MISMATCH`,
          lastSpot(),
          message,
          'Give it one default.',
        );
      }
    }
    const type = types.reduce((left, right) => mergeNullability(left, right, 'strictest'));
    const input = mergeElement<InputValue>(draft, { name, type, defaultValue }, shares, coordinate);
    if (shares.length < parents.length) {
      input.hidden = true;
      const requiring = shares.filter(({ element }) => isRequired(element));
      const lacking = subgraphsOf(parents).filter(
        (subgraph) => !subgraphsOf(shares).includes(subgraph),
      );
      if (requiring.length > 0) {
        const message = `The ${what} ${coordinate} is required in ${listed(subgraphsOf(requiring))}, but missing in ${listed(lacking)}.`;
        draft.report.error(
          WORDS[what].missing,
          lastSpot(),
          message,
          'Add it everywhere, or make it optional.',
        );
      }
    }
    return { input, shares };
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
