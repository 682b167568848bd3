import type { Batch, CallPart } from './batch.js';
import { stringifyExactJson } from './exact-json.js';

/** No call with an alias and a variable of its own is shorter. */
const MIN_BYTES_OF_A_PART = 24;
/** A shorter list is cheap to encode, and is measured exactly. */
const LONG_LIST = 1500;
const SAMPLES = 9;
/** A sample can mislead, so it counts only when it is this far over the limit. */
const MARGIN = 1.5;

/**
 * About the size of a batch's request, if that is plainly over the limit. Such a batch goes in
 * pieces, and encoding it whole just to measure it would double the work.
 */
export function plainlyExcessiveBytes({ parts }: Batch, limit: number): number | undefined {
  const least = parts.length * MIN_BYTES_OF_A_PART;
  if (least > limit) return least;
  let bytes = least;
  for (const part of parts) {
    if (part.calls.length >= LONG_LIST) bytes += part.calls.length * medianBytesOfACall(part);
  }
  return bytes > limit * MARGIN ? bytes : undefined;
}

function medianBytesOfACall({ fetch, calls }: CallPart): number {
  const sizes = Array.from({ length: SAMPLES }, (_, sample) => {
    const { values } = calls[Math.floor(((sample + 0.5) * calls.length) / SAMPLES)];
    const listed = values.filter((_value, index) => fetch.inputVariables[index].isList);
    return stringifyExactJson(listed).length;
  });
  return sizes.sort((left, right) => left - right)[SAMPLES >> 1];
}
