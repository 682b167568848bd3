import type { PlanStep } from '../../index.js';
import { h } from '../core/dom.js';
import { hrefOf } from '../core/route.js';
import { diagram, type DiagramNode } from './diagram.js';

/** A plan's steps from the top down, each below all those that it waits for. */
export function planPicture(
  steps: readonly PlanStep[],
  onChoose: (step: PlanStep) => void,
): HTMLElement {
  const nodes = steps.map((step) => stepNode(step, onChoose));
  const edges = steps.flatMap(({ dependsOn }, index) =>
    nodes
      .filter((_, parent) => dependsOn.includes(steps[parent].id))
      .map((from) => ({ from, to: nodes[index], isLaidOut: true })),
  );
  return diagram(nodes, edges, { direction: 'down', betweenRanks: 34, betweenNodes: 20 });
}

function stepNode(step: PlanStep, onChoose: (step: PlanStep) => void): DiagramNode {
  const { id, subgraph, path } = step;
  const element = h(
    'a.node.step-node',
    { href: hrefOf('plan'), 'data-key': `step ${id}`, title: `${subgraph} ${path}` },
    h('span.step-number', id),
    h('span.node-text', subgraph, h('small', path.replace(/^.*\./, '…') || 'root')),
  );
  element.addEventListener('click', (event) => {
    event.preventDefault();
    onChoose(step);
  });
  return { element, width: 200, height: 50 };
}
