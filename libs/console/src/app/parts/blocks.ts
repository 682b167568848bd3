import { h, type Child } from '../core/dom.js';
import { formatNumber } from '../core/format.js';
import { currentRoute, hrefWith } from '../core/route.js';

export const section = (title: string, ...content: Child[]): HTMLElement =>
  h('section', h('h2', title), content);

/** A titled card that is a landmark of its page. */
export const panel = (title: string, controls: Child, ...content: Child[]): HTMLElement =>
  h(
    'section.card.panel',
    { 'aria-label': title },
    h('div.card-header', h('h2', title), controls),
    content,
  );

/** Pairs of a name and a value. Those with no value are left out. */
export function facts(...pairs: (readonly [string, Child])[]): HTMLElement {
  const given = pairs.filter(([, value]) => value);
  return h(
    'dl.facts',
    given.map(([name, value]) => h('div', h('dt', name), h('dd', value))),
  );
}

/** A heading is a text, or a `th` of its own. */
export function table(headings: readonly (string | HTMLElement)[], rows: Child): HTMLElement {
  const head = headings.map((it) => (typeof it === 'string' ? h('th', { scope: 'col' }, it) : it));
  return h('div.card', h('table', h('thead', h('tr', head)), h('tbody', rows)));
}

export const row = (...cells: Child[]): HTMLElement => keyedRow(undefined, ...cells);

/** A row that stays the same element when a live table changes its order. */
export const keyedRow = (key: string | undefined, ...cells: Child[]): HTMLElement =>
  h(
    'tr',
    { 'data-key': key },
    cells.map((cell) => h('td', cell)),
  );

/** The first of many items and a link to all, or all and a link back. The address holds which. */
export function firstOf<Item>(
  name: string,
  items: readonly Item[],
  most: number,
): [readonly Item[], Child] {
  if (items.length <= most) return [items, undefined];
  const isAll = currentRoute().params.all === name;
  const link = { href: hrefWith({ all: isAll ? undefined : name }), 'data-key': `all ${name}` };
  const text = isAll ? `Show the first ${most}` : `Show all ${formatNumber(items.length)}`;
  return [isAll ? items : items.slice(0, most), h('a.more', link, text)];
}

export const labelled = (label: string, control: HTMLElement): HTMLElement =>
  h('label.labelled', h('span', label), control);

export function searchBox(label: string, onInput: () => void): HTMLInputElement {
  const input = h('input', { type: 'search', placeholder: label, 'aria-label': label });
  input.addEventListener('input', onInput);
  return input;
}
