import {
  Kind,
  type DirectiveNode,
  type FragmentDefinitionNode,
  type FragmentSpreadNode,
  type InlineFragmentNode,
} from 'graphql';
import type { PlanningContext } from '../context.js';

/** The directives of one fragment that are meant for subgraphs. */
export interface FragmentDirectives {
  readonly location: 'INLINE_FRAGMENT' | 'FRAGMENT_SPREAD';
  readonly directives: readonly DirectiveNode[];
  /** Those on the definition of a named fragment. */
  readonly onDefinition: readonly DirectiveNode[];
}

export function fragmentDirectivesOf(
  { supergraph }: PlanningContext,
  node: InlineFragmentNode | FragmentSpreadNode,
  definition: InlineFragmentNode | FragmentDefinitionNode,
): FragmentDirectives | undefined {
  if (!node.directives?.length && !definition.directives?.length) return undefined;
  const forwarded = (nodes: readonly DirectiveNode[] = []): DirectiveNode[] =>
    nodes.filter(({ name }) => supergraph.model.directives.has(name.value));
  const isInline = node.kind === Kind.INLINE_FRAGMENT;
  const directives = forwarded(node.directives);
  const onDefinition = isInline ? [] : forwarded(definition.directives);
  if (directives.length + onDefinition.length === 0) return undefined;
  return { location: isInline ? 'INLINE_FRAGMENT' : 'FRAGMENT_SPREAD', directives, onDefinition };
}
