import { Extensions } from '@nestjs/graphql';
import { isTextList } from '../../../common/src/index.js';
import { COST_EXTENSION, LIST_SIZE_EXTENSION } from '../../../registry/src/index.js';

/** The arguments of `@listSize`. */
export interface ListSizeOptions {
  /** The list's length, where no slicing argument gives it. */
  assumedSize?: number;
  /** The arguments that give its length, such as `first`, or `page.size` within an input. */
  slicingArguments?: readonly string[];
  /** The lists within the result that have that length, such as a connection's `edges`. */
  sizedFields?: readonly string[];
  /** `false` lets an operation give none or several of the slicing arguments. */
  requireOneSlicingArgument?: boolean;
}

/**
 * Publishes `@cost(weight:)` for a code-first object type, field, input field or `@ArgsType()` field.
 * It wins over `complexity`.
 */
export function Cost(weight: number): ClassDecorator & MethodDecorator & PropertyDecorator {
  assertCount('@Cost(): the weight', weight);
  return Extensions({ [COST_EXTENSION]: weight });
}

/** Publishes `@listSize` for a code-first field: how long gateways should take its list to be. */
export function ListSize(options: ListSizeOptions): MethodDecorator & PropertyDecorator {
  const { assumedSize, slicingArguments, sizedFields, requireOneSlicingArgument } = options;
  if (assumedSize !== undefined) assertCount('@ListSize(): assumedSize', assumedSize);
  if (!isTextList(slicingArguments ?? []) || !isTextList(sizedFields ?? [])) {
    throw new Error('@ListSize(): give slicingArguments and sizedFields as lists of names.');
  }
  if (assumedSize === undefined && !slicingArguments?.length && !sizedFields?.length) {
    throw new Error('@ListSize() sizes nothing. Give assumedSize or slicingArguments.');
  }
  const args = { assumedSize, slicingArguments, sizedFields, requireOneSlicingArgument };
  return Extensions({ [LIST_SIZE_EXTENSION]: args });
}

function assertCount(subject: string, value: number): void {
  if (Number.isInteger(value) && value >= 0 && value < 2 ** 31) return;
  throw new Error(`${subject} is ${value}. Give a whole number from 0 that fits GraphQL's Int.`);
}
