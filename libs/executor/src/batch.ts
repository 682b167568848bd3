import type { CallFetch, FetchStep, Plan, RootFetch, Variables } from '../../planner/src/index.js';
import type { Call } from './calls.js';
import type { Data } from './data.js';
import type { Document } from './documents.js';
import { withLazyVariables, type Entry } from './encode-request.js';
import { renamed } from './inputs.js';
import type { SubgraphRequest } from './transport.js';

export interface RootPart {
  readonly step: FetchStep;
  readonly fetch: RootFetch;
  readonly objects: readonly Data[];
}

/** One root field of a request: one call, or all the calls of a lookup that takes a list. */
export interface CallPart {
  readonly fetch: CallFetch;
  readonly calls: readonly Call[];
}

/** What goes to one subgraph in one request. */
export interface Batch {
  readonly subgraph: string;
  readonly steps: readonly number[];
  readonly root: RootPart | undefined;
  readonly parts: readonly CallPart[];
}

export function takesList({ join }: CallFetch): boolean {
  return join !== 'one' && join !== 'first';
}

/** What must be asked again is split in two, which keeps the rounds few when much of it fails. */
export function halves<Item>(items: readonly Item[]): Item[][] {
  const middle = Math.ceil(items.length / 2);
  return [items.slice(0, middle), items.slice(middle)].filter((half) => half.length > 0);
}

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
    for (let slot = 0; slot < names.length; slot++) {
      const value = takesList(fetch)
        ? calls.map(({ values }) => values[slot] ?? null)
        : calls[0].values[slot];
      if (value !== undefined) entries.push([names[slot], value]);
    }
  }
  return entries;
}
