import { describe, expect, it } from '@jest/globals';
import { gatewayOf } from '../support/example-graph.js';

/** Faults that only the long run finds, each cut down to an example. */
describe('an error that nulls an object of an abstract type', () => {
  it('keeps the alias that its own type gave the field', async () => {
    const gateway = gatewayOf({
      shop: {
        sdl: `type Query { search: [Result] }  union Result = Book | Film
          type Book { sold: Int! }  type Film { sold: Int! }`,
        root: {
          search: ['Book', 'Film'].map((__typename) => ({
            __typename,
            sold: new Error('Unknown'),
          })),
        },
      },
    });
    const query = '{ search { ... on Book { copies: sold } ... on Film { tickets: sold } } }';
    expect(await gateway.execute({ query })).toMatchObject({
      data: { search: [null, null] },
      errors: [{ path: ['search', 0, 'copies'] }, { path: ['search', 1, 'tickets'] }],
    });
  });
});
