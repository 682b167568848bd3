import { composeServices } from '@apollo/composition';
import { describe, expect, it } from '@jest/globals';
import { parse, printType } from 'graphql';
import { compose, loadSupergraph } from '../index.js';
import { supergraphOf } from '../../../../test/support/engine.js';
import {
  definitionsOf,
  ExampleGateway,
  federation2,
  gatewayOf,
  refusalOf,
  type Examples,
} from '../../../../test/support/example-graph.js';

const warningsOf = (examples: Examples) =>
  compose(definitionsOf(examples)).diagnostics.map(({ code }) => code);
const codesOf = (examples: Examples) => refusalOf(examples).map(({ code }) => code);
const LINK =
  'extend schema @link(url: "https://specs.apollo.dev/federation/v2.7", import: ["@key"])';
const load = (text: string, examples: Examples = {}) =>
  new ExampleGateway(supergraphOf(loadSupergraph({ name: 'file', text })), examples);
const apollosFile = (sdls: Record<string, string>) =>
  composeServices(
    Object.entries(sdls).map(([name, sdl]) => ({
      name,
      url: `http://${name}.test`,
      typeDefs: parse(sdl),
    })),
  ).supergraphSdl!;

describe("a subgraph's own directive with a name of Federation's", () => {
  it('is left to the subgraph', () => {
    const a = `${LINK} directive @requires(role: String) on FIELD_DEFINITION  directive @external on FIELD_DEFINITION
      type Query { a: Int @requires(role: "admin")  b: Int @external }`;
    expect(gatewayOf({ a }).fieldsOf('Query')).toEqual(['a', 'b']);
  });

  it('is still enforced if it guards, with a warning', async () => {
    const a = `${LINK} directive @authenticated on FIELD_DEFINITION  type Query { a: Int @authenticated }`;
    expect(warningsOf({ a })).toEqual(['DIRECTIVE_NOT_IMPORTED']);
    expect((await gatewayOf({ a }).execute({ query: '{ a }' })).errors).toHaveLength(1);
  });
});

describe('composes', () => {
  it('a type that every subgraph marks @extends', () => {
    const type = (field: string) =>
      `type Tool @extends @key(fields: "id") { id: ID!  ${field}: Int }`;
    const gateway = gatewayOf({
      a: federation2(`type Query { tool: Tool } ${type('x')}`),
      b: federation2(type('y')),
    });
    expect(gateway.fieldsOf('Tool')).toEqual(['id', 'x', 'y']);
  });

  it("without Federation 1's unused @external field that nobody serves", () => {
    const a =
      'type Query { tool: Tool }  type Tool @key(fields: ["id"]) { id: ID!  old: Int @external }';
    expect(gatewayOf({ a }).fieldsOf('Tool')).toEqual(['id']);
  });

  it('defaults that are one value, written differently', () => {
    const sdl = (page: string, ratio: string) =>
      federation2(`input Page { from: Int  size: Int }
        type Query { list(page: Page = ${page}, ratio: Float = ${ratio}): Int @shareable }`);
    expect(
      warningsOf({ a: sdl('{from: 0, size: 5}', '1'), b: sdl('{size: 5, from: 0}', '1.0') }),
    ).toEqual([]);
  });

  it('an enum default in quotes, which it sends', async () => {
    const sdl = federation2(
      'enum Order { NEWEST }  type Query { list(order: Order! = "NEWEST"): String }',
    );
    const gateway = gatewayOf({ a: { sdl, root: { list: ({ order }: any) => order } } });
    expect(await gateway.data('{ list }')).toEqual({ list: 'NEWEST' });
  });

  it("the schema's description, and a description beside an empty one", () => {
    const { schema } = gatewayOf({
      a: federation2('type Query { "" x: Int @shareable }'),
      b: federation2('"Tools." schema { query: Query }  type Query { "Real." x: Int @shareable }'),
    }).supergraph;
    expect([schema.description, schema.getQueryType()!.getFields().x.description]).toEqual([
      'Tools.',
      'Real.',
    ]);
  });

  it('a directive with other arguments in one subgraph, with a warning', () => {
    const sdl = (type: string) =>
      federation2(`directive @round(to: ${type}) on FIELD  type Query { a${type}: Int }`);
    expect(warningsOf({ a: sdl('Int'), b: sdl('String') })).toEqual(['DIRECTIVE_MISMATCH']);
  });
});

describe('refuses', () => {
  it('@requires without an argument that the owner needs', () => {
    expect(
      codesOf({
        a: federation2(
          'type Query { box: Box }  type Box @key(fields: "id") { id: ID!  mass(unit: String!): Int }',
        ),
        b: 'extend type Box @key(fields: "id") { id: ID! @external  mass: Int @external  fee: Int @requires(fields: "mass") }',
      }),
    ).toEqual(['REQUIRES_INVALID_FIELDS']);
  });

  it('@oneOf with a field that another subgraph requires', () => {
    expect(
      codesOf({
        a: federation2('input By @oneOf { id: ID }  type Query { a(by: By): Int }'),
        b: federation2('input By { id: ID! }  type Query { b(by: By): Int }'),
      }),
    ).toEqual(['INVALID_GRAPHQL']);
  });

  it('connectors', () => {
    const a = `${LINK} @link(url: "https://specs.apollo.dev/connect/v0.1", import: ["@connect"])
      type Query { a: Int @connect(selection: "a") }`;
    expect(codesOf({ a })).toEqual(['UNSUPPORTED_FEATURE']);
  });

  it('public schemas that only look like subgraphs, until their dialect is set', () => {
    const sdl = (field: string, type: string) =>
      `scalar _Any  type Query { _entities(representations: [_Any!]!): [User]  ${field}: User }  type User { id: ${type} }`;
    const [a, b] = [sdl('viewer', 'ID'), sdl('me', 'Int')];
    expect(refusalOf({ a, b })[0].remedy).toContain('RemoteSchemas.b.Dialect');
    const gateway = gatewayOf({ a: { sdl: a, dialect: 'plain' }, b: { sdl: b, dialect: 'plain' } });
    expect(gateway.typeNames).toEqual(['Query', 'User', 'b_User']);
  });
});

describe('plans', () => {
  it('a shared root field in one round', async () => {
    const side = (field: string, value: unknown) => ({
      sdl: federation2(
        `type Query { me: User @shareable }  type User @key(fields: "id") { id: ID!  ${field}: String }`,
      ),
      root: { me: { id: '1', [field]: value } },
    });
    const gateway = gatewayOf({ a: side('name', 'Ann'), b: side('rank', 'first') });
    expect(await gateway.data('{ me { name rank } }')).toEqual({
      me: { name: 'Ann', rank: 'first' },
    });
    expect(gateway.printPlan({ query: '{ me { name rank } }' })).not.toContain('after');
  });

  it('a field that returns the mutation type', async () => {
    const gateway = gatewayOf({
      a: {
        sdl: federation2('type Query { a: Int }  type Mutation { next: Mutation }'),
        root: { next: {} },
      },
      b: {
        sdl: federation2('type Query { b: Int }  type Mutation { run: Int }'),
        root: { run: 1 },
      },
    });
    expect(await gateway.data('mutation { next { run } }')).toEqual({ next: { run: 1 } });
  });

  it('arguments in selection maps and keys', async () => {
    const gateway = gatewayOf({
      a: {
        sdl: `enum Unit { KG LB }  type Query { box: Box  find(code: ID! @is(field: "code(long: true)")): Box @lookup @internal }
          type Box @key(fields: "code(long: true)") { code(long: Boolean): ID!  mass(unit: Unit!): Int }`,
        root: {
          box: {
            code: ({ long }: any) => (long ? 'long' : 'short'),
            mass: ({ unit }: any) => (unit === 'LB' ? 22 : 10),
          },
        },
      },
      b: {
        sdl: `type Query { find(code: ID! @is(field: "code(long: true)")): Box @lookup @internal }
          type Box { code(long: Boolean): ID!  fee(mass: Int @require(field: "mass(unit: LB)")): String }`,
        root: { find: ({ code }: any) => ({ fee: ({ mass }: any) => `${code} ${mass}` }) },
      },
    });
    expect(await gateway.data('{ box { mass(unit: KG) fee } }')).toEqual({
      box: { mass: 10, fee: 'long 22' },
    });
  });

  it("Relay's node, in whichever subgraph has the object", async () => {
    const side = (type: string) => ({
      sdl: `type Query { node(id: ID!): Node @lookup @shareable }  interface Node { id: ID! }
        type ${type} implements Node { id: ID!  name: String }`,
      root: {
        node: ({ id }: any) =>
          id === type
            ? { __typename: type, id, name: `a ${type}` }
            : id === 'none'
              ? null
              : new Error('Not mine.'),
      },
    });
    const gateway = gatewayOf({ a: side('Cat'), b: side('Dog') });
    const query =
      'query ($id: ID!) { node(id: $id) { id ... on Cat { name } ... on Dog { name } } }';
    for (const id of ['Cat', 'Dog', 'Cat', 'Dog'])
      expect(await gateway.data(query, { variables: { id } })).toEqual({
        node: { id, name: `a ${id}` },
      });
    expect(await gateway.data(query, { variables: { id: 'none' } })).toEqual({ node: null });
    expect((await gateway.execute({ query, variables: { id: 'Eel' } })).errors).toEqual([
      { message: 'Not mine.', path: ['node'] },
    ]);
  });
});

describe("a supergraph file of Apollo's", () => {
  it('keeps its directives, its cache tags and the type of an overridden field', () => {
    const market = 'directive @market(code: String) on QUERY';
    const { supergraph } = load(
      apollosFile({
        a: federation2(
          `${market} type Query { x: String! @override(from: "b") @cacheTag(format: "x") }`,
        ).replace('v2.7', 'v2.12'),
        b: federation2(`${market} type Query { x: String  y: Int }`),
      }),
    );
    expect(supergraph.schema.getDirective('market')!.locations).toEqual(['QUERY']);
    expect(printType(supergraph.schema.getQueryType()!)).toContain('x: String\n');
    expect(supergraph.model.types.get('Query')!.fields.get('x')!.sources[0].cacheTags).toEqual([
      'x',
    ]);
  });

  it("is served in Federation 1's format", async () => {
    const file = `schema @core(feature: "https://specs.apollo.dev/core/v0.2")
        @core(feature: "https://specs.apollo.dev/join/v0.1", for: EXECUTION) { query: Query }
      enum join__Graph { A @join__graph(name: "a", url: "http://a.test")  B @join__graph(name: "b", url: "http://b.test") }
      type Query { box: Box @join__field(graph: A) }
      type Box @join__owner(graph: A) @join__type(graph: A, key: "id") @join__type(graph: B, key: "id") {
        id: ID!  size: Size @join__field(graph: A)  fee: Money @join__field(graph: B, requires: "size { mass }") }
      type Size { mass: Int }  type Money { cents: Int }  type Unused { x: Int }`;
    const gateway = load(file, {
      a: {
        sdl: 'type Query { box: Box }  type Box { id: ID!  size: Size }  type Size { mass: Int }',
        root: { box: { id: '1', size: { mass: 4 } } },
      },
      b: {
        sdl: 'extend type Query { b: Int }  type Box { id: ID!  fee: Money }  type Money { cents: Int }',
        entities: { Box: ({ size }: any) => ({ fee: { cents: size.mass * 2 } }) },
      },
    });
    expect(gateway.typeNames).toEqual(['Box', 'Money', 'Query', 'Size', 'Unused']);
    expect(await gateway.data('{ box { id fee { cents } } }')).toEqual({
      box: { id: '1', fee: { cents: 8 } },
    });
  });
});
