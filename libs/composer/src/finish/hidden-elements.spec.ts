import { describe, expect, it } from '@jest/globals';
import {
  expectRefusal,
  federation2,
  gatewayOf,
  NO_ROOTS,
  refusalOf,
} from '../../../../test/support/example-graph.js';

const queryOf = (gateway: ReturnType<typeof gatewayOf>, profile?: string) =>
  gateway.supergraph.schemaFor(profile).getQueryType()!.getFields();

describe('what is marked hidden', () => {
  it('includes @internal fields of a subgraph that has no lookup of its own', () => {
    const gateway = gatewayOf({ a: 'type Query { open: Int  secret: Int @internal }' });
    expect(gateway.fieldsOf('Query')).toEqual(['open']);
  });

  it('includes what Fusion 14 removes by coordinate', () => {
    const gateway = gatewayOf({
      a: `schema @remove(coordinate: "Query.secret") { query: Query }
        type Query { ship(id: ID!): Ship @lookup  secret: Int }  type Ship { id: ID! }`,
    });
    expect(gateway.fieldsOf('Query')).toEqual(['ship']);
  });

  it('stays hidden when a whitelist names it in a path', () => {
    const gateway = gatewayOf({
      a: {
        sdl: 'type Query { open: Int  pay: Int @visibility(profiles: ["staff"]) }',
        extend: `${NO_ROOTS} extend type Query { open: Int @delegate  pay: Int @delegate(path: "pay") }`,
      },
    });
    expect(Object.keys(queryOf(gateway))).toEqual(['open']);
    expect(Object.keys(queryOf(gateway, 'staff'))).toEqual(['open', 'pay']);
  });

  it('includes arguments that an extension file marks', () => {
    const gateway = gatewayOf({
      a: {
        sdl: 'type Query { rows(max: Int, all: Boolean, raw: Boolean): Int }',
        extend: `extend type Query {
          rows(all: Boolean @visibility(profiles: ["staff"]), raw: Boolean @inaccessible): Int
        }`,
      },
    });
    const names = (profile?: string) => queryOf(gateway, profile).rows.args.map(({ name }) => name);
    expect(names()).toEqual(['max']);
    expect(names('staff')).toEqual(['max', 'all']);
  });

  it("does not include other subgraphs' fields when one marks its query type", () => {
    const gateway = gatewayOf({
      a: 'type Query @visibility(profiles: ["staff"]) { pay: Int }',
      b: 'type Query { open: Int }',
    });
    expect(Object.keys(queryOf(gateway))).toEqual(['open']);
    expect(Object.keys(queryOf(gateway, 'staff'))).toEqual(['pay', 'open']);
  });
});

describe('a rule that would do nothing is refused', () => {
  const sdl = 'type Query { open: Int  secret: Int }';

  it('when it is misspelt', () => {
    expectRefusal({ a: { sdl, extend: 'extend schema @_removeRootType' } }, 'a', '_removeRootType');
  });

  it("when it stands in the gateway's own file", () => {
    const text = 'extend schema @_removeField(typeName: "Query", fieldName: "secret")';
    const [error] = refusalOf({ a: sdl }, { extensions: [{ name: 'gateway.graphql', text }] });
    expect(error.message).toContain('_removeField');
  });

  it.each([
    ['an argument', 'type Query { rows(all: Boolean @authenticated): Int }'],
    ['an input field', 'input Where { all: Int @authenticated }  type Query { f(w: Where): Int }'],
    ['an enum value', 'enum Rank { LOW  HIGH @authenticated }  type Query { rank: Rank }'],
  ])('when it restricts access to %s', (_, a) => expectRefusal({ a }, 'a', '@authenticated'));
});

describe('a whitelist', () => {
  it('hides the implementations that only its service could return', () => {
    const sdlOf = (name: string) => `interface Node { id: ID! }  type Edge { node: Node }
      type ${name} implements Node { id: ID! }  type Query { edgeOf${name}: Edge }`;
    const gateway = gatewayOf({ a: sdlOf('Ship'), b: { sdl: sdlOf('Secret'), extend: NO_ROOTS } });
    expect(gateway.typeNames).toEqual(['Edge', 'Node', 'Query', 'Ship']);
  });

  it('applies to a query type that implements an interface', async () => {
    const gateway = gatewayOf({
      a: {
        sdl: 'interface Node { id: ID! }  type Query implements Node { id: ID!  open: Int }',
        root: { open: 1 },
        extend: `${NO_ROOTS} extend type Query { open: Int @delegate }`,
      },
    });
    expect(await gateway.data('{ open }')).toEqual({ open: 1 });
  });

  const kitchen = (field: string, extend?: string) => ({
    sdl: `type Kitchen @namespace { ${field}: Int }  type Query { kitchen: Kitchen! }`,
    root: { kitchen: { [field]: 1 } },
    extend,
  });

  it('can list a namespace that several services extend', async () => {
    const extend = `${NO_ROOTS} extend type Query { kitchen: Kitchen! @delegate }`;
    const gateway = gatewayOf({ a: kitchen('pots', extend), b: kitchen('pans', extend) });
    expect(await gateway.data('{ kitchen { pots pans } }')).toEqual({
      kitchen: { pots: 1, pans: 1 },
    });
  });

  it("hides its service's part of a namespace that it does not list", () => {
    const gateway = gatewayOf({ a: kitchen('pots'), b: kitchen('pans', NO_ROOTS) });
    expect(gateway.fieldsOf('Kitchen')).toEqual(['pots']);
  });
});

describe('an access rule holds at the end of a delegate path', () => {
  it.each([
    [
      'through an interface',
      'interface Pet { age: Int }  type Cat implements Pet { age: Int @authenticated }',
    ],
    ['on a scalar', 'scalar Age @authenticated  type Pet { age: Age }'],
  ])('%s', async (_, types) => {
    const type = types.includes('scalar') ? 'String' : 'Int';
    const gateway = gatewayOf({
      a: {
        sdl: federation2(`${types}  type Query { pet: Pet }`),
        extend: `extend type Query { age: ${type} @delegate(path: "pet.age") }`,
      },
    });
    expect(await gateway.execute({ query: '{ age }' })).toMatchObject({
      data: { age: null },
      errors: [{ extensions: { code: 'UNAUTHENTICATED' } }],
    });
    expect(gateway.called).toEqual([]);
  });
});
