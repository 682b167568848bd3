import type {
  CallFetch,
  CallStep,
  NestedField,
  Step,
  Plan,
  RootStep,
} from '../../planner/src/index.js';
import { getOrCreate, groupBy } from '../../supergraph/src/index.js';
import { takesList, type Batch, type CallPart, type RootPart } from './batch.js';
import { CallSet, write, type Call } from './calls.js';
import { codeOf, countObjects } from './compile-step.js';
import { ItemBudget, type ExecutionContext } from './context.js';
import { isData, type Data } from './data.js';
import { stringifyExactJson } from './exact-json.js';
import type { FieldErrors } from './field-errors.js';
import { InputReader } from './inputs.js';

export type RemoteStep = RootStep | CallStep;

const NO_LOOKUP = { keyAliases: [], parts: [] } as const;

/** Finds the objects that steps are about, and what has to be sent for them. */
export class Collector {
  private readonly reader: InputReader;
  /** Only for a plan that reads ancestors. */
  private readonly parents: Map<Data, Data> | undefined;

  constructor(
    { readsAncestors }: Plan,
    private readonly context: ExecutionContext,
    private readonly data: Data,
    private readonly fieldErrors: FieldErrors,
  ) {
    this.parents = readsAncestors ? new Map() : undefined;
    this.reader = new InputReader(context, fieldErrors, this.parents);
  }

  /** The request for steps that go together; undefined if there is nothing to ask. */
  batchOf(steps: readonly RemoteStep[]): Batch | undefined {
    let root: RootPart | undefined;
    let callsByFetch: Map<CallFetch, CallSet> | undefined;
    for (const step of steps) {
      const objects = this.objectsOf(step);
      if (objects.length === 0) continue;
      if (step.kind === 'root') root = { step, fetch: step.fetch, objects };
      else this.addCalls(step, objects, (callsByFetch ??= new Map<CallFetch, CallSet>()));
    }
    const parts: CallPart[] = [];
    for (const [fetch, { calls }] of callsByFetch ?? []) {
      if (!takesList(fetch)) for (const call of calls) parts.push({ fetch, calls: [call] });
      else for (const some of sharingACall(fetch, calls)) parts.push({ fetch, calls: some });
    }
    if (!root && parts.length === 0) return undefined;
    return { subgraph: steps[0].subgraph, steps: steps.map(({ id }) => id), root, parts };
  }

  /** Gives the fields that a lookup has left out the errors of their inputs. */
  failNestedFields(fields: readonly NestedField[]): void {
    const { reader, fieldErrors } = this;
    for (const { path, alias, inputs } of fields) {
      for (const object of this.objectsOf({ path, typeNames: undefined })) {
        if (object[alias] !== undefined) continue;
        reader.readAll(inputs, object);
        if (!reader.isBlocked) continue;
        object[alias] = null;
        for (const error of reader.inherited ?? []) fieldErrors.attach(object, alias, error);
      }
    }
  }

  objectsOf({ path, typeNames }: Pick<Step, 'path' | 'typeNames'>): Data[] {
    let objects = [this.data];
    if (path.length === 0) return objects;
    const budget = new ItemBudget(this.context.maxResponseItems);
    for (const alias of path) {
      const below: Data[] = [];
      for (const object of objects) {
        const first = below.length;
        gather(object[alias], below, budget);
        if (this.parents) for (const child of below.slice(first)) this.parents.set(child, object);
      }
      // Objects with equal keys share what was fetched for them, and it needs completing only once.
      objects = objects.length > 1 && below.length > MANY_OBJECTS ? [...new Set(below)] : below;
    }
    return typeNames
      ? objects.filter(({ __typename }) => typeNames.includes(__typename as string))
      : objects;
  }

  private addCalls(
    step: CallStep,
    objects: readonly Data[],
    callsByFetch: Map<CallFetch, CallSet>,
  ): void {
    const { reader, fieldErrors } = this;
    const { inputs } = step;
    const { keyAliases, parts } = step.kind === 'lookup' ? step : NO_LOOKUP;
    const calls = getOrCreate(callsByFetch, step.fetch, () => new CallSet());
    const incomplete: Data[] = [];
    countObjects(step, objects.length);
    const read = codeOf(step)?.read;
    for (const object of objects) {
      const plain = read?.(object);
      const values = plain ?? reader.readAll(inputs, object);
      if ((plain || !reader.isBlocked) && hasKey(object, keyAliases))
        calls.add(step, object, values, probeOf(object, keyAliases, values));
      else if (parts.length > 0) incomplete.push(object);
      else write(step, object, null, reader.inherited, fieldErrors);
    }
    if (incomplete.length > 0)
      for (const part of parts) this.addCalls(part, incomplete, callsByFetch);
  }
}

/** An argument further down, such as one with `@fromContext`, has one value for the whole list. */
function sharingACall({ inputVariables }: CallFetch, calls: Call[]): Iterable<Call[]> {
  if (inputVariables.every(({ isList }) => isList)) return calls.length > 0 ? [calls] : [];
  const sharedValues = ({ values }: Call): string =>
    stringifyExactJson(values.map((value, at) => (inputVariables[at].isList ? null : { value })));
  return groupBy(calls, sharedValues).values();
}

/** Below this many, looking for repeated objects costs more than meeting them again. */
const MANY_OBJECTS = 2000;

/** No type nests lists so deeply. Shaping reports a response that does. */
const MAX_LIST_DEPTH = 32;

function gather(value: unknown, into: Data[], budget: ItemBudget, depth = 0): void {
  if (Array.isArray(value) && depth < MAX_LIST_DEPTH) {
    budget.spend(value.length);
    for (const item of value) gather(item, into, budget, depth + 1);
  } else if (isData(value)) {
    into.push(value);
  }
}

function hasKey(object: Data, keyAliases: readonly string[]): boolean {
  for (const alias of keyAliases) if (object[alias] != null) return true;
  return keyAliases.length === 0;
}

function probeOf(object: Data, keyAliases: readonly string[], values: readonly unknown[]): unknown {
  const probe = keyAliases.length > 0 ? object[keyAliases[0]] : values[0];
  return typeof probe === 'object' ? null : probe;
}
