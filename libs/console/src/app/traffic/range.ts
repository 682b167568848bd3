import type { TrafficRange, TrafficScope, TrafficTotals } from '../../index.js';
import { h, type Child } from '../core/dom.js';
import { hrefWith, type Params } from '../core/route.js';
import { dot } from '../parts/marks.js';

export const rangeOf = ({ range }: Params): TrafficRange => (range === 'day' ? 'day' : 'hour');

export function rangeLinks(current: TrafficRange): Child {
  return (['hour', 'day'] as const).map((range) => {
    const href = hrefWith({ range: range === 'hour' ? undefined : range });
    const attributes = { href, 'data-key': range, 'aria-current': range === current && 'true' };
    return h('a', attributes, `Last ${range}`);
  });
}

export const createRangeSwitch = (): HTMLElement => h('nav.switch', { 'aria-label': 'Period' });

export const errorShareOf = ({ count, errors }: TrafficTotals): number | undefined =>
  count > 0 ? errors / count : undefined;

export const warningLine = (text: string): HTMLElement =>
  h('p.warning-line.warn', dot('warn'), text);

/** Figures of one replica must not pass for those of all. */
export const scopeWarning = ({ warning }: TrafficScope): Child => warning && warningLine(warning);
