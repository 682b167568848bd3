import { DEFAULT_DEPRECATION_REASON } from 'graphql';
import { printArguments, type AccessRule, type Element } from '../../../supergraph/src/index.js';
import type { Merger } from '../definition.js';
import { commonProfiles } from '../source/read-marks.js';
import { applied, type SourceElement } from '../source/source-schema.js';
import { followApollo, spotOf, type Draft, type Share } from './draft.js';

/** Merges what every kind of element has: its texts, its marks and the directives that are kept. */
export function mergeElement<Merged extends Element>(
  draft: Draft,
  merged: Merged,
  shares: readonly Share[],
  coordinate: string,
): Merged {
  const { mergeDescription, mergeDeprecation } = draft.options;
  merged.description = choose(shares, descriptionOf, mergeDescription, coordinate);
  merged.deprecation = choose(shares, deprecationOf, mergeDeprecation, coordinate);
  for (const share of shares) {
    const { element } = share;
    if (element.ignored || element.inaccessible) merged.hidden = true;
    if (element.inaccessible && followApollo([share]))
      draft.inaccessible.set(merged, spotOf(share));
    if (element.profiles) merged.profiles = commonProfiles(merged.profiles, element.profiles);
    if (element.applied.length > 0) keepDirectives(draft, merged, share);
  }
  return merged;
}

/** The first value that a subgraph gives, unless a hook chooses among several. */
export function choose<Item extends SourceElement>(
  shares: readonly Share<Item>[],
  valueOf: (element: Item) => string | undefined,
  hook: Merger<string> | undefined,
  coordinate: string,
): string | undefined {
  if (shares.length === 1) return valueOf(shares[0].element);
  const values = new Map<string, string>();
  for (const { member, element } of shares) {
    const value = valueOf(element);
    if (value !== undefined) values.set(member.name, value);
  }
  return hook && values.size > 0 ? hook(values, coordinate) : [...values.values()][0];
}

function descriptionOf({ description }: SourceElement): string | undefined {
  return description;
}

export function deprecationOf(element: SourceElement): string | undefined {
  const directive = applied(element, 'deprecated');
  if (!directive) return undefined;
  return typeof directive.args.reason === 'string'
    ? directive.args.reason
    : DEFAULT_DEPRECATION_REASON;
}

function keepDirectives(draft: Draft, merged: Element, { member, element }: Share): void {
  for (const { name, node } of element.applied) {
    const definition = draft.model.directives.get(name);
    if (!definition?.subgraphs.includes(member.name)) continue;
    const printed = `@${name}${printArguments(node.arguments)}`;
    const isThere = (other: string): boolean =>
      definition.repeatable ? other === printed : other.split('(')[0] === `@${name}`;
    if (!merged.directives?.some(isThere))
      merged.directives = [...(merged.directives ?? []), printed];
  }
}

/** Rules add up: a caller must meet those of every subgraph. */
export function allRules(
  lists: readonly (readonly AccessRule[] | undefined)[],
): AccessRule[] | undefined {
  if (lists.every((list) => list === undefined)) return undefined;
  const rules = lists.flatMap((list) => list ?? []);
  return [...new Map(rules.map((rule) => [JSON.stringify(rule), rule])).values()];
}
