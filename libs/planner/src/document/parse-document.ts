import {
  GraphQLError,
  Kind,
  Lexer,
  parse,
  Source,
  TokenKind,
  type DocumentNode,
  type FragmentDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import { limitExceeded, type OperationLimits } from '../limits.js';
import { OperationError } from '../operation-error.js';

/** graphql 17 would take `{}`, which no subgraph on 16 can parse. */
const PARSE_OPTIONS: object = { allowEmptySelectionSets: false };

export type Fragments = ReadonlyMap<string, FragmentDefinitionNode>;

export interface ParsedDocument {
  readonly document: DocumentNode;
  readonly fragments: Fragments;
}

/** Fragments and values nest too, so brackets may go this many times deeper than fields. */
const NESTING_PER_LEVEL = 4;
const LONG_NAME = 200;

/** Parses a client's document, refusing one that later stages could not handle in linear time. */
export function parseDocument(query: string, limits: OperationLimits): ParsedDocument {
  let document: DocumentNode;
  try {
    checkTokens(query, limits);
    document = parse(query, PARSE_OPTIONS);
  } catch (error) {
    throw error instanceof GraphQLError
      ? new OperationError('GRAPHQL_PARSE_FAILED', [error])
      : error;
  }
  const fragments = fragmentsOf(document);
  checkExpansion(document, fragments, limits);
  return { document, fragments };
}

export function fragmentsOf({ definitions }: DocumentNode): Fragments {
  const fragments = new Map<string, FragmentDefinitionNode>();
  for (const node of definitions) {
    if (node.kind === Kind.FRAGMENT_DEFINITION) fragments.set(node.name.value, node);
  }
  return fragments;
}

/** The parser recurses, so nesting is measured before it starts. Most texts are too small to need it. */
function checkTokens(query: string, limits: OperationLimits): void {
  const maxNesting = limits.maxDepth * NESTING_PER_LEVEL;
  if (query.length <= limits.maxTokens && countBrackets(query) <= maxNesting) return;
  const lexer = new Lexer(new Source(query));
  let nesting = 0;
  for (let count = 1; lexer.advance().kind !== TokenKind.EOF; count++) {
    const { kind, start, end } = lexer.token;
    // Looking for a known name near a very long one is slow.
    if (kind === TokenKind.NAME) count += Math.max(0, end - start - LONG_NAME);
    if (kind === TokenKind.BRACE_L || kind === TokenKind.BRACKET_L) nesting++;
    if (kind === TokenKind.BRACE_R || kind === TokenKind.BRACKET_R) nesting--;
    if (nesting > maxNesting) throw limitExceeded('maxDepth', limits);
    if (count > limits.maxTokens) throw limitExceeded('maxTokens', limits);
  }
}

function countBrackets(text: string): number {
  let count = 0;
  for (let index = 0; index < text.length; index++) {
    if (text[index] === '{' || text[index] === '[') count++;
  }
  return count;
}

interface Extent {
  size: number;
  /** In fields. Introspection does not count: its depth is fixed by the tools that send it. */
  depth: number;
  /** In fields and fragments. */
  nesting: number;
}

function checkExpansion(
  document: DocumentNode,
  fragments: Fragments,
  limits: OperationLimits,
): void {
  const maxNesting = limits.maxDepth * NESTING_PER_LEVEL;
  const extentsBySet = new Map<SelectionSetNode, Extent | 'measuring'>();

  const measure = (set: SelectionSetNode, level: number): Extent => {
    if (level > maxNesting) throw limitExceeded('maxDepth', limits);
    const extent = { size: set.selections.length, depth: 0, nesting: 1 };
    for (const node of set.selections) {
      const isField = node.kind === Kind.FIELD;
      const below =
        node.kind === Kind.FRAGMENT_SPREAD
          ? measureOnce(fragments.get(node.name.value), level + 1)
          : node.selectionSet && measure(node.selectionSet, level + 1);
      extent.size += below?.size ?? 0;
      extent.nesting = Math.max(extent.nesting, 1 + (below?.nesting ?? 0));
      const depth = isField && node.name.value.startsWith('__') ? 0 : (below?.depth ?? 0);
      extent.depth = Math.max(extent.depth, depth + Number(isField));
    }
    if (extent.size > limits.maxSelections) throw limitExceeded('maxSelections', limits);
    if (extent.nesting > maxNesting) throw limitExceeded('maxDepth', limits);
    return extent;
  };

  const measureOnce = (
    fragment: FragmentDefinitionNode | undefined,
    level: number,
  ): Extent | undefined => {
    if (!fragment) return undefined;
    let extent = extentsBySet.get(fragment.selectionSet);
    if (extent === 'measuring') {
      const message = `Cannot spread fragment "${fragment.name.value}" within itself.`;
      throw OperationError.of('GRAPHQL_VALIDATION_FAILED', message, fragment);
    }
    if (!extent) {
      extentsBySet.set(fragment.selectionSet, 'measuring');
      extentsBySet.set(fragment.selectionSet, (extent = measure(fragment.selectionSet, level)));
    }
    return extent;
  };

  let size = 0;
  for (const node of document.definitions) {
    if (node.kind !== Kind.OPERATION_DEFINITION) continue;
    const extent = measure(node.selectionSet, 1);
    if (extent.depth > limits.maxDepth) throw limitExceeded('maxDepth', limits);
    size += extent.size;
  }
  // Validation walks unused fragments too, before it refuses them.
  for (const node of document.definitions) {
    if (node.kind !== Kind.FRAGMENT_DEFINITION || extentsBySet.has(node.selectionSet)) continue;
    size += measureOnce(node, 1)!.size;
  }
  if (size > limits.maxSelections) throw limitExceeded('maxSelections', limits);
}
