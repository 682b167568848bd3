export { createTestGraph } from './create-test-graph.js';
export type { TestGraph, TestGraphOptions } from './test-graph.js';
