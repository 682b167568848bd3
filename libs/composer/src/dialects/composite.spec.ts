import { describe, expect, it } from '@jest/globals';
import { expectRefusal, gatewayOf } from '../../../../test/support/example-graph.js';

const ship = {
  imo: 7,
  name: 'Tern',
  hull: { length: 30, beam: 8 },
  holds: [{ tonnes: 2 }, { tonnes: 3 }],
};
const fleet = {
  sdl: `type Query { flagship: Ship  shipByImo(imo: Int!): Ship @lookup }
    type Ship @key(fields: "imo") { imo: Int!  name: String  hull: Hull  holds: [Hold] }
    type Hull { length: Int  beam: Int }  type Hold { tonnes: Int }`,
  root: { flagship: ship, shipByImo: ship },
};
const LOOKUP = 'ship(imo: Int!): Ship @lookup @internal';
const harbour = (lookup: string, fields: string, types = '', root: any = {}) => ({
  sdl: `type Query { ${lookup} }  type Ship @key(fields: "imo") { imo: Int!  ${fields} }  ${types}`,
  root,
});
const echo = (args: unknown) => JSON.stringify(args);

it('recognises a schema without lookups by the arguments in its key', () => {
  const { supergraph } = gatewayOf({
    a: {
      sdl: 'type Query { dock: Dock }  type Dock @key(fields: "code(long: true)") { code(long: Boolean): ID! }',
    },
  });
  expect(supergraph.subgraphs.get('a')!.dialect).toBe('composite');
});

describe('@lookup', () => {
  it.each([
    ['an argument named like the key', LOOKUP, '', { imo: 7 }],
    ['@is', 'ship(number: Int! @is(field: "imo")): Ship @lookup', '', { number: 7 }],
    [
      'an input object',
      'ship(by: By! @is(field: "{ n: imo }")): Ship @lookup',
      'input By { n: Int! }',
      { by: { n: 7 } },
    ],
    [
      'the short form of an object',
      'ship(by: By! @is(field: "{ imo }")): Ship @lookup',
      'input By { imo: Int! }',
      { by: { imo: 7 } },
    ],
  ])('joins by %s', async (_, lookup, types, args) => {
    const root = { ship: (given: unknown) => ({ berth: echo(given) }) };
    const gateway = gatewayOf({ fleet, harbour: harbour(lookup, 'berth: String', types, root) });
    expect(await gateway.data('{ flagship { berth } }')).toEqual({
      flagship: { berth: echo(args) },
    });
  });

  it('picks the alternative whose key it has', async () => {
    const lookup = 'ship(by: By! @is(field: "{ sign } | { imo }")): Ship @lookup';
    const root = { ship: (given: unknown) => ({ berth: echo(given) }) };
    const types = 'input By @oneOf { imo: Int  sign: String }';
    const gateway = gatewayOf({
      fleet,
      harbour: harbour(lookup, 'sign: String!  berth: String', types, root),
    });
    expect((await gateway.data('{ flagship { berth } }')).flagship.berth).toBe(
      echo({ by: { imo: 7 } }),
    );
  });

  it('joins in a batch through a list lookup, with no @key', async () => {
    const sdl = `type Query { ships(imos: [Int!]! @is(field: "imo")): [Ship]! @lookup }
      type Ship { imo: Int!  berth: Int }`;
    const root = { ships: ({ imos }: any) => imos.map((imo: number) => ({ imo, berth: imo + 1 })) };
    expect(
      await gatewayOf({ fleet, harbour: { sdl, root } }).data('{ flagship { berth } }'),
    ).toEqual({
      flagship: { berth: 8 },
    });
  });

  it('hides an @internal lookup and the type that groups it', async () => {
    const types = 'type Lookups @internal { ship(imo: Int!): Ship @lookup }';
    const root = { lookups: { ship: { berth: 3 } } };
    const gateway = gatewayOf({
      fleet,
      harbour: harbour('lookups: Lookups! @internal', 'berth: Int', types, root),
    });
    expect(await gateway.data('{ flagship { berth } }')).toEqual({ flagship: { berth: 3 } });
    expect(gateway.fieldsOf('Query')).toEqual(['flagship', 'shipByImo']);
    expect(gateway.typeNames).not.toContain('Lookups');
  });

  it('lets an @internal field differ from a public one of the same name', async () => {
    const lookup = 'shipByImo(n: Int! @is(field: "imo")): Ship @lookup @internal';
    const gateway = gatewayOf({
      fleet,
      harbour: harbour(lookup, 'berth: Int', '', { shipByImo: { berth: 3 } }),
    });
    expect(await gateway.data('{ shipByImo(imo: 7) { name berth } }')).toEqual({
      shipByImo: { name: 'Tern', berth: 3 },
    });
  });

  it('refuses a key that the type lacks', () => {
    expectRefusal(
      { fleet, harbour: harbour('ship(n: Int! @is(field: "mmsi")): Ship @lookup', 'berth: Int') },
      'harbour',
      'mmsi',
    );
  });

  it('refuses a field in two subgraphs without @shareable', () => {
    expectRefusal({ fleet, harbour: harbour(LOOKUP, 'name: String') }, 'harbour', 'Ship.name');
  });
});

describe('@require', () => {
  const withFee = (argument: string, types = '') => ({
    fleet,
    harbour: harbour(LOOKUP, `fee(days: Int, ${argument}): String`, types, { ship: { fee: echo } }),
  });

  it.each([
    ['name', 'String', '', 'Tern'],
    ['hull.length', 'Int', '', 30],
    ['hull { length }', 'Int', '', 30],
    [
      '{ name, long: hull.length }',
      'In',
      'input In { name: String  long: Int }',
      { name: 'Tern', long: 30 },
    ],
    [
      'hull.{ length wide: beam }',
      'In',
      'input In { length: Int  wide: Int }',
      { length: 30, wide: 8 },
    ],
    ['holds[tonnes]', '[Int]', '', [2, 3]],
    ['holds[{ t: tonnes }]', '[In]', 'input In { t: Int }', [{ t: 2 }, { t: 3 }]],
  ])('fills an argument from `%s`', async (map, type, types, given) => {
    const gateway = gatewayOf(withFee(`given: ${type} @require(field: "${map}")`, types));
    expect(await gateway.data('{ flagship { fee(days: 2) } }')).toEqual({
      flagship: { fee: echo({ days: 2, given }) },
    });
  });

  it('hides the argument from clients', async () => {
    const gateway = gatewayOf(withFee('given: String @require(field: "name")'));
    await expect(
      gateway.execute({ query: '{ flagship { fee(given: "Gull") } }' }),
    ).rejects.toMatchObject({
      code: 'GRAPHQL_VALIDATION_FAILED',
    });
  });

  it('refuses a field that no subgraph has', () => {
    expectRefusal(withFee('given: Int @require(field: "hull.draught")'), 'harbour', 'draught');
  });
});
