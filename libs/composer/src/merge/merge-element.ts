import { DEFAULT_DEPRECATION_REASON } from 'graphql';
import { printArguments, type Element } from '../../../supergraph/src/index.js';
import { addCost } from '../cost/merge-costs.js';
import type { Merger } from '../definition.js';
import { commonProfiles, restrict } from '../source/access-directives.js';
import { allApplied, applied, tagsOf, type SourceElement } from '../source/source-schema.js';
import {
  followApollo,
  locationOf,
  type CompositionContext,
  type SubgraphElement,
} from '../context/composition-context.js';

/** Merges what every kind of element has: its texts, its visibility and the directives that are kept. */
export function mergeElement<Merged extends Element>(
  context: CompositionContext,
  merged: Merged,
  definitions: readonly SubgraphElement[],
  coordinate: string,
): Merged {
  const { mergeDescription, mergeDeprecation } = context.options;
  merged.description = choose(definitions, descriptionOf, mergeDescription, coordinate);
  merged.deprecation = choose(definitions, deprecationOf, mergeDeprecation, coordinate);
  for (const definition of definitions) {
    const { element } = definition;
    if (element.ignored || element.inaccessible) merged.hidden = true;
    if (element.inaccessible && followApollo([definition]))
      context.inaccessible.set(merged, locationOf(definition));
    if (element.profiles) merged.profiles = commonProfiles(merged.profiles, element.profiles);
    if (element.applied.length > 0) keepDirectives(context, merged, definition);
    addTags(merged, element);
    addCost(merged, element);
  }
  return merged;
}

/** The first value that a subgraph gives and that is not empty, unless a hook chooses among several. */
export function choose<Item extends SourceElement>(
  definitions: readonly SubgraphElement<Item>[],
  valueOf: (element: Item) => string | undefined,
  hook: Merger<string> | undefined,
  coordinate: string,
): string | undefined {
  if (definitions.length === 1) return valueOf(definitions[0].element);
  const values = new Map<string, string>();
  for (const { subgraph, element } of definitions) {
    const value = valueOf(element);
    if (value !== undefined) values.set(subgraph.name, value);
  }
  return hook && values.size > 0
    ? hook(values, coordinate)
    : ([...values.values()].find(Boolean) ?? [...values.values()][0]);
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

/** In any dialect, and in extension files: a contract that overlooked a tag would show too much. */
export function addTags(merged: Element, element: SourceElement): void {
  if (element.applied.length > 0 || element.tags) restrict(merged, { tags: tagsOf(element) });
}

export function cacheTagsOf(element: SourceElement): string[] | undefined {
  if (element.applied.length === 0) return undefined;
  const formats = allApplied(element, 'cacheTag')
    .map(({ args }) => args.format)
    .filter((format) => typeof format === 'string');
  return formats.length > 0 ? formats : undefined;
}

function keepDirectives(
  context: CompositionContext,
  merged: Element,
  { subgraph, element }: SubgraphElement,
): void {
  for (const { name, node } of element.applied) {
    const definition = context.model.directives.get(name);
    if (!definition?.subgraphs.includes(subgraph.name)) continue;
    const printed = `@${name}${printArguments(node.arguments)}`;
    const isThere = (other: string): boolean =>
      definition.repeatable ? other === printed : other.split('(')[0] === `@${name}`;
    if (!merged.directives?.some(isThere))
      merged.directives = [...(merged.directives ?? []), printed];
  }
}
