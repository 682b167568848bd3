import type { FileDiff, Hunk } from '../../index.js';
import { h } from '../core/dom.js';
import { codeCard, lineNumber } from './source-file.js';

export function fileDiff({ name, hunks }: FileDiff): HTMLElement {
  const lines = hunks.flatMap((hunk) => hunk.lines);
  const count = (mark: string): number => lines.filter((line) => line[0] === mark).length;
  const body = hunks.map((hunk) => h('div.hunk', linesOf(hunk)));
  return codeCard(name, `+${count('+')} −${count('-')}`, body);
}

function linesOf({ lines, oldStart, newStart }: Hunk): HTMLElement[] {
  let [before, after] = [oldStart, newStart];
  return lines.map((line) => {
    const [mark, text] = [line[0], line.slice(1)];
    const [kind, tag] = { '+': ['.added', 'ins'], '-': ['.removed', 'del'] }[mark] ?? ['', 'span'];
    return h(
      `div.line${kind}`,
      lineNumber(mark !== '+' && before++),
      lineNumber(mark !== '-' && after++),
      h('code', { 'data-mark': mark }, h(tag, text)),
    );
  });
}
