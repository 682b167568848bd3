export * from './public.js';
export {
  composeOffers,
  createMember,
  LiveGraph,
  loadGraph,
  offerOf,
  readPublications,
  type Build,
} from './graph/index.js';
export { GatewaySettingsHost, openRegistry } from './settings/index.js';
