import { type Diagnostic, formatDiagnostic } from '../../../composer/src/index.js';
import type { AffectedUse, CheckedChange, GraphChanges } from '../../../graph/src/index.js';

const MAX_USES_SHOWN = 10;

/** For text that others published: control characters are shown as "?". */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, '?');

export function table(heading: readonly string[], rows: readonly (readonly unknown[])[]): string {
  const cells = [heading, ...rows].map((row) =>
    row.map((cell = '-') => printable(String(cell)) || '-'),
  );
  const widths = heading.map((_, column) =>
    cells.reduce((width, row) => Math.max(width, row[column].length), 0),
  );
  return cells
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

export function formatTime(milliseconds: number): string {
  return new Date(milliseconds).toISOString().replace(/\.\d+/, '');
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatDiagnostics(diagnostics: readonly Diagnostic[]): string[] {
  return diagnostics.map(formatDiagnostic);
}

/** One line for each change and each prefixed name, then the names that stay reserved. */
export function formatChanges({ changes, names = [] }: GraphChanges): string[] {
  const prefixed = names.filter(({ state }) => state === 'prefixed');
  const reserved = names.filter(({ state }) => state === 'reserved');
  const command = `nest-federation names free ${reserved.map(({ name }) => name).join(' ')}`;
  return [
    ...formatSchemaChanges(changes),
    ...[...prefixed, ...reserved].map(({ state, message }) => `  ${state.padEnd(9)}  ${message}`),
    ...(reserved.length > 0 ? [`  To give these names out again, run: ${command}`] : []),
  ];
}

function formatSchemaChanges(changes: readonly CheckedChange[]): string[] {
  return changes.flatMap(({ level, message, usedBy }) => [
    `  ${level.padEnd(9)}  ${message}`,
    ...(usedBy ? formatUses(usedBy) : []).map((line) => `${' '.repeat(15)}${line}`),
  ]);
}

function formatUses(uses: readonly AffectedUse[]): string[] {
  if (uses.length === 0) return ['not used'];
  const lines = uses.slice(0, MAX_USES_SHOWN).map(({ client, clientVersion, operation, count }) => {
    const who = `${client} ${clientVersion}`.trim();
    return `used by ${who} in ${operation}: ${counted(count, 'request')}`;
  });
  const more = uses.length - lines.length;
  return more > 0 ? [...lines, `and ${more} more, which --json lists`] : lines;
}
