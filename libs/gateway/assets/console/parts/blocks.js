import { h } from '../core/dom.js';

export const section = (title, ...content) => h('section', h('h2', title), content);

/** Pairs of a name and a value. Those with no value are left out. */
export function facts(...pairs) {
  const given = pairs.filter(([, value]) => value);
  return h(
    'dl.facts',
    given.map(([name, value]) => h('div', h('dt', name), h('dd', value))),
  );
}

export function table(headings, rows) {
  const head = headings.map((heading) => h('th', { scope: 'col' }, heading));
  return h('div.card', h('table', h('thead', h('tr', head)), h('tbody', rows)));
}

export const row = (...cells) => h('tr', ...cells.map((cell) => h('td', [cell])));

export const labelled = (label, control) => h('label.labelled', h('span', label), control);

export function searchBox(label, input) {
  return h('input', { type: 'search', placeholder: label, 'aria-label': label, input });
}
