import {
  GraphQLError,
  TypeInfo,
  ValidationContext,
  visit,
  type ASTNode,
  type DocumentNode,
  type GraphQLSchema,
  type ValidationRule,
} from 'graphql';
import { append } from '../../../supergraph/src/index.js';

type Handler = (node: ASTNode, ...whereabouts: unknown[]) => unknown;
type Handlers = Handler | { readonly enter?: Handler; readonly leave?: Handler };

const NONE: readonly Handler[] = [];

/**
 * Whether these rules of graphql-js find nothing wrong. Its own `validate` first asks every rule about
 * every kind of node, which costs more than checking a small document. Here no rule gets to skip a
 * subtree, which can only make it find more, so `validate` has the last word on what fails.
 */
export function passesRules(
  schema: GraphQLSchema,
  document: DocumentNode,
  rules: readonly ValidationRule[],
): boolean {
  const typeInfo = new TypeInfo(schema);
  const context = new ValidationContext(schema, document, typeInfo, (error) => {
    throw error;
  });
  const entering = new Map<string, Handler[]>();
  const leaving = new Map<string, Handler[]>();
  const everywhere = { enter: [] as Handler[], leave: [] as Handler[] };
  for (const rule of rules) {
    for (const [kind, handlers] of Object.entries(rule(context) as Record<string, Handlers>)) {
      const { enter, leave } =
        typeof handlers === 'function' ? { enter: handlers, leave: undefined } : handlers;
      if (kind === 'enter' || kind === 'leave') {
        everywhere[kind].push(enter!);
        continue;
      }
      if (enter) append(entering, kind, enter);
      if (leave) append(leaving, kind, leave);
    }
  }
  try {
    visit(document, {
      enter(node, ...whereabouts) {
        typeInfo.enter(node);
        for (const handler of everywhere.enter) handler(node, ...whereabouts);
        for (const handler of entering.get(node.kind) ?? NONE) handler(node, ...whereabouts);
      },
      leave(node, ...whereabouts) {
        for (const handler of everywhere.leave) handler(node, ...whereabouts);
        for (const handler of leaving.get(node.kind) ?? NONE) handler(node, ...whereabouts);
        typeInfo.leave(node);
      },
    });
    return true;
  } catch (error) {
    if (error instanceof GraphQLError) return false;
    throw error;
  }
}
