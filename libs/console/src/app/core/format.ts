const numbers = new Intl.NumberFormat('en');
const rounded = new Intl.NumberFormat('en', { maximumSignificantDigits: 3, notation: 'compact' });
const small = new Intl.NumberFormat('en', { maximumSignificantDigits: 2 });
const times = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
const clockTimes = new Intl.DateTimeFormat(undefined, { timeStyle: 'short', hourCycle: 'h23' });
const names = new Intl.Collator('en', { numeric: true });

export const byName = (a: { name: string }, b: { name: string }): number =>
  names.compare(a.name, b.name);

export const formatNumber = (number: number): string => numbers.format(number);

/** A measurement, with no more digits than are worth reading. */
export const formatAmount = (amount: number): string =>
  (amount < 10 ? small : rounded).format(amount);

export const formatRate = (perSecond: number): string => `${formatAmount(perSecond)}/s`;

export const formatShare = (share: number): string => `${formatAmount(share * 100)}%`;

export const formatDuration = (milliseconds: number): string =>
  milliseconds < 999.5
    ? `${(milliseconds < 100 ? small : rounded).format(milliseconds)} ms`
    : `${formatAmount(milliseconds / 1000)} s`;

export const formatTime = (milliseconds: number): string => times.format(milliseconds);

export const formatClock = (milliseconds: number): string => clockTimes.format(milliseconds);

/** A dash where there is no value. */
export const orDash = (value: number | undefined, format: (value: number) => string): string =>
  value === undefined ? '–' : format(value);

export const counted = (count: number, noun: string): string =>
  `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;

export const shortId = (id: string): string => id.slice(0, 8);

export const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

/** Whether every word of a search is in one of the texts, in any letter case. */
export function matches(search: string, ...texts: (string | undefined)[]): boolean {
  const all = texts.join(' ').toLowerCase();
  const words = search.toLowerCase().split(/\s+/);
  return words.every((word) => all.includes(word));
}
