import { HIDDEN_ALIAS_PREFIX } from '../../planner/src/index.js';
import { getOrCreate } from '../../supergraph/src/index.js';
import { isData, type Data } from './data.js';

export type PathKey = string | number;

export interface FieldError {
  readonly message: string;
  readonly extensions?: Record<string, unknown>;
  /** Where it arose, from the place that it is attached to: a null has hidden that part of the tree. */
  readonly below: readonly PathKey[];
  /** Another field failed, and the subgraph dropped this one with the rest of the object. */
  readonly isOfSibling?: boolean;
}

export function codedError(code: string, message: string): FieldError {
  return { message, extensions: { code }, below: [] };
}

export function withoutPath(error: FieldError): FieldError {
  return error.below.length === 0 ? error : { ...error, below: [] };
}

export function oneLevelDown(error: FieldError): FieldError {
  return { ...error, below: error.below.slice(1) };
}

/** Whether a path can go on from this value by this key. */
export function leadsInto(value: unknown, key: PathKey | undefined): boolean {
  if (typeof key === 'number') return Array.isArray(value) && key < value.length;
  return key !== undefined && isData(value) && !(key in Object.prototype);
}

export const INVALID_RESPONSE = codedError(
  'SUBGRAPH_INVALID_RESPONSE',
  'A service sent a response that does not fit the request.',
);

/**
 * Errors are attached to the data, not to paths. Whichever response positions show that data then
 * report them, each under the client's own keys and indexes.
 */
export class FieldErrors {
  /** Errors that concern no field. */
  readonly general: FieldError[] = [];
  private errorsByParentAndKey: Map<object, Map<PathKey, readonly FieldError[]>> | undefined;
  /** A failed call gives one error to every field of every object, which then share one list. */
  private latest: readonly FieldError[] = [];

  get anyAttached(): boolean {
    return this.errorsByParentAndKey !== undefined;
  }

  of(parent: object): ReadonlyMap<PathKey, readonly FieldError[]> | undefined {
    return this.errorsByParentAndKey?.get(parent);
  }

  /** Attaches an error at a key, or as far down its own path from there as the data goes. */
  attach(parent: object, key: PathKey, error: FieldError): void {
    let depth = 0;
    for (; depth < error.below.length; depth++) {
      const value = (parent as Data)[key];
      const next = error.below[depth];
      if (!leadsInto(value, next)) break;
      [parent, key] = [value as object, next];
    }
    this.errorsByParentAndKey ??= new Map();
    const byKey = getOrCreate(
      this.errorsByParentAndKey,
      parent,
      () => new Map<PathKey, readonly FieldError[]>(),
    );
    const known = byKey.get(key);
    if (!known && depth === 0) {
      if (this.latest[0] !== error) this.latest = [error];
      return void byKey.set(key, this.latest);
    }
    const below = error.below.slice(depth);
    // Objects that share a key share their data, so one error may come here once for each of them.
    const isKnown = (other: FieldError): boolean =>
      other.message === error.message && other.below.join() === below.join();
    if (!known?.some(isKnown)) byKey.set(key, [...(known ?? []), { ...error, below }]);
  }
}

/** For a hidden key or input, whose own error could say too much about it. */
const HIDDEN_FAILURE = codedError(
  'INPUT_FAILED',
  'A service failed to give a value that this field needs.',
);

const MAX_ERRORS_READ = 10_000;

/** Deeper values of an error's extensions are left out, as they could not be searched for names. */
const MAX_EXTENSION_DEPTH = 32;

export type Redact = (text: string) => string;

/** A subgraph's own errors, with their paths in `below`, and without hidden names or a stack. */
export function readErrors(errors: unknown, redact: Redact): FieldError[] {
  if (errors == null) return [];
  if (!Array.isArray(errors)) return [INVALID_RESPONSE];
  return errors.slice(0, MAX_ERRORS_READ).map((error: unknown) => {
    if (!isData(error) || typeof error.message !== 'string') return INVALID_RESPONSE;
    const path: unknown[] = Array.isArray(error.path) ? error.path : [];
    const isPath = path.every(
      (key) => typeof key === 'string' || (Number.isInteger(key) && (key as number) >= 0),
    );
    const isHidden = (key: unknown): boolean =>
      typeof key === 'string' && key.startsWith(HIDDEN_ALIAS_PREFIX);
    if (isPath && path.some(isHidden)) return { ...HIDDEN_FAILURE, below: path as PathKey[] };
    return {
      message: redact(error.message),
      extensions: isData(error.extensions) ? readExtensions(error.extensions, redact) : undefined,
      below: isPath ? (path as PathKey[]) : [],
    };
  });
}

function readExtensions(extensions: Data, redact: Redact): Data {
  const cleaned = redactAll(withoutStack(extensions), redact, 0) as Data;
  // Clients branch on the code, which may happen to be the name of a hidden enum value.
  return typeof extensions.code === 'string' ? { ...cleaned, code: extensions.code } : cleaned;
}

function redactAll(value: unknown, redact: Redact, depth: number): unknown {
  if (typeof value === 'string') return redact(value);
  if (!Array.isArray(value) && !isData(value)) return value;
  if (depth === MAX_EXTENSION_DEPTH) return null;
  const below = (item: unknown): unknown => redactAll(item, redact, depth + 1);
  if (Array.isArray(value)) return value.map(below);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, below(item)]));
}

/** Servers in development mode add their stack, which shows their files to whoever asks. */
function withoutStack(extensions: Data, isNested = false): Data {
  const entries = Object.entries(extensions)
    .filter(([name]) => name.toLowerCase() !== 'stacktrace')
    // Apollo Server 3 has it one level down, in `exception`.
    .map(
      ([name, value]) =>
        [
          name,
          name === 'exception' && !isNested && isData(value) ? withoutStack(value, true) : value,
        ] as const,
    );
  return Object.fromEntries(entries);
}
