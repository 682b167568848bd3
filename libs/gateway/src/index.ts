export * from './public.js';
export {
  composeOffers,
  createMember,
  LiveGraph,
  loadGraph,
  offerOf,
  plannerOptionsOf,
  problemsOf,
  publishedMember,
  readPublications,
  type Publications,
} from './graph/index.js';
export { GatewaySettingsHost, openRegistry } from './settings/index.js';
export {
  checkTrial,
  openReview,
  schemaChanges,
  tellChangelog,
  usesOf,
  type AffectedUse,
  type CheckedChange,
  type GraphReview,
  type ToldEntry,
} from './checks/index.js';
