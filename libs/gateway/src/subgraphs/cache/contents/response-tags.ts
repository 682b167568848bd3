import { CACHE_TAGS_HEADER, isText } from '../../../../../common/src/index.js';
import type { SingleResult } from '../../../../../executor/src/index.js';
import { headerOf } from '../../http/http-response.js';
import { valueAt } from './leaves.js';

/** Gives the tags that a response adds to each of its results. */
export function responseTags(
  headers: readonly Buffer[],
  response: unknown,
  results: readonly (SingleResult | undefined)[],
): (result: SingleResult) => string[] {
  const inHeader = headerOf(headers, CACHE_TAGS_HEADER)?.split(',') ?? [];
  const common = [
    ...inHeader.map((tag) => decodeURIComponent(tag.trim())),
    ...textsIn(valueAt(response, ['extensions', 'apolloCacheTags'])),
  ];
  const lists = valueAt(response, ['extensions', 'apolloEntityCacheTags']);
  if (!Array.isArray(lists)) return () => common;

  const positions = results.flatMap((result) => result?.position ?? []);
  const listed = results.filter((result) => !result || result.position !== undefined);
  if (lists.length === listed.length && new Set(positions).size === positions.length) {
    return ({ position }) => common.concat(position === undefined ? [] : textsIn(lists[position]));
  }
  // It is not clear whose they are. A tag too many costs a miss; one too few, a stale value.
  const all = [...new Set(common.concat(lists.flatMap(textsIn)))];
  return () => all;
}

function textsIn(list: unknown): string[] {
  return Array.isArray(list) ? list.filter(isText) : [];
}
