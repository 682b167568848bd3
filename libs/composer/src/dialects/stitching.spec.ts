import { describe, expect, it } from '@jest/globals';
import { printType } from 'graphql';
import { compose } from '../index.js';
import {
  definitionsOf,
  expectRefusal,
  gatewayOf,
  refusalOf,
} from '../../../../test/support/example-graph.js';

const lamps = {
  sdl: `type Query { lamps: [Lamp]  lamp(id: ID!): Lamp @stitch(key: "id") }
    type Lamp { id: ID!  name: String }`,
  root: {
    lamps: ['1', '2', '1'].map((id) => ({ id, name: `Lamp ${id}` })),
    lamp: ({ id }: any) => ({ id, name: `Lamp ${id}` }),
  },
};
const power = (resolver: string, root = {}, types = '') => ({
  sdl: `type Query { ${resolver} }  type Lamp { id: ID!  watts: Int }  ${types}`,
  root,
});
const wattsOf = (id: string) => ({ watts: Number(id) * 10 });
const WATTS = { lamps: [{ watts: 10 }, { watts: 20 }, { watts: 10 }] };

describe('@stitch', () => {
  it('sends each key once to a list resolver, and joins by position', async () => {
    const asked: string[][] = [];
    const byIds = ({ ids }: any) => (asked.push(ids), ids.map(wattsOf));
    const gateway = gatewayOf({
      lamps,
      power: power('byIds(ids: [ID!]!): [Lamp]! @stitch(key: "id")', { byIds }),
    });
    expect(await gateway.data('{ lamps { watts } }')).toEqual(WATTS);
    expect(asked).toEqual([['1', '2']]);
    expect(gateway.fieldsOf('Query')).toEqual(['byIds', 'lamp', 'lamps']);
  });

  it('calls a single resolver for all objects in one request', async () => {
    const byId = ({ id }: any) => wattsOf(id);
    const gateway = gatewayOf({
      lamps,
      power: power('byId(unit: String, id: ID!): Lamp @stitch(key: "id")', { byId }),
    });
    expect(await gateway.data('{ lamps { watts } }')).toEqual(WATTS);
    expect(gateway.called).toEqual(['lamps', 'power']);
  });

  it('leaves fields null, with no error, for a miss', async () => {
    const byIds = () => [null, wattsOf('2')];
    const gateway = gatewayOf({
      lamps,
      power: power('byIds(ids: [ID!]!): [Lamp]! @stitch(key: "id")', { byIds }),
    });
    expect((await gateway.data('{ lamps { watts } }')).lamps).toEqual([
      { watts: null },
      { watts: 20 },
      { watts: null },
    ]);
  });

  it('fills a template with paths, the type name and constants', async () => {
    let given: unknown;
    const find = (args: any) => (
      (given = args),
      args.refs.map(({ lamp }: any) => wattsOf(lamp.id))
    );
    const resolver = `find(refs: [Ref!]!, depot: String!, mode: Mode, sizes: [Float]): [Lamp]! @stitch(key: "{ id }",
      arguments: "(refs: { lamp: { id: $.id }, kind: $.__typename }, depot: 'north $.id', mode: FAST, sizes: [1.5, 2])")`;
    const gateway = gatewayOf({
      lamps,
      power: power(resolver, { find }, 'scalar Ref  enum Mode { FAST }'),
    });
    expect(await gateway.data('{ lamps { watts } }')).toEqual(WATTS);
    expect(given).toEqual({
      refs: ['1', '2'].map((id) => ({ lamp: { id }, kind: 'Lamp' })),
      depot: 'north $.id',
      mode: 'FAST',
      sizes: [1.5, 2],
    });
  });

  it('gives each member of a union its own key', async () => {
    const gateway = gatewayOf({
      shop: {
        sdl: `type Query { all: [Part]  lamp(id: ID!): Lamp @stitch(key: "id") }
          union Part = Lamp | Bulb  type Lamp { id: ID! }  type Bulb { sku: ID! }`,
        root: {
          all: [
            { __typename: 'Lamp', id: 'L1' },
            { __typename: 'Bulb', sku: 'B1' },
          ],
        },
      },
      power: {
        sdl: `type Query { parts(keys: [ID!]!): [Part]! @stitch(key: "id", typeName: "Lamp") @stitch(key: "sku", typeName: "Bulb") }
          union Part = Lamp | Bulb  type Lamp { id: ID!  watts: Int }  type Bulb { sku: ID!  lumens: Int }`,
        root: {
          parts: ({ keys }: any) =>
            keys.map((key: string) => ({
              __typename: key === 'L1' ? 'Lamp' : 'Bulb',
              watts: 5,
              lumens: 400,
            })),
        },
      },
    });
    expect(await gateway.data('{ all { ... on Lamp { watts } ... on Bulb { lumens } } }')).toEqual({
      all: [{ watts: 5 }, { lumens: 400 }],
    });
    expect(gateway.called).toEqual(['shop', 'power']);
  });

  it('joins from a subgraph that holds only the key', async () => {
    const rooms = {
      sdl: 'type Query { ceiling: Lamp }  type Lamp { id: ID! }',
      root: { ceiling: { id: '2' } },
    };
    expect(await gatewayOf({ lamps, rooms }).data('{ ceiling { name } }')).toEqual({
      ceiling: { name: 'Lamp 2' },
    });
  });

  it('takes resolvers from settings in place of directives', async () => {
    const byIds = ({ refs }: any) => refs.map(wattsOf);
    const stitch = [{ fieldName: 'byIds', key: 'id', arguments: 'refs: $.id' }];
    const gateway = gatewayOf({
      lamps,
      power: { ...power('byIds(refs: [ID!]!): [Lamp]!', { byIds }), stitch },
    });
    expect(await gateway.data('{ lamps { watts } }')).toEqual(WATTS);
  });

  it.each([
    ['an unknown key field', 'by(id: ID!): Lamp @stitch(key: "sku")', 'sku'],
    ['an alias in a key', 'by(id: ID!): Lamp @stitch(key: "code: id")', 'Query.by'],
    ['no argument that fits the key', 'by(a: ID, b: ID): Lamp @stitch(key: "id")', 'Query.by'],
    [
      'a path outside the key',
      'by(id: ID!): Lamp @stitch(key: "id", arguments: "id: $.watts")',
      'watts',
    ],
    ['an unknown argument', 'by(id: ID): Lamp @stitch(key: "id", arguments: "ref: $.id")', 'ref'],
    [
      'an omitted required argument',
      'by(id: ID!, at: ID!): Lamp @stitch(key: "id", arguments: "id: $.id")',
      'at',
    ],
    [
      'a list resolver with a single argument',
      'by(id: ID!): [Lamp] @stitch(key: "id")',
      'Query.by',
    ],
    [
      'a single resolver with a list argument',
      'by(ids: [ID!]!): Lamp @stitch(key: "id")',
      'Query.by',
    ],
    [
      'an impossible typeName',
      'by(id: ID!): Lamp @stitch(key: "id", typeName: "Bulb")',
      'Query.by',
    ],
  ])('refuses %s', (_, resolver, element) => {
    expectRefusal({ lamps, power: power(resolver) }, 'power', element);
  });

  it('refuses a setting that names an unknown field', () => {
    const stitch = [{ fieldName: 'missing', key: 'id' }];
    expectRefusal({ lamps, power: { ...power('by(id: ID!): Lamp'), stitch } }, 'power', 'missing');
  });

  it('says in its own words that a field is out of reach', () => {
    const errors = refusalOf({
      lamps,
      power: power(
        'bulb(id: ID!): Bulb @stitch(key: "id")  top: Lamp',
        {},
        'type Bulb { id: ID! }',
      ),
    });
    expect(errors).toMatchObject([
      { coordinate: 'Lamp.watts', remedy: expect.stringContaining('@stitch') },
    ]);
  });
});

describe('stitching subgraphs that overlap', () => {
  const twin = (name: string, extra: string) => ({
    sdl: `type Query { lamp(id: ID!): Lamp @stitch(key: "id")  source: String  ${extra} }
      type Lamp { id: ID!  maker: String }`,
    root: {
      source: name,
      first: { id: '1', maker: name },
      lamp: ({ id }: any) => ({ id, maker: name }),
    },
  });
  const twins = { old: twin('old', 'first: Lamp'), fresh: twin('fresh', '') };

  it('serve a shared root field from the last subgraph', async () => {
    expect(await gatewayOf(twins).data('{ source }')).toEqual({ source: 'fresh' });
  });

  it.each(['old', 'fresh'])('serve a root field from its entry point, %s', async (source) => {
    const gateway = gatewayOf(twins, { fieldOwners: { 'Query.source': source } });
    expect(await gateway.data('{ source }')).toEqual({ source });
  });

  it('stay in the current subgraph, unless the field is given to another', async () => {
    const query = '{ first { maker } }';
    expect(await gatewayOf(twins).data(query)).toEqual({ first: { maker: 'old' } });
    const moved = gatewayOf(twins, { fieldOwners: { 'Lamp.maker': 'fresh' } });
    expect(await moved.data(query)).toEqual({ first: { maker: 'fresh' } });
  });

  it('warn of an owner that does not have the field yet', () => {
    const options = { fieldOwners: { 'Query.first': 'fresh' } };
    expect(compose(definitionsOf(twins), options).diagnostics).toMatchObject([
      { severity: 'warning', message: expect.stringContaining('Query.first') },
    ]);
  });

  const described = {
    a: twin('a', '"Short" count(max: Int = 1): Int! @deprecated(reason: "Old")'),
    b: twin('b', '"Much longer" count(max: Int = 2, only: Int): Int @deprecated(reason: "Gone")'),
  };
  const countOf = (options = {}) =>
    printType(gatewayOf(described, options).supergraph.schema.getQueryType()!);

  it('take the first description, default and deprecation', () => {
    expect(countOf()).toContain(
      '"""Short"""\n  count(max: Int = 1): Int @deprecated(reason: "Old")',
    );
  });

  it('let hooks choose among them', () => {
    const last = (values: ReadonlyMap<string, string>) => values.get('b');
    expect(
      countOf({ mergeDescription: last, mergeDefaultValue: last, mergeDeprecation: last }),
    ).toContain('"""Much longer"""\n  count(max: Int = 2): Int @deprecated(reason: "Gone")');
  });

  it.each(['{ first { shade } }', 'query ($level: Int) { first { shade(level: $level) } }'])(
    'apply the public default where the serving subgraph has another: %s',
    async (query) => {
      const shading = (level: number, field: string) => ({
        sdl: `type Query { lamp(id: ID!): Lamp @stitch(key: "id")  ${field} }
          type Lamp { id: ID!  shade(level: Int = ${level}): Int }`,
        root: { first: { shade: (args: any) => args.level } },
      });
      const gateway = gatewayOf({ a: shading(1, ''), b: shading(2, 'first: Lamp') });
      expect(await gateway.data(query)).toEqual({ first: { shade: 1 } });
    },
  );

  it('intersect an enum that is an input anywhere, and unite the others', () => {
    const withEnums = (name: string, value: string) => {
      const { sdl } = twin(name, `${name}(mode: Mode): Mode  ${name}Shade: Shade`);
      return `${sdl}  enum Mode { ON ${value} }  enum Shade { RED ${value} }`;
    };
    const { schema } = gatewayOf({ a: withEnums('a', 'X'), b: withEnums('b', 'Y') }).supergraph;
    const valuesOf = (name: string) =>
      (schema.getType(name) as any).getValues().map((value: any) => value.name);
    expect(valuesOf('Mode')).toEqual(['ON']);
    expect(valuesOf('Shade').sort()).toEqual(['RED', 'X', 'Y']);
  });
});
