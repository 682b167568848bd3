import { h, patch, setPixels, type Child } from '../core/dom.js';
import {
  counted,
  formatClock,
  formatDuration,
  formatShare,
  formatTime,
  orDash,
} from '../core/format.js';
import { hrefOf } from '../core/route.js';
import { keyedRow, table } from '../parts/blocks.js';
import { ACTIONS } from '../parts/changes.js';
import { badge, dot } from '../parts/marks.js';
import { isWorse, type PublicationEffect } from './publication-effects.js';

const FLAG_ROWS = 3;
const FLAG_HEIGHT = 20;
const MAX_FLAG_WIDTH = 220;
const CHARACTER_WIDTH = 6.6;
/** Room for a flag's padding, its dot and its count of others. */
const FLAG_PADDING = 44;

interface Flag {
  readonly publication: PublicationEffect;
  readonly x: number;
  readonly left: number;
  readonly right: number;
  readonly row: number;
  /** Publications near it that found no room for a flag. */
  readonly others: PublicationEffect[];
}

function nameOf({ subgraph, release, action }: PublicationEffect): string {
  const what =
    action === 'publish' || action === 'rollout' ? undefined : ACTIONS[action].toLowerCase();
  return [subgraph, release, what].filter(Boolean).join(' ');
}

const entryHref = ({ subgraph, at }: PublicationEffect): string =>
  hrefOf('history', { service: subgraph, at });

function verdictOf({ hasMoreErrors, isSlower }: PublicationEffect): string {
  return hasMoreErrors && isSlower
    ? 'More errors, slower'
    : hasMoreErrors
      ? 'More errors'
      : 'Slower';
}

/** Names the publications above the charts. A flag stays the same element while the charts move on. */
export function showFlags(
  lane: HTMLElement,
  publications: readonly PublicationEffect[],
  xOf: (at: number) => number,
  width: number,
): void {
  const flags = placeFlags(publications, xOf, width);
  patch(lane, flags.map(flagLink));
  setPixels(lane, { height: FLAG_HEIGHT * (Math.max(0, ...flags.map(({ row }) => row)) + 1) });
  for (const [index, link] of lane.querySelectorAll('a').entries()) {
    const { x, left, right, row } = flags[index];
    const side: Record<string, number> = left < x ? { right: width - x } : { left: x };
    setPixels(link, { ...side, 'max-width': right - left, '--pole': row * FLAG_HEIGHT });
  }
}

/** From left to right. Those that things got worse after are given room first. */
function placeFlags(
  publications: readonly PublicationEffect[],
  xOf: (at: number) => number,
  width: number,
): Flag[] {
  const flags: Flag[] = [];
  const byRank = publications.toSorted(
    (a, b) => Number(isWorse(b)) - Number(isWorse(a)) || b.at - a.at,
  );
  for (const publication of byRank) {
    const x = xOf(publication.at);
    const length = Math.min(
      MAX_FLAG_WIDTH,
      FLAG_PADDING + nameOf(publication).length * CHARACTER_WIDTH,
    );
    const [left, right] = x + length > width ? [x - length, x] : [x, x + length];
    const taken = flags.filter((flag) => flag.left < right && left < flag.right);
    const row = [...Array(FLAG_ROWS).keys()].find((it) => taken.every((flag) => flag.row !== it));
    const nearest = (): Flag => taken.sort((a, b) => Math.abs(a.x - x) - Math.abs(b.x - x))[0];
    if (row === undefined) nearest().others.push(publication);
    else flags.push({ publication, x, left, right, row, others: [] });
  }
  return flags.sort((a, b) => a.x - b.x);
}

function flagLink({ publication, x, left, others }: Flag): HTMLElement {
  const describe = (it: PublicationEffect): string =>
    `${formatClock(it.at)} ${nameOf(it)}${isWorse(it) ? `. After it: ${verdictOf(it).toLowerCase()}` : ''}`;
  const title = [publication, ...others].map(describe).join('\n');
  const link = h(
    'a.flag',
    { href: entryHref(publication), title, 'data-key': entryHref(publication) },
    isWorse(publication) && dot('bad'),
    h('span.node-text', nameOf(publication)),
    others.length > 0 && h('span.muted', `+${others.length}`),
  );
  link.classList.toggle('flipped', left < x);
  link.classList.toggle('bad', isWorse(publication));
  return link;
}

/** Newest first, with the traffic before and after each. */
export function publicationTable(publications: readonly PublicationEffect[]): Child {
  if (publications.length === 0) return undefined;
  const rows = publications.toReversed().map((publication) => {
    const { at, subgraph, action, changesSchema, before, after } = publication;
    const change = (key: 'errorShare' | 'p95', format: typeof formatShare): string =>
      `${orDash(before[key], format)} → ${orDash(after[key], format)}`;
    return keyedRow(
      `publication ${at} ${subgraph}`,
      [
        h('a', { href: entryHref(publication) }, nameOf(publication)),
        ' ',
        isWorse(publication) && badge('bad', verdictOf(publication)),
      ],
      formatTime(at),
      `${ACTIONS[action]}${changesSchema ? '' : ', same schema'}`,
      change('errorShare', formatShare),
      change('p95', formatDuration),
    );
  });
  const worse = publications.filter(isWorse);
  const suspects = worse.length > 3 ? `${worse.length} of them` : worse.map(nameOf).join(', ');
  return h(
    'details.publications',
    h(
      'summary',
      { 'data-key': 'publications' },
      counted(publications.length, 'publication'),
      worse.length > 0 && h('strong.bad', dot('bad'), `Worse after ${suspects}`),
    ),
    table(
      ['Publication', 'Time', 'Action', 'Errors before and after', 'p95 before and after'],
      rows,
    ),
  );
}
