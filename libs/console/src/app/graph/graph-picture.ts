import type { Join } from '../../index.js';
import { h, type Child } from '../core/dom.js';
import { counted } from '../core/format.js';
import { hrefOf, hrefWith } from '../core/route.js';
import { STATES, type Service } from '../parts/health.js';
import { dot, note, serviceHref } from '../parts/marks.js';
import { arrange } from './arrange.js';
import { diagram, type DiagramNode } from './diagram.js';

export type PicturedService = Pick<Service, 'name' | 'state' | 'versions'>;

const MAX_ROOMY_SERVICES = 16;
const CHARACTER_WIDTH = 7;

export const servicesOf = (join: Join): string[] => [...join.services, ...join.delegates];

/** Services, and the types that join them. Types that join the same services share a node. */
export function graphPicture(
  services: readonly PicturedService[],
  joins: readonly Join[],
  focus?: string,
): Child {
  const isDense = services.length > MAX_ROOMY_SERVICES;
  const serviceNodes = new Map(
    services.map((it) => [it.name, serviceNode(it, isDense, it.name === focus)]),
  );
  const groups = Map.groupBy(joins, ({ services, delegates }) =>
    JSON.stringify([services.toSorted(), delegates.toSorted()]),
  );
  const links = [...groups.values()].flatMap((group) => {
    const [type, [join]] = [typeNode(group), group];
    return servicesOf(join)
      .sort()
      .flatMap((name) => {
        const service = serviceNodes.get(name);
        return service ? { type, service, isDashed: join.delegates.includes(name) } : [];
      });
  });
  const all = [...serviceNodes.values()];
  const focused = focus === undefined ? undefined : serviceNodes.get(focus);
  const { nodes, edges, spacing, hidden } = arrange(links, focused ? [focused] : all);
  const joined = new Set(links.map(({ service }) => service));
  return [
    hidden > 0 &&
      note(`${counted(hidden, 'more edge')}: point at a service or a type to see all of its own.`),
    diagram(
      nodes,
      edges,
      spacing,
      all.filter((node) => !joined.has(node)),
    ),
  ];
}

/** A click puts it in focus, and another opens it. */
function serviceNode(
  { name, state, versions }: PicturedService,
  isDense: boolean,
  isFocus: boolean,
): DiagramNode {
  const { tone, label } = STATES[state];
  const isLive = state === 'live';
  const attributes = {
    href: isFocus ? serviceHref(name) : hrefWith({ focus: name }),
    title: `${name}: ${label}`,
    'aria-label': `${name}: ${label}`,
    'aria-current': isFocus && 'true',
    'data-key': `service ${name}`,
  };
  const isSmall = isDense && isLive && !isFocus;
  const detail = !isSmall && h('small', isLive ? [label, ...versions].join(' · ') : label);
  const element = h(
    `a.node.service-node.${tone}`,
    attributes,
    dot(tone),
    h('span.node-text', name, detail),
  );
  element.classList.toggle('dense', isDense);
  if (!isDense) return { element, width: 180, height: 50 };
  return {
    element,
    width: Math.max(isSmall ? 0 : 104, widthOf(name, 36)),
    height: isSmall ? 24 : 40,
  };
}

function typeNode(joins: readonly Join[]): DiagramNode {
  const [join] = joins;
  const names = joins.map(({ type }) => type).join(', ');
  const title = `${names}: joins ${servicesOf(join).join(', ')}`;
  const others = joins.length > 1 ? `+${joins.length - 1}` : '';
  const element = h(
    'a.node.type-node',
    { href: hrefOf('schema', { type: join.type }), title, 'aria-label': title },
    h('span.node-text', join.type),
    others && h('span.muted', others),
  );
  return { element, width: widthOf(join.type + others, others ? 32 : 26), height: 24 };
}

const widthOf = (text: string, padding: number): number =>
  Math.min(210, padding + text.length * CHARACTER_WIDTH);
