import { INVARIANTS } from './checks/violation.js';
import { serviceOf, statesOf } from './model/history.js';
import { configurationOf, definitionOf } from './product/print.js';
import type { Finding } from './shrink.js';

const indent = (text: string) => text.replace(/^/gm, '    ');

/** What went wrong, and the history that led to it. A version shows what it changes. */
export function printFinding({ history, failure }: Finding): string {
  const { files, settings } = configurationOf(history.gateway);
  const states = statesOf(history)!;
  const published = new Map<string, string[]>();
  const steps = history.steps.map((step, index) => {
    const service = serviceOf(step) ?? '';
    const outcome = states[index].setAside.has(service) ? ', to be set aside' : '';
    const heading = `${index + 1}. ${step.kind} ${service}`;
    if (!('version' in step)) return heading + outcome;

    const { document, extensionDocuments, version } = definitionOf(step.version);
    const fileLines = extensionDocuments.flatMap((text) => text.split('\n'));
    const sdlLines = document.split('\n').filter((line) => !/^("|extend schema @link)/.test(line));
    const lines = [...sdlLines, ...fileLines.map((line) => `(file) ${line}`)];
    const before = published.get(service) ?? [];
    published.set(service, lines);
    const changes = [
      ...before.filter((line) => !lines.includes(line)).map((line) => `- ${line}`),
      ...lines.filter((line) => !before.includes(line)).map((line) => `+ ${line}`),
    ];
    return `${heading} ${version} (${step.version.dialect})${outcome}\n${indent(changes.join('\n'))}`;
  });
  return [
    ...failure.violations.slice(0, 5).map((one) => `${INVARIANTS[one.invariant]}: ${one.detail}`),
    `Gateway: ${JSON.stringify(settings, (_, value) => (value.length === 0 ? undefined : value))}`,
    ...Object.entries(files).map(([name, text]) => `${name}\n${indent(text)}`),
    ...steps,
  ].join('\n');
}
