import type { Plan, Variables } from '../../planner/src/index.js';
import { takesList, type Batch } from './batch.js';
import type { Document } from './documents.js';
import { withLazyVariables, type Entry } from './encode-request.js';
import { renamed } from './inputs.js';
import type { SubgraphRequest } from './transport.js';

/** An object with more keys than this is slow to build and to print. */
const MANY_VARIABLES = 64;

export function requestOf(
  plan: Plan,
  batch: Batch,
  document: Document,
  clientVariables: Variables,
): SubgraphRequest {
  const { subgraph, steps, root, parts } = batch;
  const { query } = document;
  const { exactNumbers } = plan;
  const { operationType } = (root ?? parts[0]).fetch;
  const entries = variablesOf(batch, document, clientVariables);
  if (entries.length <= MANY_VARIABLES) {
    return {
      subgraph,
      operationType,
      query,
      variables: Object.fromEntries(entries),
      exactNumbers,
      steps,
    };
  }
  return withLazyVariables({ subgraph, operationType, query, exactNumbers, steps }, entries);
}

function variablesOf(
  { parts }: Batch,
  { forwarded, variableNames }: Document,
  clientVariables: Variables,
): Entry[] {
  const entries: Entry[] = [];
  for (const { name, renames } of forwarded) {
    const value = clientVariables[name];
    if (value !== undefined) entries.push([name, renamed(value, renames)]);
  }
  for (let index = 0; index < parts.length; index++) {
    const { fetch, calls } = parts[index];
    const names = variableNames[index];
    for (let variable = 0; variable < names.length; variable++) {
      const value = takesList(fetch)
        ? calls.map(({ values }) => values[variable] ?? null)
        : calls[0].values[variable];
      if (value !== undefined) entries.push([names[variable], value]);
    }
  }
  return entries;
}
