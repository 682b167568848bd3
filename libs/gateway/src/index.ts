export * from './public.js';
export {
  composeOffers,
  createMember,
  LiveGraph,
  loadGraph,
  offerOf,
  problemsOf,
  publishedMember,
  readPublications,
  type Build,
  type Publications,
} from './graph/index.js';
export { GatewaySettingsHost, openRegistry } from './settings/index.js';
