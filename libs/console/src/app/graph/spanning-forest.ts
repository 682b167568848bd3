export interface Branch<Node> {
  /** Steps from the root of its tree. */
  readonly depth: number;
  readonly parent?: Node;
}

/**
 * Reaches every node by a shortest way from a root: the first of `roots` that can, among those
 * from which all else is nearest. A tree can be drawn with no crossing, however tangled the graph.
 */
export function spanningForest<Node>(
  roots: readonly Node[],
  neighboursOf: (node: Node) => readonly Node[],
): Map<Node, Branch<Node>> {
  const trees = roots.map((root) => {
    const tree = treeFrom(root, neighboursOf);
    return { root, tree, depth: [...tree.values()].at(-1)?.depth ?? 0 };
  });
  trees.sort(
    (a, b) => a.depth - b.depth || neighboursOf(b.root).length - neighboursOf(a.root).length,
  );
  const forest = new Map<Node, Branch<Node>>();
  for (const { root, tree } of trees) {
    if (!forest.has(root)) for (const [node, branch] of tree) forest.set(node, branch);
  }
  return forest;
}

function treeFrom<Node>(
  root: Node,
  neighboursOf: (node: Node) => readonly Node[],
): Map<Node, Branch<Node>> {
  const tree = new Map<Node, Branch<Node>>([[root, { depth: 0 }]]);
  // A map's iterator visits what is added meanwhile, so this is breadth first.
  for (const [parent, { depth }] of tree) {
    for (const node of neighboursOf(parent)) {
      if (!tree.has(node)) tree.set(node, { depth: depth + 1, parent });
    }
  }
  return tree;
}
