import type { CallFetch, FetchStep, RootFetch } from '../../planner/src/index.js';
import type { Call } from './calls.js';
import type { Data } from './data.js';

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
