import { setOwn } from '../../libs/executor/src/data.js';

export const DEFER_ACCEPTS = {
  '20220824': 'multipart/mixed;deferSpec=20220824, application/json',
  'v0.2': 'multipart/mixed;incrementalSpec=v0.2, application/json',
};

/** The JSON of each part of a multipart body, or of a plain one. */
export function partsOf(text: string): any[] {
  return text.match(/^\{.*/gm)!.map((line) => JSON.parse(line));
}

/** Adds the parts of a deferred response up, in either format. */
export function wholeOf(parts: any[]): { data?: any; errors?: any[] } {
  const entries = (key: string) => parts.flatMap((part) => part[key] ?? []);
  const pathsById = new Map(entries('pending').map(({ id, path }) => [id, path]));
  const [{ data }] = parts;
  for (const { id, path = pathsById.get(id), subPath = [], data: added } of entries(
    'incremental',
  )) {
    merge(
      [...path, ...subPath].reduce((value, key) => value[key], data),
      added,
    );
  }
  const errors = [...parts, ...entries('incremental'), ...entries('completed')].flatMap(
    (piece) => piece.errors ?? [],
  );
  return { ...(data !== undefined && { data }), ...(errors.length > 0 && { errors }) };
}

function merge(target: any, source: object | null): void {
  for (const [key, value] of Object.entries(source ?? {})) {
    const known = Object.hasOwn(target, key) ? target[key] : undefined;
    if (known && value && typeof value === 'object') merge(known, value);
    else setOwn(target, key, value);
  }
}
