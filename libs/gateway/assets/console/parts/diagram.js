import { h, svg } from '../core/dom.js';
import { oneTabStop, withArrowKeys } from '../core/keyboard.js';

const MARGIN = 28;
/** More than the gap between two rows of any diagram. */
const LONG_EDGE = 80;
const BEND = 24;

/**
 * Links joined by curves. A node is `{ element, x, y, height }`, with its centre at a share `x` of
 * the width and at `y` pixels; an edge is `{ from, to, isDashed }`.
 */
export function diagram({ nodes, edges, columns, minColumnWidth, maxColumnWidth }) {
  const top = Math.min(...nodes.map(({ y, height }) => y - height / 2)) - MARGIN;
  const height = Math.max(...nodes.map(({ y, height }) => y + height / 2)) + MARGIN - top;
  const paths = edges.map((edge) => svg('path', { d: curveOf(edge, columns) }));
  edges.forEach(({ isDashed }, index) => paths[index].classList.toggle('dashed', !!isDashed));
  const area = { viewBox: `0 ${top} 1 ${height}`, preserveAspectRatio: 'none' };
  const style = {
    height: `${height}px`,
    minWidth: `${columns * minColumnWidth}px`,
    maxWidth: `${columns * maxColumnWidth}px`,
  };
  const canvas = h('div.canvas', { style }, svg('svg', { ...area, 'aria-hidden': 'true' }, paths));

  for (const node of nodes.toSorted((a, b) => a.y - b.y || a.x - b.x)) {
    Object.assign(node.element.style, {
      left: `${node.x * 100}%`,
      top: `${node.y - top}px`,
      height: `${node.height}px`,
      maxWidth: `calc(${100 / columns}% - 12px)`,
    });
    canvas.append(node.element);
    lightOnAttention(canvas, node, edges, paths);
  }
  oneTabStop(canvas);
  return withArrowKeys(canvas);
}

function curveOf({ from, to }, columns) {
  const [upper, lower] = from.y < to.y ? [from, to] : [to, from];
  const [start, end] = [upper.y + upper.height / 2, lower.y - lower.height / 2];
  const middle = (start + end) / 2;
  if (upper.x !== lower.x || end - start < LONG_EDGE) {
    return `M${upper.x} ${start}C${upper.x} ${middle} ${lower.x} ${middle} ${lower.x} ${end}`;
  }
  // Straight down, it would seem to end at each node that it passes behind: go round them.
  const gutter = upper.x + (upper.x < 0.5 ? 0.5 : -0.5) / columns;
  const [out, back] = [start + BEND, end - BEND];
  return `M${upper.x} ${start}Q${gutter} ${start} ${gutter} ${out}V${back}Q${gutter} ${end} ${lower.x} ${end}`;
}

/** Under the pointer or the focus, a node stands out with its edges and what they lead to. */
function lightOnAttention(canvas, node, edges, paths) {
  const related = edges.flatMap(({ from, to }, index) =>
    from === node || to === node ? [paths[index], from.element, to.element] : [],
  );
  const light = (isOn) => () => {
    for (const element of canvas.querySelectorAll('.lit')) element.classList.remove('lit');
    if (isOn) for (const element of [node.element, ...related]) element.classList.add('lit');
  };
  for (const type of ['pointerenter', 'focus']) node.element.addEventListener(type, light(true));
  for (const type of ['pointerleave', 'blur']) node.element.addEventListener(type, light(false));
}
