import { afterAll, afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import { ApolloFederationDriver } from '@nestjs/apollo';
import { Inject, Injectable, Scope, UseGuards } from '@nestjs/common';
import {
  CONTEXT,
  Directive,
  Field,
  GqlExecutionContext,
  ID,
  InputType,
  Int,
  ObjectType,
  Resolver,
} from '@nestjs/graphql';
import { definitionsOf, Keys, Lookup } from '../../libs/subgraph/src/index.js';
import { Services } from './service.js';

@ObjectType()
class Item {
  @Field(() => ID) id: number;
  @Directive('@deprecated(reason: "old")') @Field(() => String) site: string;
}

@InputType()
class ItemKey {
  @Field(() => ID) id: string;
  @Field(() => String) site: string;
}

const ROWS = [
  { id: 1, site: 'north' },
  { id: 2, site: 'south' },
];

const needsUser = {
  canActivate: (context: any) =>
    !!GqlExecutionContext.create(context).getContext().req.headers.user,
};

@Resolver()
class ItemsResolver {
  @Lookup(() => Item)
  items(@Keys() ids: string[]) {
    return ROWS.filter(({ id }) => ids.includes(String(id)));
  }
}

@Resolver()
@Injectable({ scope: Scope.REQUEST })
class OtherResolver {
  constructor(@Inject(CONTEXT) private readonly context: any) {}

  @UseGuards(needsUser)
  @Lookup(() => Item, { name: 'mine', public: true })
  guarded(@Keys(() => Int) ids: number[]) {
    return ids.map((id) => ({ id, site: this.context.req.headers.user }));
  }

  @Lookup(() => Item, { key: 'id site' })
  composite(@Keys(() => ItemKey) keys: ItemKey[]) {
    return keys.length > 0 ? ROWS : [];
  }

  @Lookup(() => Item)
  failing(@Keys() ids: string[]) {
    return ids.map(async (id) => ROWS[Number(id) - 1] ?? Promise.reject(new Error(`no ${id}`)));
  }

  @Lookup(() => Item)
  keyless(@Keys() ids: string[]) {
    return ids.slice(0, 2).map((id) => ({ site: `site ${id}` }));
  }
}

const services = new Services();
const sdlOf = async (app: any) => (await definitionsOf(app))[0].definition.document;
const TYPES = 'type Item { id: ID!, site: String! }';
const SDL = `${TYPES} type Query { items(keys: [ID!]!): [Item]! }`;
const LINK =
  'extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key"])';

describe('on each driver', () => {
  afterEach(() => services.close());
  const driver = ApolloFederationDriver;

  it.each([
    ['code first', { autoSchemaFile: true }, '@deprecated(reason: "old")'],
    ['schema first', { typeDefs: `${SDL} directive @a on OBJECT extend type Item @a` }, 'Item @a'],
    ['Federation 1, code first', { driver, autoSchemaFile: true }, 'type Item'],
    ['Federation 2, code first', { driver, autoSchemaFile: { federation: 2 } }, '@link('],
    ['Federation 2, schema first', { driver, typeDefs: `${LINK} ${SDL}` }, '@link('],
  ])(
    '%s: publishes the lookup and its own directives, and answers in key order',
    async (_name, graphql, own) => {
      const { app, query } = await services.start({ graphql, providers: [ItemsResolver] });
      const sdl = await sdlOf(app);
      expect(sdl).toContain(own);
      expect(sdl).toContain(
        'items(keys: [ID!]!): [Item]! @stitch(key: "id", arguments: "keys: $.id") @inaccessible',
      );
      expect(await query('{ items(keys: [2, 9, 1, 2]) { id } }')).toEqual({
        data: { items: [{ id: '2' }, null, { id: '1' }, { id: '2' }] },
      });
    },
  );

  it.each([
    [`${TYPES} type Query { items(keys: [ID!]!): [Item!]! }`, /Declare items as \[Item\]!/],
    [`${TYPES} type Query { items(key: ID!): [Item]! }`, /declare items\(keys: \[ID!\]!\)/],
    [SDL.replace('id:', 'uid:'), /ItemsResolver.items: the key field "id" is not in Item/],
  ])('says what to write in place of %s', async (typeDefs, message) => {
    const started = services.start({ graphql: { typeDefs }, providers: [ItemsResolver] });
    await expect(started).rejects.toThrow(message);
  });
});

describe('a lookup', () => {
  let service: Awaited<ReturnType<Services['start']>>;
  beforeAll(async () => {
    const providers = [ItemsResolver, OtherResolver];
    service = await services.start({ graphql: { autoSchemaFile: true }, providers });
  });
  afterAll(() => services.close());

  it('has guards, context and request scope', async () => {
    const query = '{ mine(keys: [1]) { site } }';
    expect((await service.query(query)).errors[0].message).toBe('Forbidden resource');
    expect((await service.query(query, { user: 'u1' })).data).toEqual({ mine: [{ site: 'u1' }] });
    expect(await sdlOf(service.app)).toMatch(/mine\(keys: \[Int!\]!\).*\$\.id"\)\n/);
  });

  it('takes a key of several fields as an object', async () => {
    expect(await sdlOf(service.app)).toContain('arguments: "keys: { id: $.id, site: $.site }"');
    const { data } = await service.query(
      '{ composite(keys: [{ id: 2, site: "north" }, { id: 2, site: "south" }]) { id } }',
    );
    expect(data.composite).toEqual([null, { id: '2' }]);
  });

  it('keeps the failure of one row to that row', async () => {
    expect(await service.query('{ failing(keys: [9, 1]) { id } }')).toMatchObject({
      data: { failing: [null, { id: '1' }] },
      errors: [{ message: 'no 9', path: ['failing', 0] }],
    });
  });

  it('takes rows that lack their key by position, but only one for each key', async () => {
    const { data } = await service.query('{ keyless(keys: [2, 1]) { site } }');
    expect(data.keyless).toEqual([{ site: 'site 2' }, { site: 'site 1' }]);
    const { errors } = await service.query('{ keyless(keys: [1, 2, 3]) { site } }');
    expect(errors[0].message).toMatch(/gave 2 rows for 3 keys/);
  });
});

it('refuses a key that is not a list of fields', () => {
  expect(() => Lookup({ key: 'a: id' })({}, 'method', {})).toThrow('"a: id" is not a key');
});
