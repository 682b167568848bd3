import { describe, expect, it } from '@jest/globals';
import {
  expectRefusal,
  federation2,
  gatewayOf,
  NO_ROOTS,
  STITCH,
  type Examples,
} from '../../../../test/support/example-graph.js';

const listing = (fields: string) => `${NO_ROOTS} extend type Query { ${fields} }`;
const ignoring = (type: string, field: string) =>
  `extend schema @_removeField(typeName: "${type}", fieldName: "${field}")`;

describe('a whitelist entry for a field that was renamed to the name of a hidden one', () => {
  const extend = `${listing('users: String @delegate')}
    extend schema @_renameField(typeName: "Query", fieldName: "publicUsers", newFieldName: "users")`;
  const sdl = 'type Query { users: String  publicUsers: String }';
  const root = { users: 'all', publicUsers: 'public' };

  it.each([
    ['a plain subgraph', sdl, extend],
    [
      'a plain subgraph that also ignores the other',
      sdl,
      `${ignoring('Query', 'users')} ${extend}`,
    ],
    ['a Federation subgraph', federation2(sdl), extend],
  ])('serves the renamed field, in %s', async (_, sdl, extend) => {
    const gateway = gatewayOf({ a: { sdl, root, extend } });
    expect(await gateway.data('{ users }')).toEqual({ users: 'public' });
  });
});

describe('a root field whose name two services use', () => {
  it("is still replaced by its own service's extension field after it was prefixed", () => {
    const gateway = gatewayOf({
      a: 'type Query { orders: Int }',
      b: {
        sdl: 'type Query { orders(userId: ID!): Int }',
        extend:
          'extend type Query { orders: Int @delegate(path: "orders(userId: $contextData:me)") }',
      },
    });
    const fields = Object.values(gateway.supergraph.schema.getQueryType()!.getFields());
    expect(fields.map(({ name, args }) => [name, args.length]).sort()).toEqual([
      ['b_orders', 0],
      ['orders', 0],
    ]);
  });

  const open = {
    sdl: 'type Query { stats: Int }',
    root: { stats: 1 },
    extend: listing('stats: Int @delegate'),
  };

  it.each(['@visibility(profiles: ["staff"])', '@authenticated'])(
    "does not get the newcomer's %s",
    async (rule) => {
      const gateway = gatewayOf({ a: open, b: `type Query { stats: Int ${rule}  other: Int }` });
      expect(await gateway.data('{ stats }')).toEqual({ stats: 1 });
    },
  );

  it("does not pass the first subgraph's access rule on to the newcomer's", async () => {
    const gateway = gatewayOf({
      a: { ...open, extend: listing('stats: Int @delegate @authenticated') },
      b: open,
    });
    expect(await gateway.data('{ b_stats }')).toEqual({ b_stats: 1 });
  });
});

describe('@internal without @lookup does not change a dialect', () => {
  it('so the entities of a Federation 1 subgraph still join', async () => {
    const gateway = gatewayOf({
      a: {
        sdl: 'type Query { user: User }  type User @key(fields: "id") { id: ID! }',
        root: { user: { id: '1' } },
        entities: { User: () => ({}) },
      },
      b: {
        sdl: `directive @internal on FIELD_DEFINITION  type Query { other: Int }
          type User @key(fields: "id") { id: ID!  age: Int  note: String @internal }`,
        entities: { User: () => ({ age: 3 }) },
      },
    });
    expect(await gateway.data('{ user { age } }')).toEqual({ user: { age: 3 } });
  });

  it.each([
    ['merge when they are identical', 'Int', ['Page', 'Query']],
    ['collide when they differ', 'String', ['Page', 'Query', 'b_Page']],
  ])('so the types of plain subgraphs %s', (_, type, typeNames) => {
    const gateway = gatewayOf({
      a: 'type Query { a: Page  secretOfA: Int @internal }  type Page { size: Int }',
      b: `type Query { b: Page  secretOfB: Int @internal }  type Page { size: ${type} }`,
    });
    expect(gateway.typeNames).toEqual(typeNames);
  });
});

describe('a type that only hidden fields lead to vanishes', () => {
  const a = federation2('type Query { hit: Hit }  union Hit = Cat  type Cat { age: Int }');
  const secret = 'union Hit = Secret  type Secret { code: Int }';

  it('when it is a union member behind an ignored field', () => {
    const sdl = federation2(`type Query { box: Box }  type Box { size: Int  hit: Hit }  ${secret}`);
    const gateway = gatewayOf({ a, b: { sdl, extend: ignoring('Box', 'hit') } });
    expect(gateway.typeNames).not.toContain('Secret');
  });

  it('when it is a union member behind an entity that no client can get to', () => {
    const sdl = federation2(
      `type Query { box: Box }  type Box @key(fields: "id") { id: ID!  hit: Hit }  ${secret}`,
    );
    expect(gatewayOf({ a, b: { sdl, extend: NO_ROOTS } }).typeNames).not.toContain('Secret');
  });

  it('when it is an interface that only a hidden type implements', () => {
    const gateway = gatewayOf({
      a: 'type Query { price: Money }  type Money { cents: Int }',
      b: {
        sdl: `type Query { ledger: LedgerEntry }  interface LedgerEntry { cents: Int }
          type Money implements LedgerEntry { cents: Int }`,
        extend: NO_ROOTS,
      },
    });
    expect(gateway.typeNames).toEqual(['Money', 'Query']);
  });

  it.each([
    ['field', ignoring('Audit', 'by')],
    ['type', 'extend schema @_removeType(typeName: "Audit")'],
  ])('when it is a plain part of an entity, behind an ignored %s', (_, extend) => {
    const gateway = gatewayOf({
      a: federation2('type Query { user: User }  type User @key(fields: "id") { id: ID! }'),
      b: {
        sdl: `type Query { audit: Audit }  type Audit { at: Int  by: User }
          type User { id: ID!  salary: Int }`,
        extend,
      },
    });
    expect(gateway.fieldsOf('User')).toEqual(['id']);
  });

  it("and takes no field away from another service's interface", () => {
    const sdlOf = (name: string) => `interface Named { id: ID  name: String }
      type ${name} implements Named { id: ID  name: String }  type Query { the${name}: Named }`;
    const gateway = gatewayOf({
      a: sdlOf('Ship'),
      b: { sdl: sdlOf('Agent'), extend: `${NO_ROOTS} ${ignoring('Agent', 'name')}` },
    });
    expect(gateway.fieldsOf('Named')).toEqual(['id', 'name']);
  });
});

describe('plain types that differ in an ignored field compose', () => {
  it('when that field is an input of a delegated one', async () => {
    const gateway = gatewayOf({
      a: {
        sdl: 'type Query { a: Tag  owner(id: ID): String }  type Tag { text: String  ownerId: ID }',
        root: { a: { ownerId: '7' }, owner: ({ id }: any) => `user ${id}` },
        extend: `${ignoring('Tag', 'ownerId')}
          extend type Tag { owner: String @delegate(path: "owner(id: $fields:ownerId)") }`,
      },
      b: 'type Query { b: Tag }  type Tag { text: String }',
    });
    expect(await gateway.data('{ a { owner } }')).toEqual({ a: { owner: 'user 7' } });
  });

  it('when that field is a required input', () => {
    const gateway = gatewayOf({
      a: 'input Where { text: String }  type Query { a(where: Where): Int }',
      b: {
        sdl: 'input Where { text: String  userId: ID! }  type Query { b(where: Where): Int }',
        extend: `${ignoring('Where', 'userId')} ${listing(
          'b: Int @delegate(path: "b(where: { userId: $contextData:me })")',
        )}`,
      },
    });
    expect(gateway.fieldsOf('Query')).toEqual(['a', 'b']);
  });

  it('when each ignores a field of one name and another type', () => {
    const extend = ignoring('Tag', 'version');
    const gateway = gatewayOf({
      a: { sdl: 'type Query { a: Tag }  type Tag { text: String  version: Int }', extend },
      b: { sdl: 'type Query { b: Tag }  type Tag { text: String  version: String }', extend },
    });
    expect(gateway.fieldsOf('Tag')).toEqual(['text']);
  });
});

describe("an input field's default", () => {
  const echo = ({ where }: any) => JSON.stringify(where);

  it("in a plain newcomer's hidden input does not change what the first subgraph is asked", async () => {
    const gateway = gatewayOf({
      a: {
        sdl: 'input Where { active: Boolean }  type Query { a(where: Where): String }',
        root: { a: echo },
      },
      b: {
        sdl: 'input Where { active: Boolean = true }  type Query { b(where: Where): String }',
        extend: NO_ROOTS,
      },
    });
    expect(await gateway.data('{ a(where: {}) }')).toEqual({ a: '{}' });
  });

  it.each(['Int', 'Int!'])('applies to an %s that is given as an unset variable', async (type) => {
    const gateway = gatewayOf({
      a: `${STITCH} input Where { max: ${type} = 10 }  type Query { a(where: Where): String }`,
      b: {
        sdl: `${STITCH} input Where { max: ${type} }  type Query { b(where: Where): String }`,
        root: { b: echo },
      },
    });
    expect(await gateway.data('query ($max: Int) { b(where: { max: $max }) }')).toEqual({
      b: '{"max":10}',
    });
  });
});

describe('a delegate path', () => {
  it('is refused if it ends on a @requires field', () => {
    const examples: Examples = {
      a: {
        sdl: federation2(`type Query { box(id: ID!): Box }
          type Box @key(fields: "id") { id: ID!  kilos: Int @external  cost: Int @requires(fields: "kilos") }`),
        root: { box: ({ id }: any) => ({ id, cost: 0 }) },
        entities: { Box: ({ kilos }) => ({ cost: kilos * 2 }) },
        extend:
          'extend type Query { cost(id: ID!): Int @delegate(path: "box(id: $arguments:id).cost") }',
      },
      b: {
        sdl: federation2('type Box @key(fields: "id") { id: ID!  kilos: Int }'),
        entities: { Box: () => ({ kilos: 4 }) },
      },
    };
    expectRefusal(examples, 'a', 'cost');
  });

  it('is refused if it passes an argument of an input type that cannot fit', () => {
    const a = {
      sdl: `input ShipFilter { name: String }  input PortFilter { code: Int }
        type Query { ships(where: ShipFilter): Int  ports(where: PortFilter): Int }`,
      extend: `extend type Query {
        fleet(where: PortFilter): Int @delegate(path: "ships(where: $arguments:where)")
      }`,
    };
    expectRefusal({ a }, 'a', 'fleet');
  });
});

describe("one service's rule leaves another's elements alone", () => {
  it('on a type that lost its name, when the file also adds a field', async () => {
    const gateway = gatewayOf({
      a: { sdl: 'type Query { a: User }  type User { id: ID }', root: { a: { id: '1' } } },
      b: {
        sdl: 'type Query { b: User  count: Int }  type User { id: ID  pay: Int }',
        extend: 'extend type User @authenticated { count: Int @delegate }',
      },
    });
    expect(await gateway.data('{ a { id } }')).toEqual({ a: { id: '1' } });
  });

  it("as @inaccessible on a plain subgraph's mutation type", () => {
    const gateway = gatewayOf({
      a: 'type Query { a: Int }  type Mutation { open: Int }',
      b: 'type Query { b: Int }  type Mutation @inaccessible { secret: Int }',
    });
    expect(Object.keys(gateway.supergraph.schema.getMutationType()?.getFields() ?? {})).toEqual([
      'open',
    ]);
  });
});

describe("a plain service's own type called Subscription", () => {
  it('is followed by its whitelist entry after it was prefixed', async () => {
    const gateway = gatewayOf({
      a: {
        sdl: 'schema { query: Query }  type Query { mine: Subscription }  type Subscription { plan: String }',
        root: { mine: { plan: 'gold' } },
        extend: listing('mine: Subscription @delegate'),
      },
    });
    expect(await gateway.data('{ mine { plan } }')).toEqual({ mine: { plan: 'gold' } });
  });
});
