import { suggestionList } from 'graphql/jsutils/suggestionList.js';

/** ` Did you mean "x"?`, or nothing when no name is near. */
export function didYouMean(name: string, known: Iterable<string>): string {
  const [nearest] = suggestionList(name, [...known]);
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
}
