import { h } from '../core/dom.js';
import { hrefOf } from '../core/route.js';
import { diagram } from './diagram.js';

const ROW_HEIGHT = 84;
const STEP_HEIGHT = 50;

/** A plan's steps from the top down, each below all those that it waits for. */
export function planPicture(steps, onChoose) {
  const nodes = new Map(steps.map((step) => [step.id, stepNode(step, onChoose)]));
  const parentsOf = (node) => node.step.dependsOn.map((id) => nodes.get(id));
  const depthOf = (node) => (node.depth ??= Math.max(-1, ...parentsOf(node).map(depthOf)) + 1);
  const levels = Map.groupBy(nodes.values(), depthOf);

  // Each level takes the order of its parents, which keeps most edges from crossing.
  const pull = (node) => parentsOf(node).reduce((sum, { x }, _, all) => sum + x / all.length, 0);
  const columns = Math.max(...[...levels.values()].map((level) => level.length));
  for (let depth = 0; depth < levels.size; depth++) {
    const level = levels.get(depth).sort((a, b) => pull(a) - pull(b));
    level.forEach((node, index) => {
      node.x = (index + 0.5 + (columns - level.length) / 2) / columns;
      node.y = depth * ROW_HEIGHT;
    });
  }
  const edges = [...nodes.values()].flatMap((to) => parentsOf(to).map((from) => ({ from, to })));
  const widths = { minColumnWidth: 170, maxColumnWidth: 260 };
  return diagram({ nodes: [...nodes.values()], edges, columns, ...widths });
}

function stepNode(step, onChoose) {
  const { id, subgraph, path } = step;
  const click = (event) => {
    event.preventDefault();
    onChoose(step);
  };
  const element = h(
    'a.node.step-node',
    { href: hrefOf('plan'), 'data-key': `step ${id}`, title: `${subgraph} ${path}`, click },
    h('span.step-number', id),
    h('span.node-text', subgraph, h('small', path.replace(/^.*\./, '…') || 'root')),
  );
  return { element, step, height: STEP_HEIGHT };
}
