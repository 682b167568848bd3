import { canonical } from './graph/world.js';
import type { Answer, Reference } from './reference.js';

type Path = (string | number)[];

/** The first way in which an answer differs from the reference, in data, key order or errors. */
export function difference(expected: Reference, actual: Answer): string | undefined {
  return dataDifference(expected.data, actual.data, []) ?? errorDifference(expected, actual);
}

/** The same for the parts of a deferred answer, whose keys arrive in no fixed order. */
export function deferredDifference(expected: Reference, parts: any[]): string | undefined {
  if (parts.some(({ hasNext }, index) => hasNext !== index < parts.length - 1)) {
    return '`hasNext` must be true on every part but the last';
  }
  const { data } = JSON.parse(JSON.stringify(parts[0]));
  const errors = parts.flatMap((part) => part.errors ?? []);
  for (const increment of parts.flatMap((part) => part.incremental ?? [])) {
    const target = increment.path.reduce((value: any, key: string) => value?.[key], data);
    if (!target) return `a part is for ${increment.path.join('.')}, which the client does not have`;
    mergeInto(target, JSON.parse(JSON.stringify(increment.data)));
    errors.push(...(increment.errors ?? []));
  }
  const sorted = (value: unknown) => JSON.parse(canonical(value));
  // A field that two parts both select may bring its error twice.
  const distinct = [...new Map(errors.map((error) => [describe(error), error])).values()];
  return difference(
    { ...expected, data: sorted(expected.data) },
    { data: sorted(data), errors: distinct.length ? distinct : undefined },
  );
}

function mergeInto(target: any, source: any): void {
  for (const [key, value] of Object.entries(source ?? {})) {
    const present = Object.hasOwn(target, key) ? target[key] : undefined;
    if (isObject(present) && isObject(value)) mergeInto(present, value);
    // Assignment would not do for the alias `__proto__`.
    else Object.defineProperty(target, key, { value, enumerable: true, configurable: true });
  }
}

function dataDifference(expected: any, actual: any, path: Path): string | undefined {
  const at = ['data', ...path].join('.');
  if (
    !isObject(expected) ||
    !isObject(actual) ||
    Array.isArray(expected) !== Array.isArray(actual)
  ) {
    if (expected === actual) return undefined;
    return `${at} is ${JSON.stringify(actual)}, not ${JSON.stringify(expected)}`;
  }
  const keys = Object.keys(expected);
  if (keys.join() !== Object.keys(actual).join()) {
    return `${at} has the keys [${Object.keys(actual)}], not [${keys}]`;
  }
  for (const key of keys) {
    const found = dataDifference(expected[key], actual[key], [...path, key]);
    if (found) return found;
  }
  return undefined;
}

/**
 * Once an error propagates, graphql-js abandons the siblings it has not reached, so which errors
 * it reports below that null depends on its order of work. A gateway works in another order, and
 * the specification allows either. So these are demanded, by path and message:
 * - every error is one that a resolver really raises at that path, and appears once;
 * - every error whose own position is in the data appears;
 * - every null that an error propagated to has at least one error below it.
 */
function errorDifference(expected: Reference, actual: Answer): string | undefined {
  if (actual.errors?.length === 0) return '`errors` is an empty list';
  const errors = actual.errors ?? [];
  const reported = errors.map(describe);
  const possible = new Set(expected.possibleErrors.map(describe));
  const invented = reported.find((error) => !possible.has(error));
  if (invented) return `no resolver raises the error ${invented}`;
  const repeated = reported.find((error, index) => reported.indexOf(error) !== index);
  if (repeated) return `the error ${repeated} appears twice`;

  for (const error of expected.errors ?? []) {
    const nulled = pathToNull(expected.data, error.path!);
    const isExplained =
      nulled.length === error.path!.length
        ? reported.includes(describe(error))
        : errors.some(({ path }) => nulled.every((key, index) => path![index] === key));
    if (!isExplained) return `the error ${describe(error)} is missing`;
  }
  return undefined;
}

function pathToNull(data: any, path: Path): Path {
  return data === null ? [] : [path[0], ...pathToNull(data[path[0]], path.slice(1))];
}

function describe({ message, path }: { message: string; path?: Path }): string {
  return `"${message}" at ${JSON.stringify(path)}`;
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}
