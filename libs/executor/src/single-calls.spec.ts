import { expect, it } from '@jest/globals';
import { Planner } from '../../planner/src/index.js';
import { federation2, gatewayOf, NO_ROOTS } from '../../../test/support/example-graph.js';
import { execute, singleCallsOf, SubgraphFailure } from './index.js';

const { supergraph } = gatewayOf({
  a: federation2('type Query { items: [Item] }  type Item @key(fields: "id") { id: ID! }'),
  b: federation2('type Item @key(fields: "id") { id: ID!  stock: Int }'),
});
const ITEMS = { items: [{ id: '1' }, { id: '2' }, { id: '3' }] };

function run(sendToB: (request: any) => unknown, graph = supergraph) {
  const plan = new Planner(graph).prepare({ query: 'query Mine { items { stock } }' }).plan({});
  const send = async (request: any) =>
    request.subgraph === 'a'
      ? singleCallsOf(request)!.responseOf(new Map([[0, structuredClone(ITEMS)]]))
      : sendToB(request);
  return execute(plan, { variables: {}, transport: { send, takesRequestsApart: true } });
}

it('takes a lookup apart, and puts known results and errors in their places', async () => {
  const response = {
    data: { _entities: [{ stock: 1 }, { stock: null }] },
    errors: [{ message: 'No.', path: ['_entities', 1, 'stock'] }],
  };
  const result = await run((request) => {
    const singles = singleCallsOf(request)!;
    expect(singles.calls[1]).toEqual({
      query: expect.stringMatching(/^query\(\$representations/),
      variables: { representations: [{ __typename: 'Item', id: '2' }] },
      fields: ['_entities'],
    });
    const rest = singles.only([0, 2]);
    expect(rest.variables.representations).toMatchObject([{ id: '1' }, { id: '3' }]);
    expect(singleCallsOf(rest)!.resultsOf(response)).toEqual([
      { value: { stock: 1 }, position: 0 },
      undefined,
    ]);
    return singles.responseOf(new Map([[1, { stock: 2 }]]), { response });
  });
  expect(result).toEqual({
    data: { items: [{ stock: 1 }, { stock: 2 }, { stock: null }] },
    errors: [{ message: 'No.', path: ['items', 2, 'stock'] }],
  });
});

it('keeps the known results when the call for the rest fails', async () => {
  const error = new SubgraphFailure('DOWN', 'Down.');
  const { data, errors } = await run((request) =>
    singleCallsOf(request)!.responseOf(new Map([[1, { stock: 2 }]]), { error }),
  );
  expect(data).toEqual({ items: [{ stock: null }, { stock: 2 }, { stock: null }] });
  expect(errors!.map(({ path }) => path![1])).toEqual([0, 2]);
});

it('does not take apart a request that was changed', async () => {
  const seen: unknown[] = [];
  await run((request) => {
    request.variables.tenant = 'x';
    seen.push(singleCallsOf(request), singleCallsOf({ ...request }));
  });
  expect(seen).toEqual([undefined, undefined]);
});

it('puts known results among calls for one object each', async () => {
  const gateway = gatewayOf({
    a: 'type Query { items: [Item] }  type Item { id: ID! }',
    b: {
      sdl: 'type Query { shelf(id: ID!): Shelf }  type Shelf { stock: Int }',
      extend: `${NO_ROOTS} extend type Item { stock: Int @delegate(path: "shelf(id: $fields:id).stock") }`,
    },
  });
  const response = {
    data: { shelf: { stock: 2 }, _1: null },
    errors: [{ message: 'No.', path: ['_1'] }],
  };
  const result = await run((request) => {
    const singles = singleCallsOf(request)!;
    expect(singleCallsOf(singles.only([1, 2]))!.resultsOf(response)).toEqual([
      { value: 2 },
      undefined,
    ]);
    return singles.responseOf(new Map([[0, 1]]), { response });
  }, gateway.supergraph);
  expect(result).toEqual({
    data: { items: [{ stock: 1 }, { stock: 2 }, { stock: null }] },
    errors: [{ message: 'No.', path: ['items', 2, 'stock'] }],
  });
});
