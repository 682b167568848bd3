import type { Plan, Variables } from '../../planner/src/index.js';
import { isNonNull } from '../../supergraph/src/index.js';
import { countCalls, type Batch, type CallPart } from './batch.js';
import { setOwn, type Data } from './data.js';
import { withLazyVariables, type Entry } from './encode-request.js';
import { renamed } from './inputs.js';
import type { Document, PrintedCall } from './print-document.js';
import type { SubgraphRequest } from './transport.js';

/** A batch, put into a document. */
export interface Filled {
  readonly query: string;
  readonly entries: readonly Entry[];
  /** For each part of the batch, the key of its result. */
  readonly aliases: readonly string[];
}

export function requestOf(
  { exactNumbers }: Plan,
  batch: Batch,
  { query, entries }: Filled,
): SubgraphRequest {
  const { subgraph, steps, root, parts } = batch;
  const { operationType } = (root ?? parts[0]).fetch;
  if (countCalls(batch) > 1)
    return withLazyVariables({ subgraph, operationType, query, exactNumbers, steps }, entries);
  const variables: Data = {};
  for (const [name, value] of entries) setOwn(variables, name, value);
  return { subgraph, operationType, query, variables, exactNumbers, steps };
}

export function fill(
  { query, forwarded, blocks }: Document,
  { parts }: Batch,
  clientVariables: Variables,
): Filled {
  const entries: Entry[] = [];
  const aliases: string[] = [];
  for (const { name, renames } of forwarded) {
    const value = clientVariables[name];
    if (value !== undefined) entries.push([name, renamed(value, renames)]);
  }
  for (const series of blocks) {
    const first = parts[aliases.length];
    let end = aliases.length;
    while (parts[end]?.fetch === first.fetch) end++;
    for (const { condition, calls } of series) {
      const isIncluded = calls.length <= end - aliases.length;
      if (condition) entries.push([condition, isIncluded]);
      for (const call of calls) {
        addValues(entries, call, isIncluded ? parts[aliases.length] : first, isIncluded);
        if (isIncluded) aliases.push(call.alias);
      }
    }
  }
  return { query, entries, aliases };
}

/** A call that is not made must still give its required variables a valid value. */
function addValues(
  entries: Entry[],
  { variableNames }: PrintedCall,
  { fetch, calls }: CallPart,
  isIncluded: boolean,
): void {
  for (let variable = 0; variable < variableNames.length; variable++) {
    const { type, isList } = fetch.inputVariables[variable];
    if (!isIncluded && !isNonNull(type)) continue;
    const value = isList
      ? calls.map(({ values }) => values[variable] ?? null)
      : calls[0].values[variable];
    if (value !== undefined) entries.push([variableNames[variable], value]);
  }
}
