import { h, type Child } from '../core/dom.js';
import { hrefOf } from '../core/route.js';
import { STATES, type State, type Tone } from './health.js';

const MAX_LINKS = 6;

/** Each tone has a shape of its own, so that colour is never the only sign. */
export const dot = (tone: Tone): HTMLElement => h(`span.dot.${tone}`, { 'aria-hidden': 'true' });

export const badge = (tone: Tone, text: string): HTMLElement =>
  h(`span.badge.${tone}`, dot(tone), text);

export const stateBadge = (state: State): HTMLElement =>
  badge(STATES[state].tone, STATES[state].label);

export const note = (...content: Child[]): HTMLElement => h('p.note', content);

export function verdict(tone: Tone, headline: string, detail: string): HTMLElement {
  return h(`div.verdict.${tone}`, dot(tone), h('div', h('strong', headline), h('p', detail)));
}

export const serviceHref = (name: string): string => hrefOf('services', { name });

export const serviceLink = (name: string): HTMLElement =>
  h('a.chip', { href: serviceHref(name) }, name);

export function serviceLinks(names: readonly string[]): HTMLElement {
  const [first, rest] = [names.slice(0, MAX_LINKS), names.slice(MAX_LINKS)];
  const more = h('details', h('summary', `${rest.length} more`), rest.map(serviceLink));
  return h('div.chips', first.map(serviceLink), rest.length > 0 && more);
}
