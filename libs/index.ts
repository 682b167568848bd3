// The package's root. A service that imports `nest-federation/subgraph` instead loads far less.
export * from './gateway/src/public.js';
export * from './subgraph/src/public.js';
