import { MEGABYTE } from './pinned-process.js';

/** Three significant digits, or a whole number. */
export function figure(value) {
  const digits = value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return value.toLocaleString('en', digits);
}

export const megabytes = (bytes) => figure(bytes / MEGABYTE);

export function printTable(title, head, rows) {
  const line = (cells) =>
    `| ${cells.map((cell) => (typeof cell === 'number' ? figure(cell) : cell)).join(' | ')} |`;
  const rule = head.map((_, column) => (column === 0 ? '---' : '---:'));
  console.log([`### ${title}`, '', line(head), line(rule), ...rows.map(line), ''].join('\n'));
}

/** The targets that a run has measured, printed together at its end. */
export class Targets {
  #rows = [];

  atLeast(what, value, bound, unit = '×') {
    this.#add(what, `${figure(value)}${unit}`, `at least ${bound}${unit}`, value >= bound);
  }

  atMost(what, value, bound, unit = '×') {
    this.#add(what, `${figure(value)}${unit}`, `at most ${figure(bound)}${unit}`, value <= bound);
  }

  print() {
    if (this.#rows.length > 0)
      printTable('Targets', ['Measure', 'Result', 'Target', 'Met'], this.#rows);
  }

  #add(what, result, target, isMet) {
    this.#rows.push([what, result, target, isMet ? 'yes' : '**no**']);
  }
}
