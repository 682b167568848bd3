import { expect, it } from '@jest/globals';
import { examplesOf } from '../support/doc-examples.js';
import { federation2, gatewayOf } from '../support/example-graph.js';

it("the planner's worked example has the plan that its page shows", () => {
  const blocks = examplesOf('docs/planner.md');
  const subgraphs = ['items', 'sizes', 'stock'].map((name) => [
    name,
    federation2(blocks[`${name}.graphql`]),
  ]);
  const plan = gatewayOf(Object.fromEntries(subgraphs)).printPlan({ query: blocks.operation });
  expect(plan).toBe(blocks.plan.trimEnd());
});
