import type {
  CallFetch,
  FetchStep,
  ForwardedVariable,
  Plan,
  RootFetch,
  Variables,
} from '../../planner/src/index.js';
import type { Call } from './calls.js';
import type { Data } from './data.js';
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

/** The first field goes by its own name, so that the usual request looks as subgraphs expect. */
export function aliasOf({ root, parts }: Batch, index: number): string {
  return index === 0 && !root && !(parts[0].fetch.fields[0] in Object.prototype)
    ? parts[0].fetch.fields[0]
    : `_${index}`;
}

interface Document {
  readonly query: string;
  readonly forwarded: readonly ForwardedVariable[];
  /** For each part, the names of its slots' variables. */
  readonly variableNames: readonly (readonly string[])[];
}

/** Documents by the fetches that they hold, in order. Those of many calls are not worth keeping. */
export class Documents {
  private document: Document | undefined;
  private next: Map<object, Documents> | undefined;
  private size = 0;

  private static readonly MAX_PARTS = 8;
  private static readonly MAX_SIZE = 64;

  of(plan: Plan, batch: Batch): Document {
    if (batch.parts.length > Documents.MAX_PARTS) return printDocument(plan, batch);
    let node = batch.root ? this.below(this, batch.root.fetch) : this;
    for (const { fetch } of batch.parts) node = node && this.below(node, fetch);
    return node ? (node.document ??= printDocument(plan, batch)) : printDocument(plan, batch);
  }

  private below(node: Documents, fetch: object): Documents | undefined {
    let found = node.next?.get(fetch);
    if (!found && this.size++ < Documents.MAX_SIZE)
      (node.next ??= new Map()).set(fetch, (found = new Documents()));
    return found;
  }
}

export function requestOf(
  plan: Plan,
  documents: Documents,
  batch: Batch,
  clientVariables: Variables,
): SubgraphRequest {
  const { query, forwarded, variableNames } = documents.of(plan, batch);
  const variables = Object.create(null) as Record<string, unknown>;
  for (const { name, renames } of forwarded) {
    if (clientVariables[name] !== undefined)
      variables[name] = renamed(clientVariables[name], renames);
  }
  batch.parts.forEach(({ fetch, calls }, index) => {
    variableNames[index].forEach((name, slot) => {
      const value = takesList(fetch)
        ? calls.map(({ values }) => values[slot] ?? null)
        : calls[0].values[slot];
      if (value !== undefined) variables[name] = value;
    });
  });
  const { subgraph, steps } = batch;
  const { operationType } = (batch.root ?? batch.parts[0]).fetch;
  return { subgraph, operationType, query, variables, exactNumbers: plan.exactNumbers, steps };
}

function printDocument(plan: Plan, batch: Batch): Document {
  const { root, parts } = batch;
  const fetches = [...new Set([...(root ? [root.fetch] : []), ...parts.map(({ fetch }) => fetch)])];
  const forwarded = new Map(
    fetches.flatMap(({ variables }) => variables.map((one) => [one.name, one] as const)),
  );
  const definitions = [...forwarded.values()].map(({ definition }) => definition);
  const selections = root ? [root.fetch.selections] : [];

  const variableNames = parts.map(({ fetch }, index) => {
    const isUsual = index === 0 && fetch.slots.length === 1 && !forwarded.has(fetch.slots[0].name);
    const names = fetch.slots.map(({ name }, slot) =>
      isUsual && name[0] !== '_' ? name : `${plan.variablePrefix}${index}_${slot}`,
    );
    fetch.slots.forEach(({ type }, slot) => definitions.push(`$${names[slot]}: ${type}`));
    const alias = aliasOf(batch, index);
    let text = alias === fetch.fields[0] ? '' : `${alias}: `;
    for (const piece of fetch.text) text += typeof piece === 'number' ? `$${names[piece]}` : piece;
    selections.push(text);
    return names;
  });

  const name = plan.operationName ? ` ${plan.operationName}` : '';
  const head = `${fetches[0].operationType}${name}${definitions.length > 0 ? `(${definitions.join(', ')})` : ''}`;
  const fragments = new Set(fetches.flatMap((fetch) => fetch.fragments));
  const query = [`${head}${fetches[0].directives} { ${selections.join(' ')} }`, ...fragments].join(
    ' ',
  );
  return { query, forwarded: [...forwarded.values()], variableNames };
}
