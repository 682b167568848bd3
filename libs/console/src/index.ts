// The server sees only the API's types. The page, in `app`, is compiled and bundled apart.
export type * from './api/graph.js';
export type * from './api/preview.js';
export type * from './api/registry.js';
export type * from './api/routes.js';
export type * from './api/traffic.js';
