import { h } from '../core/dom.js';
import { badge, note } from './marks.js';
import { usageByClient } from './usage.js';

const LEVELS = {
  breaking: ['bad', 'Breaking'],
  dangerous: ['warn', 'Dangerous'],
  safe: ['good', 'Safe'],
};

/** Changes to the public schema, and who would be broken by each. */
export function changeList(changes) {
  if (changes.length === 0) return note('The public schema stays the same.');
  return h('ul.card.changes', changes.map(changeItem));
}

function changeItem({ level, message, usedBy }) {
  const users = usedBy?.length
    ? usageByClient(message, usedBy)
    : h('p.muted', 'No client used it.');
  return h('li', h('div', badge(...LEVELS[level])), h('div', h('p', message), usedBy && users));
}
