import { h, type Child } from '../core/dom.js';
import { formatDuration, formatNumber, formatRate, formatShare, orDash } from '../core/format.js';
import { firstOf, keyedRow, table } from '../parts/blocks.js';
import type { Service } from '../parts/health.js';
import { note, serviceHref, stateBadge } from '../parts/marks.js';
import { errorShareOf } from './range.js';

const MAX_SHOWN = 10;

/** Each service's state, with the recent calls that it was judged by. */
export function serviceTable(services: readonly Service[]): Child {
  if (services.length === 0) return note('Services appear here when they publish their schemas.');
  const [shown, more] = firstOf('services', services, MAX_SHOWN);
  const rows = shown.map(({ name, state, states, versions, health }) =>
    keyedRow(
      `service ${name}`,
      [h('a', { href: serviceHref(name) }, name), ' ', h('span.muted', versions.join(', '))],
      h(
        'div.chips',
        states.map(stateBadge),
        state === 'live' && health?.status === 'idle' && h('span.muted', 'No recent calls'),
      ),
      orDash(health?.rate, formatRate),
      orDash(health && errorShareOf(health.recent), formatShare),
      orDash(health?.recent.latency?.p95, formatDuration),
      orDash(health?.instances, formatNumber),
    ),
  );
  return [table(['Service', 'State', 'Rate', 'Errors', 'p95', 'Instances'], rows), more];
}
