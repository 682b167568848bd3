export type * from './api/traffic.js';
