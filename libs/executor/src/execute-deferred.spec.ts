import { describe, expect, it } from '@jest/globals';
import { federation2, gatewayOf } from '../../../test/support/example-graph.js';

const gateway = gatewayOf({
  cars: {
    sdl: federation2(`type Query { car: Car  cars: [Car] }  type Car { plate: String  driver: Driver }
      type Driver @key(fields: "id") { id: ID!  name: String }`),
    root: {
      car: { plate: 'A', driver: { id: '1', name: 'Ann' } },
      cars: [{ driver: { id: '1', name: 'Ann' } }, { driver: null }],
    },
    entities: { Driver: () => ({ name: 'Ann' }) },
  },
  people: {
    sdl: federation2('type Driver @key(fields: "id") { id: ID!  age: Int  licence: String! }'),
    entities: { Driver: () => ({ age: 40, licence: () => new Error('Lost.') }) },
  },
});
const OVERLAPPING = `{ car { plate
  ... @defer(label: "x") { driver { name } }
  ... @defer(label: "y") { driver { name age } } } }`;
const all = (parts: any[], key: string) => parts.flatMap((part) => part[key] ?? []);

describe('deferSpec=20220824', () => {
  it('sends each labelled fragment whole, at its own path', async () => {
    expect(all(await gateway.executeInParts({ query: OVERLAPPING }), 'incremental')).toEqual([
      { label: 'x', path: ['car'], data: { driver: { name: 'Ann' } } },
      { label: 'y', path: ['car'], data: { driver: { name: 'Ann', age: 40 } } },
    ]);
  });

  it('sends a label even if the first part had all its fields', async () => {
    const query = '{ car { plate ... @defer(label: "x") { plate } ... @defer { plate } } }';
    expect(await gateway.executeInParts({ query })).toEqual([
      { data: { car: { plate: 'A' } }, hasNext: true },
      { incremental: [{ label: 'x', path: ['car'], data: { plate: 'A' } }], hasNext: false },
    ]);
  });
});

describe('incrementalSpec=v0.2', () => {
  const partsOf = (query: string) => gateway.executeInParts({ query }, 'v0.2');

  it('announces each fragment, and sends no field twice', async () => {
    const parts = await partsOf(OVERLAPPING);
    expect(parts[0]).toEqual({
      data: { car: { plate: 'A' } },
      pending: [
        { id: '0', path: ['car'], label: 'x' },
        { id: '1', path: ['car'], label: 'y' },
      ],
      hasNext: true,
    });
    expect(all(parts, 'incremental')).toEqual([
      { id: '0', data: { driver: { name: 'Ann' } } },
      { id: '1', subPath: ['driver'], data: { age: 40 } },
    ]);
    expect(all(parts, 'completed')).toEqual([{ id: '0' }, { id: '1' }]);
  });

  it('reaches into lists, and announces a nested fragment with its parent', async () => {
    const parts = await partsOf(
      '{ cars { driver { id } } ... @defer { cars { driver { name ... @defer { age } } } } }',
    );
    expect(parts[1]).toMatchObject({
      incremental: [{ id: '0', subPath: ['cars', 0, 'driver'], data: { name: 'Ann' } }],
      pending: [{ id: '1', path: ['cars', 0, 'driver'] }],
    });
    expect(parts.at(-1)).toEqual({
      incremental: [{ id: '1', data: { age: 40 } }],
      completed: [{ id: '1' }],
      hasNext: false,
    });
  });

  it('fails a fragment whose null would replace what the client has', async () => {
    const parts = await partsOf('{ car { driver { id } ... @defer { driver { licence } } } }');
    expect(parts[1]).toEqual({
      completed: [{ id: '0', errors: [{ message: 'Lost.', path: ['car', 'driver', 'licence'] }] }],
      hasNext: false,
    });
  });
});

it('accepts @stream, and sends the list whole', async () => {
  expect(await gateway.data('{ cars @stream(initialCount: 1) { driver { id } } }')).toEqual({
    cars: [{ driver: { id: '1' } }, { driver: null }],
  });
});
