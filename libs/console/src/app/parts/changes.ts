import type { Change, HistoryItem } from '../../index.js';
import { h } from '../core/dom.js';
import { badge, note } from './marks.js';
import { usageByClient } from './usage.js';

export const ACTIONS: Record<HistoryItem['action'], string> = {
  publish: 'Published',
  rollout: 'Rollout',
  rollback: 'Rolled back',
  deactivate: 'Deactivated',
  remove: 'Removed',
  free: 'Names freed',
};

const LEVELS = {
  breaking: ['bad', 'Breaking'],
  dangerous: ['warn', 'Dangerous'],
  safe: ['good', 'Safe'],
} as const;

/** Changes to the public schema, and who would be broken by each. */
export function changeList(changes: readonly Change[]): HTMLElement {
  if (changes.length === 0) return note('The public schema stays the same.');
  return h('ul.card.changes', changes.map(changeItem));
}

function changeItem({ level, message, usedBy }: Change): HTMLElement {
  const [tone, label] = LEVELS[level];
  const users = usedBy?.length
    ? usageByClient(message, usedBy)
    : h('p.muted', 'No client used it.');
  return h('li', h('div', badge(tone, label)), h('div', h('p', message), usedBy && users));
}
