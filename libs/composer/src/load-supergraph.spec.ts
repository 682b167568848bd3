import { readFileSync } from 'node:fs';
import { expect, it } from '@jest/globals';
import { supergraphOf } from '../../../test/support/engine.js';
import { definitionsOf, ExampleGateway, federation2 } from '../../../test/support/example-graph.js';
import { guildSchemas } from '../../../test/support/guild.js';
import { loadSupergraph } from './index.js';

// Written by the first release, and never to be regenerated: every later one must read it.
const text = readFileSync(new URL('fixtures/format-1.graphql', import.meta.url), 'utf8');

it('serves a file of format 1', async () => {
  const supergraph = supergraphOf(loadSupergraph({ name: 'format-1.graphql', text }));
  const gateway = new ExampleGateway(supergraph, {
    items: {
      sdl: 'type Query { items: [Item] } type Item { id: ID!  title: String  weight: Int  shipId: ID }',
      root: { items: [{ id: '1', title: 'Lamp', weight: 2, shipId: '7' }] },
    },
    stock: {
      sdl: 'type Query { unused: Int } type Item { postage: Int }',
      entities: { Item: ({ weight }) => ({ postage: weight * 10 }) },
    },
    fleet: {
      sdl: 'type Query { ship(id: ID!, flag: Flag): Ship } enum Flag { HOME } type Ship { name: String }',
      root: { ship: ({ id, flag }: any) => ({ name: `${flag} ${id}` }) },
    },
  });

  expect(await gateway.execute({ query: '{ items { name postage ship secret } }' })).toMatchObject({
    data: { items: [{ name: 'Lamp', postage: 20, ship: 'HOME 7', secret: null }] },
    errors: [{ path: ['items', 0, 'secret'], extensions: { code: 'UNAUTHENTICATED' } }],
  });
  expect(gateway.fieldsOf('Item')).not.toContain('cost');
  expect(supergraph.profiles).toEqual(['staff']);
  expect(supergraph.subgraphs.get('notes')?.url).toBe('http://notes.test/graphql');
});

it('finds the external field that Hive’s file does not mark on an interface object', async () => {
  const examples = {
    films: {
      sdl: federation2(`interface Product @key(fields: "id") { id: ID!  name: String }
        type Film implements Product @key(fields: "id") { id: ID!  name: String @shareable }`),
      entities: { Product: () => ({ __typename: 'Film', name: 'Dune' }), Film: () => ({}) },
    },
    shop: {
      sdl: federation2(`type Query { featured: Product }
        type Product @key(fields: "id") @interfaceObject { id: ID!  name: String @external
          summary: String @requires(fields: "name") }`),
      root: { featured: { id: '1' } },
    },
  };
  const { supergraphSdl } = guildSchemas(definitionsOf(examples));
  const loaded = supergraphOf(loadSupergraph({ name: 'hive.graphql', text: supergraphSdl }));
  expect(await new ExampleGateway(loaded, examples).data('{ featured { name } }')).toEqual({
    featured: { name: 'Dune' },
  });
});

it.each([
  [text.replace('format: 1', 'format: 3'), 'It has format 3, and this release reads 1 and 2.'],
  ['type Query { a: Int }', 'It is not a supergraph.'],
])('refuses what it cannot read, and says why', (other, cause) => {
  expect(loadSupergraph({ name: 'graph.graphql', text: other })).toMatchObject({
    diagnostics: [{ code: 'INVALID_SUPERGRAPH', message: expect.stringContaining(cause) }],
  });
});
