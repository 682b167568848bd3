export { catchDefinitions } from './definition/export-hook.js';
export type { FederationDefinition } from './definition/definition.builder.js';
export { definitionsOf, endpointPathOf, exportDefinitions } from './export-definitions.js';
export * from './public.js';
export { SUBGRAPH_OVERRIDES } from './settings/subgraph.options.js';
