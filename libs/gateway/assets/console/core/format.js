const numbers = new Intl.NumberFormat('en');
const times = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
const names = new Intl.Collator('en', { numeric: true });

export const byName = (a, b) => names.compare(a.name, b.name);

export const formatNumber = (number) => numbers.format(number);

export const formatTime = (milliseconds) => times.format(milliseconds);

export const counted = (count, noun) => `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;

export const shortId = (id) => id.slice(0, 8);

/** Whether every word of a search is in one of the texts, in any letter case. */
export function matches(search, ...texts) {
  const all = texts.flat().join(' ').toLowerCase();
  const words = search.toLowerCase().split(/\s+/);
  return words.every((word) => all.includes(word));
}
