import { boxOf, type DiagramEdge, type DiagramNode } from './diagram.js';
import type { Spacing } from './layout.js';
import { spanningForest } from './spanning-forest.js';

/** A rank with more nodes does not fit across the page, so ranks become columns. */
const MAX_NODES_IN_A_ROW = 6;
/** With more edges than this besides those of a tree, crossings would hide everything. */
const MAX_CROSS_EDGES = 12;
/** More services than this at the end of one type's edges share a box, and one edge. */
const MAX_UNBOXED = 6;
/** With more ranks than this, they stand close together to fit the page. */
const MAX_ROOMY_RANKS = 5;

export interface Link {
  readonly type: DiagramNode;
  readonly service: DiagramNode;
  readonly isDashed: boolean;
}

interface Arrangement {
  readonly nodes: readonly DiagramNode[];
  readonly edges: readonly DiagramEdge[];
  readonly spacing: Spacing;
  /** How many links show only on demand. */
  readonly hidden: number;
}

/** Decides what the layout is given, so that a large or tangled graph stays readable. */
export function arrange(links: readonly Link[], roots: readonly DiagramNode[]): Arrangement {
  const neighbours = new Map<DiagramNode, DiagramNode[]>();
  const neighboursOf = (node: DiagramNode): DiagramNode[] => neighbours.get(node) ?? [];
  for (const { type, service } of links) {
    neighbours.set(type, [...neighboursOf(type), service]);
    neighbours.set(service, [...neighboursOf(service), type]);
  }
  const forest = spanningForest(
    roots.filter((node) => neighbours.has(node)),
    neighboursOf,
  );
  const depthOf = (node: DiagramNode): number => forest.get(node)?.depth ?? 0;
  const parentOf = (node: DiagramNode): DiagramNode | undefined => forest.get(node)?.parent;
  const parents = new Set([...forest.keys()].map(parentOf));
  const isInTree = ({ type, service }: Link): boolean =>
    parentOf(service) === type || parentOf(type) === service;

  const leaves = links.filter(
    (link) => !link.isDashed && isInTree(link) && !parents.has(link.service),
  );
  const boxes = new Map<DiagramNode, DiagramNode>();
  for (const siblings of Map.groupBy(leaves, ({ type }) => type).values()) {
    if (siblings.length <= MAX_UNBOXED) continue;
    const members = siblings.map(({ service }) => service);
    const box = boxOf(members);
    for (const member of members) boxes.set(member, box);
  }
  const placeOf = (node: DiagramNode): DiagramNode => boxes.get(node) ?? node;

  const crossing = links.filter((link) => !isInTree(link));
  // An edge to a box would not tell which of its services it is for.
  const hidden = new Set(
    crossing.length > MAX_CROSS_EDGES
      ? crossing
      : crossing.filter(({ service }) => boxes.has(service)),
  );
  // The layout starts from this order. Types that lead on stand together, and cross less.
  const onward = ({ type }: Link): number =>
    neighboursOf(type).filter((node) => neighboursOf(node).length > 1).length;
  const edges = links
    .toSorted((a, b) => onward(a) - onward(b))
    .map((link): DiagramEdge => {
      const { type, service, isDashed } = link;
      const [from, to] = depthOf(type) < depthOf(service) ? [type, service] : [service, type];
      const isRepeat = boxes.has(service) && boxes.get(service)?.members?.[0] !== service;
      const isLaidOut = !hidden.has(link) && !isRepeat;
      return { from: placeOf(from), to: placeOf(to), ends: [from, to], isDashed, isLaidOut };
    });

  const ranks = [...Map.groupBy(forest.keys(), depthOf).values()];
  const spacing: Spacing = ranks.every(({ length }) => length <= MAX_NODES_IN_A_ROW)
    ? { direction: 'down', betweenRanks: 40, betweenNodes: 36 }
    : {
        direction: 'right',
        betweenRanks: ranks.length > MAX_ROOMY_RANKS ? 24 : 48,
        betweenNodes: 8,
      };
  return {
    nodes: [...new Set([...forest.keys()].map(placeOf))],
    edges,
    spacing,
    hidden: hidden.size,
  };
}
