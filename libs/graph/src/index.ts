export { AddressBook, type Addressee, type Location } from './addresses/address-book.js';
export {
  explainHistory,
  readHistory,
  type ExplainedEntry,
  type HistoryEntry,
  type HistoryQuery,
} from './checks/changelog.js';
export { compareGraphs, type GraphChanges } from './checks/compare-graphs.js';
export { openChecker } from './checks/open-checker.js';
export { previewPlan } from './checks/preview-plan.js';
export { SchemaChecker, type Candidate, type CheckResult } from './checks/schema-checker.js';
export {
  usesOf,
  verdictOf,
  type AffectedUse,
  type CheckedChange,
  type CheckVerdict,
} from './checks/verdict.js';
export { diagnosticFor } from './model/diagnostics.js';
export type { GraphConfig, GraphOptions } from './model/graph.options.js';
export { plannerOptionsOf } from './model/planner-options.js';
export type * from './model/status.js';
export {
  createSubgraphState,
  updateOf,
  type SubgraphState,
  type SubgraphStates,
} from './model/subgraph-state.js';
export { saveFreedNames, saveProvisionalNames } from './names/command-names.js';
export { listNames, type ListedName } from './names/list-names.js';
export { readNames } from './names/stored-names.js';
export { CompositionRules } from './selection/composition-rules.js';
export { errorsOf } from './selection/select-changes.js';
export { SubgraphSet } from './selection/subgraph-set.js';
export { openInvalidationLog } from './subgraph-sources/open-invalidation-log.js';
export { openRegistry } from './subgraph-sources/open-registry.js';
export type { PostQuery } from './subgraph-sources/polled-service.js';
export { composeStrictly, loadGraph, readPublications } from './supergraph-sources/compose-once.js';
export { createSupergraphSource } from './supergraph-sources/create-supergraph-source.js';
export {
  FIRST_READ_MS,
  type Build,
  type SupergraphSource,
} from './supergraph-sources/supergraph-source.js';
