import type { CallFetch, Step, RootFetch } from '../../planner/src/index.js';
import type { Call } from './calls.js';
import type { Data } from './data.js';

export interface RootPart {
  readonly step: Step;
  readonly fetch: RootFetch;
  readonly objects: readonly Data[];
}

/** One root field of a request: one call, or many of a lookup that takes a list. */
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
  return join !== 'one';
}

/** What must be asked again is split in two, which keeps the rounds few when much of it fails. */
export function halves<Item>(items: readonly Item[]): Item[][] {
  const middle = Math.ceil(items.length / 2);
  return [items.slice(0, middle), items.slice(middle)].filter((half) => half.length > 0);
}

/** The root selection counts as one call. */
export function countCalls({ root, parts }: Batch): number {
  let count = root ? 1 : 0;
  for (const { calls } of parts) count += calls.length;
  return count;
}

/** The batch with only some of its calls. They are numbered in order, from the root selection on. */
export function withCalls(batch: Batch, keeps: (index: number) => boolean): Batch {
  let index = 0;
  const root = batch.root && keeps(index++) ? batch.root : undefined;
  const parts = batch.parts
    .map(({ fetch, calls }) => ({ fetch, calls: calls.filter(() => keeps(index++)) }))
    .filter(({ calls }) => calls.length > 0);
  return { ...batch, root, parts };
}

/** At most `count` batches with about equally many calls. */
export function splitBatch(batch: Batch, count: number): Batch[] {
  const size = Math.ceil(countCalls(batch) / count);
  const pieces: CallPart[][] = [[]];
  let room = batch.root ? size - 1 : size;
  for (const { fetch, calls } of batch.parts) {
    for (let start = 0; start < calls.length;) {
      if (room === 0) {
        pieces.push([]);
        room = size;
      }
      const some = calls.slice(start, start + room);
      pieces.at(-1)!.push({ fetch, calls: some });
      start += some.length;
      room -= some.length;
    }
  }
  return pieces.map((parts, at) => ({ ...batch, root: at === 0 ? batch.root : undefined, parts }));
}
