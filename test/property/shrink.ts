import {
  type ASTNode,
  type DocumentNode,
  Kind,
  parse,
  print,
  separateOperations,
  visit,
} from 'graphql';
import { isValid, type Operation } from './random-operation.js';

/** Takes pieces out of an operation for as long as it stays valid and still fails. */
export async function shrink(
  operation: Operation,
  fails: (candidate: Operation) => Promise<boolean>,
): Promise<Operation> {
  let smallest = { ...operation, query: print(parse(operation.query)) };
  for (let position = 0, shrunk = false; ;) {
    const query = applyEdit(parse(smallest.query), position);
    if (query === undefined) {
      if (!shrunk) return smallest;
      [position, shrunk] = [0, false];
    } else if (query !== '' && isValid(query) && (await fails({ ...smallest, query }))) {
      [smallest, shrunk] = [{ ...smallest, query }, true];
    } else {
      position++;
    }
  }
}

/** What a node may become; null removes it. */
function replacementsOf(node: ASTNode): (ASTNode | null)[] {
  if (node.kind === Kind.FIELD && node.alias) return [null, { ...node, alias: undefined }];
  if (node.kind === Kind.INLINE_FRAGMENT && node.selectionSet.selections.length === 1) {
    return [null, node.selectionSet.selections[0]];
  }
  const removable = [
    Kind.FIELD,
    Kind.INLINE_FRAGMENT,
    Kind.FRAGMENT_SPREAD,
    Kind.DIRECTIVE,
    Kind.ARGUMENT,
    Kind.OBJECT_FIELD,
  ];
  return removable.includes(node.kind) ? [null] : [];
}

/** The document after its nth possible edit: empty if that leaves a hole, undefined past the last. */
function applyEdit(document: DocumentNode, position: number): string | undefined {
  const edits: [ASTNode, ASTNode | null][] = [];
  visit(document, {
    enter: (node) => void edits.push(...replacementsOf(node).map((to) => [node, to] as any)),
  });
  if (position >= edits.length) return undefined;

  const [target, replacement] = edits[position];
  let hasHole = false;
  const edited = visit(document, {
    enter: (node) => (node === target ? replacement : undefined),
    leave: (node) => void (hasHole ||= node.kind === Kind.SELECTION_SET && !node.selections.length),
  });
  return hasHole ? '' : print(withoutUnused(edited));
}

function withoutUnused(document: DocumentNode): DocumentNode {
  const [reachable] = Object.values(separateOperations(document));
  const used = new Set<string>();
  visit(reachable, {
    VariableDefinition: () => false,
    Variable: ({ name }) => void used.add(name.value),
  });
  return visit(reachable, {
    VariableDefinition: ({ variable }) => (used.has(variable.name.value) ? undefined : null),
  });
}
