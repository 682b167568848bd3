import { Graph, layout, type EdgeLabel, type GraphLabel, type NodeLabel } from '@dagrejs/dagre';

export interface Box {
  readonly width: number;
  readonly height: number;
}

export interface Edge<Node> {
  readonly from: Node;
  readonly to: Node;
  /** If not, it has no say in where nodes go, and may pass behind them. */
  readonly isLaidOut: boolean;
}

export interface Spacing {
  /** Ranks follow each other downwards, or to the right. */
  readonly direction: 'down' | 'right';
  readonly betweenRanks: number;
  readonly betweenNodes: number;
}

interface Point {
  readonly x: number;
  readonly y: number;
}

interface Layout<Node> extends Box {
  readonly centreOf: (node: Node) => Point;
  /** An SVG path for each edge. */
  readonly paths: readonly string[];
}

const MARGIN = 24;
const BETWEEN_EDGES = 4;

export function layOut<Node extends Box>(
  nodes: readonly Node[],
  edges: readonly Edge<Node>[],
  { direction, betweenRanks, betweenNodes }: Spacing,
): Layout<Node> {
  const isDown = direction === 'down';
  // Numbers, as the library keeps its ids in plain objects, and names are users' text.
  const ids = new Map(nodes.map((node, index) => [node, String(index)]));
  const idOf = (node: Node): string => ids.get(node) ?? '';
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>().setGraph({
    rankdir: isDown ? 'TB' : 'LR',
    ranksep: betweenRanks,
    nodesep: betweenNodes,
    edgesep: BETWEEN_EDGES,
    marginx: MARGIN,
    marginy: MARGIN,
  });
  for (const node of nodes) graph.setNode(idOf(node), { width: node.width, height: node.height });
  // Where nothing else decides, the library puts the last edge first.
  for (const { from, to, isLaidOut } of edges.toReversed()) {
    if (isLaidOut) graph.setEdge(idOf(from), idOf(to), {});
  }
  layout(graph);

  const centreOf = (node: Node): Point => {
    const { x = 0, y = 0 } = graph.node(idOf(node));
    return { x, y };
  };
  const stopAt = ({ x, y }: Point, { width, height }: Box = { width: 0, height: 0 }): Stop =>
    isDown ? { along: y, across: x, reach: height / 2 } : { along: x, across: y, reach: width / 2 };
  const stopOf = (node: Node): Stop => stopAt(centreOf(node), node);
  const ranks = Map.groupBy(nodes.map(stopOf), ({ along }) => Math.round(along));
  const reachOfRank = ({ along }: Stop): number =>
    Math.max(0, ...(ranks.get(Math.round(along)) ?? []).map(({ reach }) => reach));

  const paths = edges.map(({ from, to, isLaidOut }) => {
    const points = isLaidOut ? (graph.edge(idOf(from), idOf(to)).points ?? []) : [];
    // The points lie in a rank and between two ranks by turns. The first and last are the nodes'.
    const passed = points.slice(1, -1).filter((_, index) => index % 2 === 1);
    const stops = [stopOf(from), ...passed.map((point) => stopAt(point)), stopOf(to)];
    return pathThrough(
      stops.sort((a, b) => a.along - b.along),
      reachOfRank,
      isDown,
    );
  });
  const { width = 0, height = 0 } = graph.graph();
  return { width, height, centreOf, paths };
}

/** Where an edge meets a rank. `reach` is from the centre of a node there to its side. */
interface Stop {
  readonly along: number;
  readonly across: number;
  readonly reach: number;
}

/** Straight within each rank and curved between two, so that it passes behind no node. */
function pathThrough(
  stops: readonly Stop[],
  reachOfRank: (stop: Stop) => number,
  isDown: boolean,
): string {
  const at = (along: number, { across }: Stop): string =>
    isDown ? `${across} ${along}` : `${along} ${across}`;
  const [first, last] = [stops[0], stops[stops.length - 1]];
  const curves = stops.slice(1).map((to, index) => {
    const from = stops[index];
    const [start, end] = [from.along + reachOfRank(from), to.along - reachOfRank(to)];
    const middle = (start + end) / 2;
    return `L ${at(start, from)} C ${at(middle, from)} ${at(middle, to)} ${at(end, to)}`;
  });
  const [start, end] = [at(first.along + first.reach, first), at(last.along - last.reach, last)];
  return `M ${start} ${curves.join(' ')} L ${end}`;
}
