export { compose, Composer, type Composition } from './compose.js';
export type * from './definition.js';
export { intersectVersions } from './intersect-versions.js';
export { loadSupergraph } from './load-supergraph.js';
export {
  contestedNames,
  EMPTY_RECORD,
  entryOf,
  freeNames,
  isNameRecord,
  type NameEntry,
  type NameRecord,
  type Precedent,
} from './name-record.js';
export { formatDiagnostic } from './report.js';
