import type { SourceText } from '../../../composer/src/index.js';
import type { FileDiff, Hunk } from '../../../console/src/index.js';

/** The work grows with the square of this, and it runs on the thread that serves clients. */
const MAX_CHANGED_LINES = 1_000;

/** The files that differ, paired by name. One that a side lacks counts as empty there. */
export async function diffFiles(
  before: readonly SourceText[],
  after: readonly SourceText[],
): Promise<FileDiff[]> {
  const { structuredPatch } = await import('diff');
  const names = new Set([...after, ...before].map(({ name }) => name));
  return [...names].flatMap((name) => {
    const [from, to] = [before, after].map((files) => linesOf(files, name));
    const patch = structuredPatch(name, name, from.join(''), to.join(''), '', '', {
      context: 3,
      maxEditLength: MAX_CHANGED_LINES,
    });
    const hunks = patch?.hunks ?? [replacement(from, to)];
    return hunks.length > 0 ? [{ name, hunks }] : [];
  });
}

/** Each ends in `\n`, so that neither line endings nor a missing last one show as a change. */
function linesOf(files: readonly SourceText[], name: string): string[] {
  const text = files.find((file) => file.name === name)?.text.trimEnd();
  return text ? text.split(/\r\n?|\n/).map((line) => `${line}\n`) : [];
}

function replacement(from: readonly string[], to: readonly string[]): Hunk {
  const marked = (mark: string, lines: readonly string[]): string[] =>
    lines.map((line) => mark + line.slice(0, -1));
  const lines = [...marked('-', from), ...marked('+', to)];
  return { oldStart: 1, oldLines: from.length, newStart: 1, newLines: to.length, lines };
}
