import { h, setPixels, svg } from '../core/dom.js';
import { sum } from '../core/format.js';
import { oneTabStop, withArrowKeys } from '../core/keyboard.js';
import { layOut, type Box, type Edge, type Spacing } from './layout.js';

/** Smaller than this, names could not be read, and the picture scrolls instead. */
const MIN_ZOOM = 0.75;
/** These two are also in the style sheet. */
const BOX_GAP = 6;
const BOX_PADDING = 9;
const BOX_ROWS = 4;
const MAX_BOX_COLUMNS = 3;

export interface DiagramNode extends Box {
  readonly element: HTMLElement;
  /** What a box holds. */
  readonly members?: readonly DiagramNode[];
}

export interface DiagramEdge extends Edge<DiagramNode> {
  readonly isDashed?: boolean;
  /** The two that it joins, if `from` or `to` is a box that holds one. */
  readonly ends?: readonly DiagramNode[];
}

/** One node that holds many in a grid. */
export function boxOf(members: readonly DiagramNode[]): DiagramNode {
  const columns = Math.min(MAX_BOX_COLUMNS, Math.ceil(members.length / BOX_ROWS));
  const width = Math.max(...members.map((member) => member.width));
  const rows = [...Map.groupBy(members, (_, index) => Math.floor(index / columns)).values()];
  const heights = rows.map((row) => Math.max(...row.map(({ height }) => height)));
  for (const { element, height } of members) setPixels(element, { width, height });
  return {
    element: h(
      'div.box',
      members.map(({ element }) => element),
    ),
    members,
    width: columns * (width + BOX_GAP) - BOX_GAP + 2 * BOX_PADDING,
    height: sum(heights) + (rows.length - 1) * BOX_GAP + 2 * BOX_PADDING,
  };
}

/** Links joined by curves. `loose` ones have no edges, and are set in rows below the others. */
export function diagram(
  nodes: readonly DiagramNode[],
  edges: readonly DiagramEdge[],
  spacing: Spacing,
  loose: readonly DiagramNode[] = [],
): HTMLElement {
  for (const { element, width, height } of [...nodes, ...loose]) {
    setPixels(element, { width, height });
  }
  const canvas = h('div.canvas');
  if (nodes.length > 0) canvas.append(drawing(canvas, nodes, edges, spacing));
  if (loose.length > 0)
    canvas.append(
      h(
        'div.loose',
        loose.map(({ element }) => element),
      ),
    );
  oneTabStop(canvas);
  return withArrowKeys(canvas);
}

function drawing(
  canvas: HTMLElement,
  nodes: readonly DiagramNode[],
  edges: readonly DiagramEdge[],
  spacing: Spacing,
): HTMLElement {
  const { width, height, centreOf, paths } = layOut(nodes, edges, spacing);
  const curves = edges.map(({ isDashed = false, isLaidOut }, index) => {
    const curve = svg('path', { d: paths[index] });
    curve.classList.toggle('dashed', isDashed);
    curve.classList.toggle('on-demand', !isLaidOut);
    return curve;
  });
  const element = h('div.drawing', svg('svg', { 'aria-hidden': 'true' }, curves));
  setPixels(element, { width, height });
  const [major, minor] =
    spacing.direction === 'down' ? (['y', 'x'] as const) : (['x', 'y'] as const);
  const placed = nodes.map((node) => ({ node, ...centreOf(node) }));
  for (const { node, x, y } of placed.sort((a, b) => a[major] - b[major] || a[minor] - b[minor])) {
    setPixels(node.element, { left: x - node.width / 2, top: y - node.height / 2 });
    element.append(node.element);
    for (const link of node.members ?? [node]) lightOnAttention(element, link, edges, curves);
  }
  new ResizeObserver(() => {
    const zoom = Math.min(1, Math.max(MIN_ZOOM, Math.floor(canvas.clientWidth - 1) / width));
    // Later, as it changes the height of what is being observed.
    requestAnimationFrame(() => element.style.setProperty('zoom', String(zoom)));
  }).observe(canvas);
  return element;
}

/** Under the pointer or the focus, a node stands out with its edges and what they lead to. */
function lightOnAttention(
  drawn: HTMLElement,
  node: DiagramNode,
  edges: readonly DiagramEdge[],
  curves: readonly Element[],
): void {
  const related = edges.flatMap(({ from, to, ends = [from, to] }, index) =>
    ends.includes(node) ? [curves[index], ...ends.map(({ element }) => element)] : [],
  );
  const light = (isOn: boolean) => (): void => {
    for (const element of drawn.querySelectorAll('.lit')) element.classList.remove('lit');
    if (isOn) for (const element of [node.element, ...related]) element.classList.add('lit');
  };
  for (const type of ['pointerenter', 'focus']) node.element.addEventListener(type, light(true));
  for (const type of ['pointerleave', 'blur']) node.element.addEventListener(type, light(false));
}
