import { describe, expect, it } from '@jest/globals';
import { compose, Composer, freeNames } from '../index.js';
import {
  definitionsOf,
  federation2,
  gatewayOf,
  NO_ROOTS,
  STITCH,
} from '../../../../test/support/example-graph.js';
import { gatewayFile, History, ignoring, renaming } from '../../../../test/support/history.js';

const reporting = (name: string, head = '') => ({
  sdl: `${head} type Query { ${name}: Int  report: String }`,
  root: { report: name, [name]: 1 },
});
const quiet = (name: string, head = '') => `${head} type Query { ${name}: Int }`;

describe('a subgraph is finished alone', () => {
  const products = (extend: string) => ({
    sdl: `type Query { old: Product  new: ProductV2 }  type Product { price: Int  publicPrice: Int }
      type ProductV2 { sku: ID }`,
    root: { old: { price: 1, publicPrice: 2 } },
    extend,
  });

  it.each([[false], [true]])('renames types all at once, in either order (%s)', (isReversed) => {
    const rules = [renaming('ProductV2', 'Product'), renaming('Product', 'LegacyProduct')];
    const gateway = gatewayOf({ a: products((isReversed ? rules.reverse() : rules).join(' ')) });
    expect(gateway.fieldsOf('Product')).toEqual(['sku']);
    expect(gateway.fieldsOf('LegacyProduct')).toEqual(['price', 'publicPrice']);
  });

  it('gives an ignored name to a renamed field or type', async () => {
    const fields = `${ignoring('Product', 'price')} ${renaming('Product', 'publicPrice', 'price')}`;
    expect(await gatewayOf({ a: products(fields) }).data('{ old { price } }')).toEqual({
      old: { price: 2 },
    });
    const types = `${ignoring('Product')} ${renaming('ProductV2', 'Product')}`;
    expect(gatewayOf({ a: products(types) }).fieldsOf('Product')).toEqual(['sku']);
  });

  it('extends its own type, though that is served with a prefix', async () => {
    const gateway = gatewayOf({
      a: { sdl: 'type Query { a: Order }  type Order { total: Int }', root: { a: { total: 1 } } },
      b: {
        sdl: 'type Query { b: Order  sum(id: ID): Int }  type Order { id: ID }',
        root: { b: { id: 1 }, sum: 2 },
        extend: 'extend type Order { total: Int @delegate(path: "sum(id: $fields:id)") }',
      },
    });
    expect(await gateway.data('{ a { total } b { total } }')).toEqual({
      a: { total: 1 },
      b: { total: 2 },
    });
  });

  it.each([
    ['its schema', 'input Address { zip: Int }', ''],
    ['its file', 'input Own { zip: Int }', 'input Address { zip: Int }'],
  ])("keeps an input of %s apart from another's object type", async (_, inSchema, inFile) => {
    const own = inFile ? 'Own' : 'Address';
    const gateway = gatewayOf({
      a: 'type Query { home: Address }  type Address { city: String }',
      b: {
        sdl: `type Query { zip(of: ${own}): Int }  ${inSchema}`,
        root: { zip: ({ of }: any) => of.zip },
        extend: `${NO_ROOTS} ${inFile} extend type Query { zip(of: Address): Int @delegate }`,
      },
    });
    expect(await gateway.data('query ($of: b_Address = { zip: 7 }) { zip(of: $of) }')).toEqual({
      zip: 7,
    });
  });

  it('lets a field read the hidden one that it replaces', async () => {
    const gateway = gatewayOf({
      a: {
        sdl: 'type Query { me: User  mask(text: String): String }  type User { email: String }',
        root: { me: { email: 'ada@x' }, mask: ({ text }: any) => `${text[0]}…` },
        extend: 'extend type User { email: String @delegate(path: "mask(text: $fields:email)") }',
      },
    });
    expect(await gateway.data('{ me { email } }')).toEqual({ me: { email: 'a…' } });
  });
});

describe('what is hidden collides with nothing, and takes nothing away', () => {
  const user = (root: string, fields: string) =>
    `type Query { ${root}: User }  type User { ${fields} }`;

  it.each([
    ['a whitelist', user('a', 'pin: Int'), NO_ROOTS],
    ['an ignored type', user('a', 'pin: Int'), ignoring('User')],
    ['an ignored field', user('a', 'pin: Int'), ignoring('Query', 'a')],
    [
      '@inaccessible',
      federation2('type Query { x: Int }  type User @inaccessible { pin: Int }'),
      '',
    ],
    ['having no field that returns it', 'type Query { x: Int }  type User { pin: Int }', ''],
  ])('a type that is hidden by %s', (_, sdl, extend) => {
    expect(
      gatewayOf({ a: { sdl, extend }, b: user('b', 'name: String') }).fieldsOf('User'),
    ).toEqual(['name']);
  });

  it("a field that only its own service's delegation reads", async () => {
    const gateway = gatewayOf({
      a: { sdl: user('a', 'id: ID  email: String'), root: { a: { email: 'a@x' } } },
      b: {
        sdl: `${user('b', 'id: ID  email: String')}  extend type Query { size(of: String): Int }`,
        root: { b: { email: 'bb@x' }, size: ({ of }: any) => of.length },
        extend: `${ignoring('User', 'email')} extend type User { size: Int @delegate(path: "size(of: $fields:email)") }`,
      },
    });
    expect(await gateway.data('{ a { email } b { size } }')).toEqual({
      a: { email: 'a@x' },
      b: { size: 4 },
    });
    expect(gateway.fieldsOf('b_User')).toEqual(['id', 'size']);
  });

  it.each([
    ['plain', ''],
    ['stitching', STITCH],
  ])('ignored fields whose enums differ, in %s subgraphs', (_, head) => {
    const service = (name: string) => ({
      sdl: `${head} type Query { ${name}: Item }  type Item { id: ID  status: Status }  enum Status { ${name} }`,
      extend: ignoring('Item', 'status'),
    });
    expect(gatewayOf({ a: service('a'), b: service('b') }).typeNames).toEqual(['Item', 'Query']);
  });

  it("one subgraph's copy of an entity's field, which then comes from the other", async () => {
    const service = (name: string, extend?: string) => ({
      sdl: federation2(
        `type Query { ${name}: User }  type User @key(fields: "id") { id: ID!  tag: String @shareable }`,
      ),
      root: { [name]: { id: '1', tag: name } },
      entities: { User: () => ({ tag: name }) },
      extend,
    });
    const gateway = gatewayOf({
      a: service('a'),
      b: service('b', `${ignoring('User', 'tag')} ${ignoring('User', 'id')}`),
    });
    expect(await gateway.data('{ b { id tag } }')).toEqual({ b: { id: '1', tag: 'a' } });
  });

  it("a Federation subgraph's unused types, unless they would show the hidden one", () => {
    const a = federation2(`type Query { a: Int }  enum Colour { RED }  type Audit { by: Clerk }
      type Clerk @key(fields: "id") { id: ID! }`);
    const sdl = federation2(
      'type Query { b: Clerk }  type Clerk @key(fields: "id") { id: ID!  pin: Int }',
    );
    expect(gatewayOf({ a, b: { sdl, extend: NO_ROOTS } }).typeNames).toEqual(['Colour', 'Query']);
  });

  it.each([
    ['a whitelist', '', NO_ROOTS],
    ['an @inaccessible field', '@inaccessible', ignoring('Tag', 'weight')],
  ])("an entity behind %s, beside another's type that lacks its key", (_, directive, extend) => {
    const sdl = federation2(
      `type Query { tag: Tag ${directive} }  type Tag @key(fields: "id") { id: ID!  weight: Int }`,
    );
    const b = federation2('type Query { b: Tag }  type Tag { text: String }');
    expect(gatewayOf({ a: { sdl, extend }, b }).fieldsOf('Tag')).toEqual(['text']);
  });

  it('a field of a shared type without keys', () => {
    const service = (name: string, extend?: string) => ({
      sdl: federation2(
        `type Query { ${name}: Money }  type Money @shareable { cents: Int  note: String }`,
      ),
      extend,
    });
    const gateway = gatewayOf({ a: service('a'), b: service('b', ignoring('Money', 'note')) });
    expect([gateway.fieldsOf('Money'), gateway.fieldsOf('b_Money')]).toEqual([
      ['cents', 'note'],
      ['cents'],
    ]);
  });

  it('an ignored field that another subgraph requires', async () => {
    const box = (fields: string) =>
      `type Box @key(fields: "id") { id: ID!  ${fields} }  type Size @shareable { kilos: Int }`;
    const gateway = gatewayOf({
      a: {
        sdl: federation2(`type Query { box: Box }  ${box('size: Size')}`),
        root: { box: { id: 1, size: { kilos: 4 } } },
        extend: ignoring('Size'),
      },
      b: {
        sdl: federation2(
          box('size: Size @external  cost: Int @requires(fields: "size { kilos }")'),
        ),
        entities: { Box: ({ size }) => ({ cost: size.kilos * 2 }) },
      },
    });
    expect(await gateway.data('{ box { cost } }')).toEqual({ box: { cost: 8 } });
    expect(gateway.fieldsOf('Box')).toEqual(['cost', 'id']);
  });

  it.each([
    ['@oneOf', 'input T { x: Int }', 'input T @oneOf { x: Int }'],
    ['a default', 'input T { x: Int = 1 }', 'input T { x: Int = 2 }'],
    ['visibility', 'input T { x: Int }', 'input T { x: Int @visibility(profiles: ["staff"]) }'],
    ['a guard', 'scalar T', 'scalar T @authenticated'],
  ])('types that differ in %s are two', (_, first, second) => {
    const gateway = gatewayOf({
      a: `${first} type Query { a(t: T): Int }`,
      b: `${second} type Query { b(t: T): Int }`,
    });
    expect(gateway.typeNames).toEqual(['Query', 'T', 'b_T']);
  });
});

describe('a public name keeps its owner', () => {
  const servingB = () => {
    const history = new History();
    history.serve({ a: quiet('a'), b: reporting('b') });
    return history;
  };
  const both = { a: reporting('a'), b: reporting('b') };

  it('against a newcomer with precedence', async () => {
    expect(await servingB().serve(both).data('{ report a_report }')).toEqual({
      report: 'b',
      a_report: 'a',
    });
  });

  it.each([
    ['stitching', STITCH],
    ['Bramble', 'directive @boundary on OBJECT'],
  ])('when %s subgraphs merge a root field', async (_, head) => {
    for (const [first, second] of ['ab', 'ba']) {
      const history = new History();
      const all = { a: reporting('a', head), b: reporting('b', head) };
      history.serve({ ...all, [second]: quiet(second, head) });
      expect(await history.serve(all).data(`{ ${second} report }`)).toMatchObject({
        report: first,
      });
    }
  });

  it.each([
    ['is removed', {}],
    ['drops the field', { a: quiet('a') }],
  ])('when that owner %s, until the name is freed', async (_, rest) => {
    const history = new History();
    history.serve(both);
    const after = { ...rest, b: reporting('b'), c: reporting('c') };
    expect(history.serve(after).fieldsOf('Query')).not.toContain('report');
    expect(history.diagnostics[0].remedy).toContain('names free Query.report');
    history.record = freeNames(history.record!, ['Query.report']);
    expect(await history.serve(after).data('{ report c_report }')).toEqual({
      report: 'b',
      c_report: 'c',
    });
  });

  it('until that owner renames its field', async () => {
    const history = new History();
    history.serve(both);
    const a = { ...reporting('a'), extend: renaming('Query', 'report', 'summary') };
    expect(await history.serve({ ...both, a }).data('{ report summary }')).toEqual({
      report: 'b',
      summary: 'a',
    });
  });

  it('when that owner drops a type whose name an old rename had freed', () => {
    const b = 'type Query { b: Tag }  type Tag { b: Int }';
    const swapped = (root: string) => ({
      sdl: `type Query { a: Tag ${root} }  type Tag { x: Int }  type Note { y: Int }`,
      extend: `${renaming('Tag', 'Note')} ${renaming('Note', 'Tag')}`,
    });
    const history = new History();
    history.serve({ a: swapped('note: Note'), b });
    expect(history.serve({ a: swapped(''), b }).typeNames).toEqual(['Note', 'Query', 'b_Tag']);
  });

  it('and a prefixed root field stays beside one that it could merge with', () => {
    const history = new History();
    const all = { a: reporting('a', STITCH), b: reporting('b', STITCH) };
    history.serve({ a: all.a });
    history.serve({ b: all.b });
    expect(history.serve(all).fieldsOf('Query')).toEqual(['a', 'b', 'b_report', 'report']);
  });

  it('until FieldOwners or @override gives it to another', async () => {
    const byOption = servingB().serve(both, { fieldOwners: { 'Query.report': 'a' } });
    expect(await byOption.data('{ report b_report }')).toEqual({ report: 'a', b_report: 'b' });
    const a = {
      ...reporting('a'),
      sdl: federation2('type Query { report: String @override(from: "b") }'),
    };
    expect(
      await servingB()
        .serve({ ...both, a })
        .data('{ report }'),
    ).toEqual({ report: 'a' });
  });

  it('when identical types come to differ: the one that changed leaves, and can come back', () => {
    const paged = (name: string, more = '') =>
      `type Query { ${name}: Page }  type Page { info: Info }  type Info { size: Int ${more} }`;
    const history = new History();
    history.serve({ a: paged('a'), b: paged('b') });
    const split = history.serve({ a: paged('a', 'next: ID'), b: paged('b') });
    expect(split.typeNames).toEqual(['Info', 'Page', 'Query', 'a_Info', 'a_Page']);
    expect(history.serve({ a: paged('a'), b: paged('b') }).typeNames).toEqual([
      'Info',
      'Page',
      'Query',
    ]);
  });

  it("and a prefixed type stays so when another's change makes them identical", () => {
    const paged = (name: string, field: string) =>
      `type Query { ${name}: Page }  type Page { ${field}: Int }`;
    const history = new History();
    history.serve({ a: paged('a', 'x'), b: paged('b', 'y') });
    expect(history.serve({ a: paged('a', 'y'), b: paged('b', 'y') }).typeNames).toContain('b_Page');
  });

  it('while it is away, though an identical type may share it', () => {
    const history = new History();
    history.serve({ a: 'type Query { a: Page  at: Date }  type Page { x: Int }  scalar Date' });
    const gateway = history.serve({
      b: 'type Query { b: Page  on: Date }  type Page { y: Int }  scalar Date',
    });
    expect(gateway.typeNames).toEqual(['Date', 'Query', 'b_Page']);
  });

  it("when that is the gateway's own file", () => {
    const history = new History(
      gatewayFile(
        'input Where { x: Int }  extend type Query { n(where: Where): Int @delegate(schema: "a", path: "a") }',
      ),
    );
    history.serve({ a: quiet('a') });
    const gateway = history.serve({
      a: quiet('a'),
      b: 'type Query { b: Where }  type Where { y: Int }',
    });
    expect([gateway.fieldsOf('Where'), gateway.fieldsOf('b_Where')]).toEqual([['x'], ['y']]);
  });

  it.each([
    ['does not parse', `${NO_ROOTS} extend type Query { report: String @delegate`],
    ['has a wrong path', 'extend type Query { x: Int @delegate(path: "nothing") }'],
  ])('at a first start, when its file %s', (_, extend) => {
    const definitions = definitionsOf({ ...both, a: { ...reporting('a'), extend } });
    const history = new History();
    history.record = new Composer().claimNames(definitions, ['a']);
    expect(history.serve({ b: reporting('b') }).fieldsOf('Query')).toEqual(['b', 'b_report']);
    expect(history.serve(both).fieldsOf('Query')).toEqual(['a', 'b', 'b_report', 'report']);
  });

  it('at a first start, when its schema names a type that it lacks', () => {
    const a = `${reporting('a').sdl} extend type Query { more: Missing }`;
    const history = new History();
    history.record = new Composer().claimNames(definitionsOf({ ...both, a }), ['a']);
    expect(history.serve({ b: reporting('b') }).fieldsOf('Query')).toEqual(['b', 'b_report']);
  });
});

it('keeps its name for a type that becomes like a prefixed one', () => {
  const sdl = (name: string, field: string) =>
    `type Query { ${name}: Place }  type Place { ${field}: Int }`;
  const history = new History();
  history.serve({ a: sdl('a', 'x'), b: sdl('b', 'y') });
  history.serve({ a: sdl('a', 'y'), b: sdl('b', 'y') });
  const gateway = history.serve({ a: sdl('a', 'y'), b: sdl('b', 'z') });
  expect([gateway.fieldsOf('Place'), gateway.fieldsOf('b_Place')]).toEqual([['y'], ['z']]);
});

it('joins an entity that returns with the one that was served meanwhile', () => {
  const entity = (name: string) =>
    `type Query { ${name}: Post }  type Post @key(fields: "id") { id: ID!  ${name}: Int }`;
  const plain = 'type Query { plain: Post }  type Post { text: String }';
  const history = new History();
  history.serve({ plain, a: entity('a') });
  history.serve({ plain, b: entity('b') });
  const gateway = history.serve({ plain, a: entity('a'), b: entity('b') });
  expect(gateway.fieldsOf('b_Post')).toEqual(['a', 'b', 'id']);
});

describe('fields that files add to one type', () => {
  const users = (fields = '') => ({
    sdl: `type Query { me: User }  type User { id: ID ${fields} }`,
    root: { me: { score: 'users' } },
  });
  const scoring = (name: string) => ({
    sdl: `type Query { ${name}: String }`,
    root: { [name]: name },
    extend: `extend type User { score: String @delegate(path: "${name}") }`,
  });

  it('collide like any others', async () => {
    const history = new History();
    const gateway = history.serve({ users: users(), a: scoring('a'), b: scoring('b') });
    expect(await gateway.data('{ me { score b_score } }')).toEqual({
      me: { score: 'a', b_score: 'b' },
    });
    expect(history.codes).toEqual(['NAME_COLLISION']);
  });

  it("do not take a served field from another's schema, unless FieldOwners says so", async () => {
    const history = new History();
    const all = { a: scoring('a'), users: users('score: String') };
    history.serve({ users: all.users });
    expect(await history.serve(all).data('{ me { score a_score } }')).toEqual({
      me: { score: 'users', a_score: 'a' },
    });
    const given = history.serve(all, { fieldOwners: { 'User.score': 'a' } });
    expect([await given.data('{ me { score } }'), given.fieldsOf('User')]).toEqual([
      { me: { score: 'a' } },
      ['id', 'score'],
    ]);
    expect(history.codes).toEqual([]);
  });

  it("do not meet those of another subgraph's unused type", () => {
    const gateway = gatewayOf({
      b: { ...scoring('b'), sdl: 'type Query { b: String  me: User }  type User { pay: Int }' },
      a: {
        sdl: `${STITCH} type Query { a: String  byId(id: ID!): User @stitch(key: "id") @inaccessible }  type User { id: ID! }`,
        extend: scoring('a').extend,
      },
    });
    expect(gateway.fieldsOf('User')).toEqual(['pay', 'score']);
  });

  it('keep their name when the schema gains one', async () => {
    const history = new History();
    history.serve({ users: users(), a: scoring('a') });
    const gateway = history.serve({ users: users('score: String'), a: scoring('a') });
    expect(await gateway.data('{ me { score users_score } }')).toEqual({
      me: { score: 'a', users_score: 'users' },
    });
  });

  it('stay as a release without a record served them', async () => {
    const all = { users: users('score: String'), a: scoring('a'), b: scoring('b') };
    const history = new History();
    history.record = compose(definitionsOf(all), {}, { isUpgrade: true }).record;
    const gateway = history.serve(all);
    expect(await gateway.data('{ me { score } }')).toEqual({ me: { score: 'b' } });
    expect(gateway.fieldsOf('User')).toEqual(['a_score', 'id', 'score']);
  });
});
