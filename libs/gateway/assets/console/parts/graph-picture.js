import { h } from '../core/dom.js';
import { hrefOf } from '../core/route.js';
import { diagram } from './diagram.js';
import { layOut } from './grid-layout.js';
import { STATES } from './health.js';
import { dot } from './marks.js';

const ROOMY = { rowHeight: 88, serviceHeight: 50, minColumnWidth: 150, maxColumnWidth: 260 };
const DENSE = { rowHeight: 46, serviceHeight: 28, minColumnWidth: 112, maxColumnWidth: 200 };
const MAX_ROOMY_SERVICES = 16;
const TYPE_HEIGHT = 24;

/** Services, and the types that join them. Types that join the same services share a node. */
export function graphPicture(services, joins) {
  const size = services.length > MAX_ROOMY_SERVICES ? DENSE : ROOMY;
  const serviceNodes = new Map(services.map((it) => [it.name, serviceNode(it, size)]));
  const groups = Map.groupBy(joins, ({ services, delegates }) =>
    JSON.stringify([services.toSorted(), delegates.toSorted()]),
  );
  const typeNodes = [...groups.values()].map(typeNode);
  const edges = typeNodes.flatMap((from) =>
    [...from.join.services, ...from.join.delegates]
      .filter((name) => serviceNodes.has(name))
      .map((name) => ({
        from,
        to: serviceNodes.get(name),
        isDashed: from.join.delegates.includes(name),
      })),
  );

  const { columns, cellOf } = layOut([...serviceNodes.values()], typeNodes, edges);
  const rows = [...new Set([...cellOf.values()].map(({ row }) => row))].sort((a, b) => a - b);
  for (const [node, { column, row }] of cellOf) {
    node.x = (column + 0.5) / columns;
    node.y = rows.indexOf(row) * size.rowHeight;
  }
  return diagram({ nodes: [...cellOf.keys()], edges, columns, ...size });
}

function serviceNode({ name, state, versions }, size) {
  const { tone, label } = STATES[state];
  const detail = state === 'live' ? [label, ...versions].join(' · ') : label;
  const element = h(
    `a.node.service-node.${tone}`,
    { href: hrefOf('services', { name }), title: name, 'aria-label': `${name}: ${label}` },
    dot(tone),
    h('span.node-text', name, size === ROOMY && h('small', detail)),
  );
  element.classList.toggle('dense', size === DENSE);
  return { element, height: size.serviceHeight };
}

function typeNode(joins) {
  const [join] = joins;
  const names = joins.map(({ type }) => type).join(', ');
  const title = `${names}: joins ${[...join.services, ...join.delegates].join(', ')}`;
  const element = h(
    'a.node.type-node',
    { href: hrefOf('schema', { type: join.type }), title, 'aria-label': title },
    h('span.node-text', join.type),
    joins.length > 1 && h('span.muted', `+${joins.length - 1}`),
  );
  return { element, join, height: TYPE_HEIGHT };
}
