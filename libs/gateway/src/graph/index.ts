import { GatewaySchema } from './gateway-schema.js';
import { LiveGraph } from './live-graph.js';

export { ServiceDiscovery } from './addresses/service-discovery.js';
export type { GatewaySchemaEvent, ServiceReport } from './gateway-schema.js';
export type { Build } from './graph-supply.js';
export type { GraphOptions } from './graph.options.js';
export { createMember, offerOf, publishedMember, type Member } from './member.js';
export { plannerOptionsOf } from './next-graph.js';
export { composeOffers, loadGraph, readPublications } from './one-off.js';
export { CompositionRules } from './selection/composition-rules.js';
export { Lineup } from './selection/lineup.js';
export type * from './served-graph.js';
export { GatewaySchema, LiveGraph };

export const graphProviders = [LiveGraph, GatewaySchema];
