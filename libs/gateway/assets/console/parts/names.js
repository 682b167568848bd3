import { h } from '../core/dom.js';
import { counted } from '../core/format.js';
import { row, section, table } from './blocks.js';
import { badge, note, serviceLinks } from './marks.js';

const STATES = { prefixed: ['warn', 'Prefixed'], reserved: ['warn', 'Reserved'] };

/** The names that a change prefixes or leaves reserved. */
export function nameNotes(names = []) {
  const items = names.map(({ state, message }) =>
    h('li', h('div', badge(...STATES[state])), h('div', h('p', message))),
  );
  return names.length > 0 && section('Names', h('ul.card.changes', items), howToFree(names));
}

/** Every name that has a prefix, or is kept for a service that does not serve it. */
export function nameTable(names) {
  if (names.length === 0) return undefined;
  const rows = names.map(({ name, state, owners, requested }) =>
    row(
      h('span.mono', name),
      badge(...STATES[state]),
      state === 'reserved' ? owners.join(', ') : serviceLinks(owners),
      h('span.mono', requested),
    ),
  );
  return h(
    'details',
    h('summary', { 'data-key': 'names' }, counted(names.length, 'prefixed or reserved name')),
    h(
      'div.stack.unfolded',
      table(['Name', 'State', 'Owners', 'Asked for'], rows),
      howToFree(names),
    ),
  );
}

function howToFree(names) {
  const reserved = names.find(({ state }) => state === 'reserved');
  const command = reserved && h('code', `nest-federation names free ${reserved.name}`);
  return reserved && note('To give a reserved name out again, run for example ', command, '.');
}
