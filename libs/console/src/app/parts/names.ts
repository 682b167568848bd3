import type { NameChange, PublicName } from '../../index.js';
import { h, type Child } from '../core/dom.js';
import { counted } from '../core/format.js';
import { row, section, table } from './blocks.js';
import { badge, note, serviceLinks } from './marks.js';

const LABELS = { served: 'Served', prefixed: 'Prefixed', reserved: 'Reserved' };

/** The names that a change prefixes or leaves reserved. */
export function nameNotes(names: readonly NameChange[] = []): Child {
  const items = names.map(({ state, message }) =>
    h('li', h('div', badge('warn', LABELS[state])), h('div', h('p', message))),
  );
  return names.length > 0 && section('Names', h('ul.card.changes', items), howToFree(names));
}

/** Every name that has a prefix, or is kept for a service that does not serve it. */
export function nameTable(names: readonly PublicName[]): Child {
  if (names.length === 0) return undefined;
  const rows = names.map(({ name, state, owners, requested }) =>
    row(
      h('span.mono', name),
      badge('warn', LABELS[state]),
      state === 'reserved' ? owners.join(', ') : serviceLinks(owners),
      h('span.mono', requested),
    ),
  );
  return h(
    'details',
    { 'data-key': 'names' },
    h('summary', counted(names.length, 'prefixed or reserved name')),
    h(
      'div.stack.unfolded',
      table(['Name', 'State', 'Owners', 'Asked for'], rows),
      howToFree(names),
    ),
  );
}

function howToFree(names: readonly PublicName[]): Child {
  const reserved = names.find(({ state }) => state === 'reserved');
  const command = reserved && h('code', `nest-federation names free ${reserved.name}`);
  return reserved && note('To give a reserved name out again, run for example ', command, '.');
}
