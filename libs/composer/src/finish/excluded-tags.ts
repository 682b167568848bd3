import type { Contracts } from '../../../supergraph/src/index.js';
import { eachElement, tagsOf, type SourceSchema } from '../source/source-schema.js';

/** A `@tag` that a contract excludes hides its element. So it is a rule, and is followed as `@visibility` is. */
export function markExcludedTags(schema: SourceSchema, contracts: Contracts = {}): void {
  const excluded = excludedTags(contracts);
  if (excluded.length === 0) return;
  const types = [...schema.types.values(), ...schema.extensions.map(({ written }) => written)];
  eachElement(types, (element) => {
    const tags = tagsOf(element).filter((tag) => excluded.includes(tag));
    if (tags.length > 0) element.tags = tags;
  });
}

export function excludedTags(contracts: Contracts = {}): string[] {
  return Object.values(contracts).flatMap(({ exclude }) => exclude);
}
