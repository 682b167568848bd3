import { describe, expect, it } from '@jest/globals';
import { expectRefusal, gatewayOf, refusalOf } from '../../../../test/support/example-graph.js';

const SERVICE = 'type Service { name: String!  version: String!  schema: String! }';
const service = (fields: string, types: string, root = {}) => ({
  sdl: `${SERVICE}  type Query { service: Service!  ${fields} }  ${types}`,
  root,
});
const kettles = service(
  'kettles: [Kettle]  kettle(id: ID!): Kettle @boundary',
  'type Kettle @boundary { id: ID!  colour: String }',
  {
    kettles: [{ id: '1' }, { id: '2' }, { id: '3' }],
    kettle: ({ id }: any) => ({ id, colour: 'red' }),
  },
);
const KETTLE = 'type Kettle @boundary { id: ID!  litres: Int }';
const sized = (id: string) => ({ __typename: 'Kettle', id, litres: Number(id) });
const litresOf = async (sizes: ReturnType<typeof service>) => {
  const data = await gatewayOf({ kettles, sizes }).data('{ kettles { litres } }');
  return data.kettles.map(({ litres }: any) => litres);
};

describe('@boundary', () => {
  it('joins through a single lookup, and hides it with the service field', async () => {
    const sizes = service('byRef(ref: ID!): Kettle @boundary', KETTLE, {
      byRef: ({ ref }: any) => sized(ref),
    });
    expect(await litresOf(sizes)).toEqual([1, 2, 3]);
    expect(gatewayOf({ kettles, sizes }).fieldsOf('Query')).toEqual(['kettles']);
    expect(gatewayOf({ kettles, sizes }).typeNames).toEqual(['Kettle', 'Query']);
  });

  it('joins an array lookup by id, however short, long or reordered its result', async () => {
    const byRefs = () => ['3', '9', '8', '1'].map(sized);
    expect(
      await litresOf(service('byRefs(refs: [ID!]!): [Kettle!]! @boundary', KETTLE, { byRefs })),
    ).toEqual([1, null, 3]);
  });

  it('joins through `node`, and hides `Node`', async () => {
    const types = `directive @boundary on OBJECT  interface Node { id: ID! }
      type Kettle implements Node @boundary { id: ID!  litres: Int }`;
    const sizes = service('node(id: ID!): Node', types, { node: ({ id }: any) => sized(id) });
    expect(await litresOf(sizes)).toEqual([1, 2, 3]);
    expect(gatewayOf({ kettles, sizes }).typeNames).toEqual(['Kettle', 'Query']);
  });

  it('joins by a configured id field', async () => {
    const rename = ({ sdl }: { sdl: string }) => sdl.replace('{ id: ID!', '{ gid: ID!');
    const sizes = service('byRefs(refs: [ID!]!): [Kettle]! @boundary', KETTLE);
    const gateway = gatewayOf(
      {
        kettles: { sdl: rename(kettles), root: { kettles: [{ gid: '7' }] } },
        sizes: { sdl: rename(sizes), root: { byRefs: [{ gid: '7', litres: 2 }] } },
      },
      { idFieldName: 'gid' },
    );
    expect(await gateway.data('{ kettles { litres } }')).toEqual({ kettles: [{ litres: 2 }] });
  });

  it('reports a missing entity whose field is non-null', async () => {
    const sizes = service('by(id: ID!): Kettle @boundary', KETTLE.replace('Int', 'Int!'), {
      by: ({ id }: any) => (id === '2' ? null : sized(id)),
    });
    expect(
      await gatewayOf({ kettles, sizes }).execute({ query: '{ kettles { litres } }' }),
    ).toMatchObject({
      data: { kettles: [{ litres: 1 }, null, { litres: 3 }] },
      errors: [{ path: ['kettles', 1, 'litres'] }],
    });
  });

  it.each(['@boundary', '@getter'])(
    'infers the type from %s on a query field alone',
    async (directive) => {
      const types = 'type Kettle { id: ID!  litres: Int }';
      expect(
        await litresOf(
          service(`by(id: ID!): Kettle ${directive}`, types, { by: ({ id }: any) => sized(id) }),
        ),
      ).toEqual([1, 2, 3]);
    },
  );

  it('keeps a lookup in the schema with `public: true`', () => {
    const sizes = service('by(id: ID!): Kettle @boundary(public: true)', KETTLE);
    expect(gatewayOf({ kettles, sizes }).fieldsOf('Query')).toEqual(['by', 'kettles']);
  });

  it('serves the listed `types` from one abstract lookup', async () => {
    const types =
      'union Ware = Kettle | Cup  type Kettle { id: ID!  litres: Int }  type Cup { id: ID! }';
    const wares = ({ ids }: any) => ids.map(sized);
    expect(
      await litresOf(
        service('wares(ids: [ID!]!): [Ware]! @boundary(types: ["Kettle"])', types, { wares }),
      ),
    ).toEqual([1, 2, 3]);
  });

  it('needs no lookup for a type that has only its id', async () => {
    const orders = service('latest: Kettle', 'type Kettle @boundary { id: ID! }', {
      latest: { id: '2' },
    });
    expect(await gatewayOf({ kettles, orders }).data('{ latest { colour } }')).toEqual({
      latest: { colour: 'red' },
    });
  });

  it('lets enums, scalars, inputs and value types recur', () => {
    const common = `enum Unit { L }  scalar Date  input Range { from: Date }  type Volume { unit: Unit }
      type Kettle @boundary { id: ID! }`;
    const gateway = gatewayOf({
      a: service('a(range: Range): Volume', common),
      b: service('b(range: Range): Volume  kettle: Kettle', common),
    });
    expect(gateway.typeNames).toEqual(['Date', 'Kettle', 'Query', 'Range', 'Unit', 'Volume']);
  });

  it.each([
    [
      'a type with no id',
      'by(id: ID!): Kettle @boundary',
      'type Kettle @boundary { litres: Int }',
      'Kettle',
    ],
    ['a lookup with two arguments', 'by(id: ID!, at: ID!): Kettle @boundary', KETTLE, 'Query.by'],
    ['a lookup with no argument', 'by: Kettle @boundary', KETTLE, 'Query.by'],
    ['a list of ids for one object', 'by(ids: [ID!]!): Kettle @boundary', KETTLE, 'Query.by'],
    ['a lookup that returns a scalar', 'by(id: ID!): Int @boundary', '', 'Query.by'],
  ])('refuses %s', (_, field, types, element) => {
    expectRefusal({ kettles, sizes: service(field, types) }, 'sizes', element);
  });

  it('says in its own words that a lookup is missing', () => {
    const [{ remedy }] = refusalOf({ kettles, sizes: service('largest: Kettle', KETTLE) });
    expect(remedy).toContain('@boundary');
  });
});

describe('@namespace', () => {
  const ran: string[] = [];
  const part = (name: string) =>
    service(
      'kitchen: KitchenQuery!',
      `type KitchenQuery @namespace { shelf: ShelfQuery! }  type ShelfQuery @namespace { ${name}: Int }
       type Mutation { kitchen: KitchenMutation! }  type KitchenMutation @namespace { ${name}: Int }`,
      { kitchen: { shelf: { [name]: name.length }, [name]: () => ran.push(name) } },
    );
  const kitchen = () => gatewayOf({ cups: part('cups'), plates: part('plates') });

  it('merges nested namespaces from several services', async () => {
    expect(await kitchen().data('{ kitchen { __typename shelf { plates cups } } }')).toEqual({
      kitchen: { __typename: 'KitchenQuery', shelf: { plates: 6, cups: 4 } },
    });
  });

  it('calls only the services whose fields are asked for', async () => {
    const gateway = kitchen();
    await gateway.data('{ kitchen { shelf { plates } } }');
    expect(gateway.called).toEqual(['plates']);
  });

  it('runs each mutation below a shared namespace once', async () => {
    await kitchen().data('mutation { kitchen { cups plates } }');
    expect(ran.sort()).toEqual(['cups', 'plates']);
  });
});
