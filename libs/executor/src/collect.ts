import type { CallFetch, FetchStep } from '../../planner/src/index.js';
import { getOrCreate } from '../../supergraph/src/index.js';
import { takesList, type Batch, type CallPart, type RootPart } from './batch.js';
import { CallSet, write } from './calls.js';
import { codeOf, countObjects } from './compile-step.js';
import { ItemBudget, type ExecutionContext } from './context.js';
import { isData, type Data } from './data.js';
import type { Faults } from './faults.js';
import { InputReader } from './inputs.js';

/** Finds the objects that steps are about, and what has to be sent for them. */
export class Collector {
  private readonly reader: InputReader;

  constructor(
    private readonly context: ExecutionContext,
    private readonly data: Data,
    private readonly faults: Faults,
  ) {
    this.reader = new InputReader(context, faults);
  }

  /** The request for steps that go together; undefined if there is nothing to ask. */
  batchOf(steps: readonly FetchStep[]): Batch | undefined {
    let root: RootPart | undefined;
    let callsByFetch: Map<CallFetch, CallSet> | undefined;
    for (const step of steps) {
      const { fetch } = step;
      const objects = this.objectsOf(step);
      if (objects.length === 0) continue;
      if (fetch.kind === 'root') root = { step, fetch, objects };
      else this.addCalls(step, objects, (callsByFetch ??= new Map<CallFetch, CallSet>()));
    }
    const parts: CallPart[] = [];
    for (const [fetch, { calls }] of callsByFetch ?? []) {
      if (!takesList(fetch)) for (const call of calls) parts.push({ fetch, calls: [call] });
      else if (calls.length > 0) parts.push({ fetch, calls });
    }
    if (!root && parts.length === 0) return undefined;
    return { subgraph: steps[0].subgraph, steps: steps.map(({ id }) => id), root, parts };
  }

  objectsOf({ path, typeNames }: FetchStep): Data[] {
    let objects = [this.data];
    if (path.length === 0) return objects;
    const budget = new ItemBudget(this.context.maxResponseItems);
    for (const key of path) {
      const below: Data[] = [];
      for (const object of objects) gather(object[key], below, budget);
      // Objects with equal keys share what was fetched for them, and it needs completing only once.
      objects = objects.length > 1 && below.length > MANY_OBJECTS ? [...new Set(below)] : below;
    }
    return typeNames
      ? objects.filter(({ __typename }) => typeNames.includes(__typename as string))
      : objects;
  }

  private addCalls(
    step: FetchStep,
    objects: readonly Data[],
    callsByFetch: Map<CallFetch, CallSet>,
  ): void {
    const { reader, faults } = this;
    const { inputs, keys, parts } = step;
    const calls = getOrCreate(callsByFetch, step.fetch as CallFetch, () => new CallSet());
    const incomplete: Data[] = [];
    countObjects(step, objects.length);
    const read = codeOf(step)?.read;
    for (const object of objects) {
      const plain = read?.(object);
      const values = plain ?? reader.readAll(inputs, object);
      if ((plain || !reader.isBlocked) && hasKey(object, keys))
        calls.add(step, object, values, probeOf(object, keys, values));
      else if (parts.length > 0) incomplete.push(object);
      else write(step, object, null, reader.inherited, faults);
    }
    if (incomplete.length > 0)
      for (const part of parts) this.addCalls(part, incomplete, callsByFetch);
  }
}

/** Below this many, looking for repeated objects costs more than meeting them again. */
const MANY_OBJECTS = 2000;

/** No type nests lists so deeply. Shaping reports a reply that does. */
const MAX_LIST_DEPTH = 32;

function gather(value: unknown, into: Data[], budget: ItemBudget, depth = 0): void {
  if (Array.isArray(value) && depth < MAX_LIST_DEPTH) {
    budget.spend(value.length);
    for (const item of value) gather(item, into, budget, depth + 1);
  } else if (isData(value)) {
    into.push(value);
  }
}

function hasKey(object: Data, keys: readonly string[]): boolean {
  for (const key of keys) if (object[key] != null) return true;
  return keys.length === 0;
}

function probeOf(object: Data, keys: readonly string[], values: readonly unknown[]): unknown {
  const probe = keys.length > 0 ? object[keys[0]] : values[0];
  return typeof probe === 'object' ? null : probe;
}
