import { h } from '../core/dom.js';
import { hrefOf } from '../core/route.js';
import { STATES } from './health.js';

const MAX_LINKS = 6;

/** Each tone has a shape of its own, so that colour is never the only sign. */
export const dot = (tone) => h(`span.dot.${tone}`, { 'aria-hidden': 'true' });

export const badge = (tone, text) => h(`span.badge.${tone}`, dot(tone), text);

export const stateBadge = (state) => badge(STATES[state].tone, STATES[state].label);

export const note = (...content) => h('p.note', content);

export function verdict(tone, headline, detail) {
  return h(`div.verdict.${tone}`, dot(tone), h('div', h('strong', headline), h('p', detail)));
}

export const serviceLink = (name) => h('a.chip', { href: hrefOf('services', { name }) }, name);

export function serviceLinks(names) {
  const [first, rest] = [names.slice(0, MAX_LINKS), names.slice(MAX_LINKS)];
  const more = h('details', h('summary', `${rest.length} more`), rest.map(serviceLink));
  return h('div.chips', first.map(serviceLink), rest.length > 0 && more);
}
