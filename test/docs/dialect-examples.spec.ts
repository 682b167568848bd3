import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from '@jest/globals';
import { type Example, gatewayOf } from '../support/example-graph.js';

const FOLDER = 'docs/dialects';

/** The resolvers behind each page's example, by subgraph. The schemas come from the page. */
const RESOLVERS: Record<string, Record<string, Omit<Example, 'sdl'>>> = {
  'federation.md': {
    products: { root: { products: [{ id: '1', name: 'Lamp', weight: 3 }] } },
    shipping: { entities: { Product: ({ weight }) => ({ postage: weight * 2 }) } },
  },
  'stitching.md': {
    catalogue: { root: { lamp: ({ id }: any) => ({ id, name: 'Anglepoise' }) } },
    depot: {
      root: { stockedLamps: ({ ids }: any) => ids.map((id: string) => ({ id, stock: 12 })) },
    },
  },
  'bramble.md': {
    catalogue: { root: { kettles: [{ id: '1', colour: 'red' }] } },
    sizes: {
      root: { kettlesByIds: ({ ids }: any) => ids.map((id: string) => ({ id, litres: 1.5 })) },
    },
  },
  'composite-schemas.md': {
    fleet: { root: { shipByImo: ({ imo }: any) => ({ imo, name: 'Tern', hull: { length: 30 } }) } },
    harbour: { root: { berthedShip: { fee: ({ days, length }: any) => days * length } } },
  },
  'plain.md': {
    crew: { root: { sailors: [{ name: 'Ada', shipId: '1' }, { name: 'Bo' }] } },
    fleet: { root: { ship: { name: 'Tern' } } },
  },
};

describe('the example of', () => {
  it.each(readdirSync(FOLDER).filter((page) => page !== 'README.md'))('%s runs', async (page) => {
    const text = readFileSync(`${FOLDER}/${page}`, 'utf8');
    const blocks = [...text.matchAll(/^```\w+\n(.*?)^```/gms)].map(([, block]) => block);
    const file = (name: string) => blocks.find((block) => block.startsWith(`# ${name}\n`));
    const examples = Object.entries(RESOLVERS[page]).map(([name, resolvers]) => [
      name,
      { sdl: file(`${name}.graphql`), extend: file(`${name}.extensions.graphql`), ...resolvers },
    ]);
    const [query, answer] = blocks.filter((block) => block.startsWith('{'));

    expect(await gatewayOf(Object.fromEntries(examples)).data(query)).toEqual(JSON.parse(answer));
  });
});
