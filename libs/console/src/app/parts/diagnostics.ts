import type { Diagnostic, SourceFile } from '../../index.js';
import { h } from '../core/dom.js';
import { isError } from './health.js';

export function diagnosticNote(diagnostic: Diagnostic): HTMLElement {
  const { severity, code, message, remedy, location } = diagnostic;
  const place = [location?.source, location?.line, location?.column].filter(Boolean).join(':');
  return h(
    `div.diagnostic.${isError(diagnostic) ? 'bad' : 'warn'}`,
    h('p', h('strong', severity === 'error' ? 'Error' : 'Warning'), ' ', message),
    remedy && h('p.muted', remedy),
    h('p.diagnostic-place', [code, place].filter(Boolean).join(' · ')),
  );
}

export const pointsInto = (file: SourceFile, { location }: Diagnostic): boolean =>
  location?.source === file.name;
