import { takesList, type Batch, type CallPart } from './batch.js';
import { isData, type Data } from './data.js';
import type { PathKey } from './field-errors.js';
import { unwrap, withoutFields } from './response-reader.js';

/** A batch, and the key of each of its parts in a response. */
export interface Asked {
  readonly batch: Batch;
  readonly aliases: readonly string[];
}

/** Where a part of the smaller request stands in the whole one. */
interface Place {
  readonly alias: string;
  readonly part: CallPart;
  /** For each of its calls, the index in the whole part. */
  readonly positions: readonly number[];
}

/** Stands for a list that does not fit its request. No reader takes it for a result. */
const MISFIT = false;

/**
 * The response to a whole request, from the results that were `known` and the response for the other
 * calls, which had `restAliases`. An error that wiped out that response wipes out this one too.
 */
export function spliceResults(
  { batch: { root, parts }, aliases }: Asked,
  known: ReadonlyMap<number, unknown>,
  restAliases: readonly string[],
  response: unknown,
): unknown {
  if (!isData(response)) return response;
  const fetched = isData(response.data) ? response.data : {};
  const data: Data = {};
  const placesByAlias = new Map<unknown, Place>();
  const ofRoot = (known.get(0) ?? fetched) as Data;
  for (const { alias } of root?.step.outputs ?? []) data[alias] = ofRoot[alias];

  let next = root ? 1 : 0;
  parts.forEach((part, index) => {
    const results = part.calls.map(() => known.get(next++));
    const positions = results.flatMap((result, at) => (result === undefined ? [at] : []));
    const restAlias = positions.length > 0 ? restAliases[placesByAlias.size] : undefined;
    if (restAlias) placesByAlias.set(restAlias, { alias: aliases[index], part, positions });
    data[aliases[index]] = resultOf(part, results, restAlias && fetched[restAlias]);
  });

  const { errors } = response;
  return {
    ...response,
    data: isData(response.data) ? data : response.data,
    ...(Array.isArray(errors) && { errors: errors.map((one) => moveError(one, placesByAlias)) }),
  };
}

/** A response in which every call of a batch has failed by itself. */
export function failedResponse({ batch: { root, parts }, aliases }: Asked, error: object): Data {
  const data: Data = {};
  const paths: PathKey[][] = [];
  for (const { alias } of root?.step.outputs ?? []) {
    data[alias] = null;
    paths.push([alias]);
  }
  parts.forEach(({ fetch, calls }, index) => {
    data[aliases[index]] = takesList(fetch)
      ? wrap(
          fetch.fields,
          calls.map(() => null),
        )
      : null;
    paths.push([aliases[index]]);
  });
  return { data, errors: paths.map((path) => ({ ...error, path })) };
}

function resultOf({ fetch }: CallPart, results: readonly unknown[], fetched: unknown): unknown {
  const misses = results.filter((result) => result === undefined).length;
  if (misses === results.length) return fetched;
  if (misses === 0) return wrap(fetch.fields, fetch.join === 'one' ? results[0] : results);
  const items = unwrap(fetched, fetch.fields, 1);
  if (!Array.isArray(items)) return items === null ? wrap(fetch.fields, null) : MISFIT;
  if (fetch.join === 'key')
    return wrap(fetch.fields, items.concat(results.filter((result) => result !== undefined)));
  if (items.length > misses || (items.length < misses && fetch.join === 'position')) return MISFIT;
  let next = 0;
  return wrap(
    fetch.fields,
    results.map((result): unknown => (result === undefined ? (items[next++] ?? null) : result)),
  );
}

function wrap(fields: readonly string[], value: unknown): unknown {
  return fields.slice(1).reduceRight((inner, field) => ({ [field]: inner }), value);
}

function moveError(error: unknown, placesByAlias: ReadonlyMap<unknown, Place>): unknown {
  if (!isData(error) || !Array.isArray(error.path)) return error;
  const [first, ...path] = error.path as PathKey[];
  const place = placesByAlias.get(first);
  if (!place) return error;
  const { alias, part, positions } = place;
  const { fields, join } = part.fetch;
  const [index, ...below] = withoutFields({ message: '', below: path }, fields).below;
  const hasMoved = positions.length < part.calls.length && join !== 'key';
  return hasMoved && typeof index === 'number'
    ? { ...error, path: [alias, ...fields.slice(1), positions[index], ...below] }
    : { ...error, path: [alias, ...path] };
}
