import type { Diagnostic, SourceFile } from '../../index.js';
import { h, type Child } from '../core/dom.js';
import { counted } from '../core/format.js';
import { diagnosticNote } from './diagnostics.js';
import { isError } from './health.js';
import { highlightLines } from './highlight.js';

const CONTEXT_LINES = 5;
const SHORTEST_FOLD = 6;

/** A GraphQL text with each diagnostic under its line. What is far from them is folded away. */
export function sourceFile(
  { name, text }: SourceFile,
  diagnostics: readonly Diagnostic[] = [],
): HTMLElement {
  const lines = highlightLines(text);
  // An error at the end of the text may point past its last line.
  const byLine = Map.groupBy(diagnostics, ({ location }) =>
    Math.min(location?.line ?? 1, lines.length),
  );
  const rows = lines.map((nodes, index) => lineOf(index + 1, nodes, byLine.get(index + 1)));
  const body = byLine.size > 0 ? folded(name, rows, [...byLine.keys()]) : rows;
  return codeCard(name, counted(lines.length, 'line'), body);
}

export function codeCard(title: string, aside: string, body: Child): HTMLElement {
  const caption = h('figcaption', h('span', title), h('span.muted', aside));
  return h('figure.card.code', caption, h('div.code-lines', body));
}

/** Numbers are drawn by the style sheet, so that copying the text leaves them out. */
export const lineNumber = (number: number | false): HTMLElement =>
  h('span.line-number', { 'data-number': number });

function lineOf(number: number, nodes: Child, diagnostics: readonly Diagnostic[] = []): Child {
  const tone = diagnostics.length === 0 ? '' : diagnostics.some(isError) ? '.bad' : '.warn';
  const line = h(`div.line${tone}`, lineNumber(number), h('code', nodes));
  return [line, diagnostics.map(diagnosticNote)];
}

function folded(name: string, rows: readonly Child[], markedLines: number[]): Child {
  const parts: Child[] = [];
  let shownUpTo = 0;
  const foldUpTo = (end: number): void => {
    const far = rows.slice(shownUpTo, end);
    const label = `Show lines ${shownUpTo + 1} to ${end}`;
    const summary = h('summary', { 'data-key': `${name} ${label}` }, label);
    parts.push(far.length < SHORTEST_FOLD ? far : h('details.fold', summary, far));
  };
  for (const line of markedLines.sort((a, b) => a - b)) {
    const start = Math.max(shownUpTo, line - 1 - CONTEXT_LINES);
    foldUpTo(start);
    shownUpTo = line + CONTEXT_LINES;
    parts.push(rows.slice(start, shownUpTo));
  }
  foldUpTo(rows.length);
  return parts;
}
