export { definitionsOf, exportDefinitions } from './export-definitions.js';
export * from './public.js';
export { SUBGRAPH_OVERRIDES } from './settings/subgraph.options.js';
