import { describe, expect, it } from '@jest/globals';
import {
  federation2,
  gatewayOf,
  NO_ROOTS,
  STITCH,
} from '../../../../test/support/example-graph.js';

describe("an access rule in a service's extension file", () => {
  it('guards its own root field after that was prefixed', async () => {
    const sdl = 'type Query { report: Int }';
    const gateway = gatewayOf({
      a: { sdl, root: { report: 1 } },
      b: { sdl, root: { report: 2 }, extend: 'extend type Query { report: Int @authenticated }' },
    });
    const { data } = await gateway.execute({ query: '{ report b_report }' });
    expect(data).toEqual({ report: 1, b_report: null });
  });

  it('guards its own type after that was prefixed', async () => {
    const gateway = gatewayOf({
      a: { sdl: 'type User { id: ID }  type Query { me: User }', root: { me: { id: 1 } } },
      b: {
        sdl: 'type User { pay: Int }  type Query { boss: User }',
        root: { boss: { pay: 1 } },
        extend: 'extend type User @authenticated',
      },
    });
    const { data } = await gateway.execute({ query: '{ me { id } boss { pay } }' });
    expect(data).toEqual({ me: { id: '1' }, boss: null });
  });
});

describe("a rule on one service's query type leaves the others' fields alone", () => {
  const b = { sdl: 'type Query { open: Int }', root: { open: 1 } };

  it.each(['@visibility(profiles: ["staff"])', '@authenticated'])(
    '%s in its extension file',
    async (rule) => {
      const extend = `${NO_ROOTS} extend type Query ${rule} { pay: Int @delegate }`;
      const gateway = gatewayOf({ a: { sdl: 'type Query { pay: Int }', extend }, b });
      expect(await gateway.data('{ open }')).toEqual({ open: 1 });
      await expect(gateway.data('{ pay }')).rejects.toThrow();
      expect(gateway.called).toEqual([]);
    },
  );

  it('@authenticated in its schema, unless that is a Federation schema', async () => {
    const a = 'type Query @authenticated { pay: Int }';
    const query = '{ open pay }';
    expect((await gatewayOf({ a, b }).execute({ query })).errors).toMatchObject([
      { path: ['pay'] },
    ]);
    expect((await gatewayOf({ a: federation2(a), b }).execute({ query })).errors).toHaveLength(2);
  });
});

describe('a whitelist', () => {
  it('hides the union members that only its service could return', () => {
    const sdlOf = (name: string) =>
      federation2(`union Hit = ${name}  type ${name} { id: ID }  type Query { find${name}: Hit }`);
    const gateway = gatewayOf({ a: sdlOf('Ship'), b: { sdl: sdlOf('Secret'), extend: NO_ROOTS } });
    expect(gateway.typeNames).toEqual(['Hit', 'Query', 'Ship']);
  });

  it("hides a stitching service's directives and their types, as it does any other's", () => {
    const gateway = gatewayOf({
      a: {
        sdl: `${STITCH}  directive @trace(level: Level) on FIELD  enum Level { SQL }
          type Query { open: Int }`,
        extend: `${NO_ROOTS} extend type Query { open: Int @delegate }`,
      },
    });
    expect(gateway.typeNames).toEqual(['Query']);
  });

  it('keeps one root field where two Federation services share and list it', () => {
    const service = {
      sdl: federation2('type Query { version: Int @shareable }'),
      extend: `${NO_ROOTS} extend type Query { version: Int @delegate }`,
    };
    expect(gatewayOf({ a: service, b: service }).fieldsOf('Query')).toEqual(['version']);
  });

  it('keeps the @override of a root field that it lists', async () => {
    const gateway = gatewayOf({
      a: { sdl: federation2('type Query { rate: Int }'), root: { rate: 1 } },
      b: {
        sdl: federation2('type Query { rate: Int @override(from: "a") }'),
        root: { rate: 2 },
        extend: `${NO_ROOTS} extend type Query { rate: Int @delegate }`,
      },
    });
    expect(await gateway.data('{ rate }')).toEqual({ rate: 2 });
  });

  it("drops a plain type that only hidden fields lead to, though it holds an entity's key", () => {
    const gateway = gatewayOf({
      a: federation2('type User @key(fields: "id") { id: ID! }  type Query { me: User }'),
      b: {
        sdl: 'type User { id: ID!  hash: String }  type Query { login: User  open: Int }',
        extend: `${NO_ROOTS} extend type Query { open: Int @delegate }`,
      },
    });
    expect(gateway.fieldsOf('User')).toEqual(['id']);
  });
});

describe('IgnoreTypes affects only its publisher', () => {
  const a = federation2('type User @key(fields: "id") { id: ID! }  type Query { me: User }');
  const extend = 'extend schema @_removeType(typeName: "User")';

  it.each([
    ["a plain type that holds an entity's key", 'type User { id: ID!  hash: String }'],
    ['a plain type whose id has another type', 'type User { id: Int! }'],
    ['a Federation type of another kind', federation2('enum User { ADMIN }')],
  ])('%s', (_, type) => {
    const sdl = `${type}  type Query { login: User  open: Int }`;
    expect(gatewayOf({ a, b: { sdl, extend } }).fieldsOf('Query')).toEqual(['me', 'open']);
  });
});
