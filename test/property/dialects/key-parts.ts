import type { Draft } from '../graph/draft.js';
import { returnTypeOf, stepsOf } from '../graph/schema.js';

/** A name for the lookup that no other subgraph uses. */
export function lookupName(draft: Draft, type: string, key: string[]): string {
  return `${draft.piece.name}${type}By${key.join('').replaceAll('.', '')}`;
}

/** Some lookups promise a result, so that one entity's error nulls the others in the request. */
export function lookupResult(draft: Draft, type: string): string {
  return draft.own(type) + (draft.context.random.chance(0.25) ? '!' : '');
}

/** Each path of a key, in the subgraph's own names, with the name and type of an argument for it. */
export function keyParts(draft: Draft, type: string, key: string[]) {
  return key.map((path, index) => {
    const steps = stepsOf(type, path);
    return {
      name: `part${index}`,
      type: `${returnTypeOf(...steps.at(-1)!)}!`,
      path: steps.map(([, field]) => draft.own(field)).join('.'),
    };
  });
}
