import { ExactNumber, type StepOutput } from '../../planner/src/index.js';

/** An object of the data tree. Its properties are the planner's aliases, so none is inherited. */
export type Data = Record<string, unknown>;

export function isData(value: unknown): value is Data {
  return (
    typeof value === 'object' &&
    value !== null &&
    !Array.isArray(value) &&
    !(value instanceof ExactNumber)
  );
}

/** Whether more than this many lists and objects lie within each other. It looks no deeper. */
export function nestsDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const members: unknown[] = Array.isArray(value) ? value : Object.values(value);
  return levels === 0 || members.some((member) => nestsDeeperThan(levels - 1, member));
}

/** Sets a key that a client or a subgraph chose, which may be `__proto__`. */
export function setOwn(target: Data, key: string, value: unknown): void {
  if (key !== '__proto__') target[key] = value;
  else
    Object.defineProperty(target, key, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    });
}

/** Writes a step's outputs into an object. Without a result, they are null. */
export function mergeOutputs(
  target: Data,
  result: Data | null,
  outputs: readonly StepOutput[],
): void {
  for (const { alias, shared } of outputs) {
    const value = result === null ? null : result[alias];
    if (value !== undefined) target[alias] = shared ? mergeDeep(target[alias], value) : value;
  }
}

/** Joins the parts of one value that two subgraphs gave. Lists are joined by position. */
function mergeDeep(known: unknown, added: unknown): unknown {
  if (known == null) return added;
  if (known === added) return known;
  if (Array.isArray(known) && Array.isArray(added)) {
    // Lists of different lengths cannot be about the same objects.
    if (known.length !== added.length) return known;
    known.forEach((item, index) => (known[index] = mergeDeep(item, added[index])));
  } else if (isData(known) && isData(added)) {
    for (const key of Object.keys(added)) {
      if (!(key in Object.prototype)) known[key] = mergeDeep(known[key], added[key]);
    }
  }
  return known;
}

/** A copy that later steps can write into without changing the original. */
export function copyData(value: unknown, budget?: { spend(items: number): void }): unknown {
  if (Array.isArray(value)) {
    budget?.spend(value.length);
    return value.map((item) => copyData(item, budget));
  }
  if (!isData(value)) return value;
  // Spreading copies the layout in one go, and makes `__proto__` an own key that can be assigned.
  const copy: Data = { ...value };
  for (const key in copy) {
    const item = copy[key];
    if (typeof item === 'object' && item !== null) copy[key] = copyData(item, budget);
  }
  return copy;
}
