import type { Use } from '../../index.js';
import { h, type Child } from '../core/dom.js';
import { counted, formatNumber, sum } from '../core/format.js';

const MAX_OPERATIONS = 8;

const totalOf = (uses: readonly Use[]): number => sum(uses.map(({ count }) => count));

/** A total that unfolds into each client's operations. `key` tells it apart from its neighbours. */
export function usageByClient(key: string, uses: readonly Use[]): HTMLElement {
  const clients = [...Map.groupBy(uses, ({ client }) => client)].sort(
    ([, a], [, b]) => totalOf(b) - totalOf(a),
  );
  const names = clients.map(([name]) => name);
  const who = clients.length > 2 ? counted(clients.length, 'client') : names.join(' and ');
  const total = h('strong', counted(totalOf(uses), 'use'));
  return h(
    'details.usage',
    h('summary', { 'data-key': `usage ${key}` }, total, ' by ', who),
    clients.map(([client, own]) => clientUsage(client, own)),
  );
}

function clientUsage(client: string, uses: readonly Use[]): Child {
  const hidden = uses.length - MAX_OPERATIONS;
  const lineOf = (selector: string, name: string, count: number): HTMLElement =>
    h(selector, h('span', name), h('span', formatNumber(count)));
  return [
    lineOf('p.usage-client', client, totalOf(uses)),
    uses.slice(0, MAX_OPERATIONS).map(({ operation, clientVersion, count }) => {
      const name = [operation || '(anonymous)', clientVersion].filter(Boolean).join(' · ');
      return lineOf('p.muted', name, count);
    }),
    hidden > 0 && lineOf('p.muted', `${hidden} more`, totalOf(uses.slice(MAX_OPERATIONS))),
  ];
}
