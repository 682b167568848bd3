import { EventEmitter, on } from 'node:events';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ForbiddenException, Inject, Injectable, Scope, UseGuards } from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { Args, Context, Field, ID, Int, Mutation, ObjectType, Parent } from '@nestjs/graphql';
import { Query, ResolveField, Resolver, Subscription } from '@nestjs/graphql';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { GraphQLScalarType } from 'graphql';
import { createClient } from 'graphql-ws';
import WebSocket from 'ws';
import { Computed } from '../../libs/gateway/src/public.js';
import { eventually } from '../support/eventually.js';
import { startGateway, type AppGateway, type AppSetup } from '../support/gateway.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';
import { closeAfterEach, fieldsOf, untilFields } from './support.js';

const use = closeAfterEach();
let people: TestSubgraph;

beforeAll(async () => {
  const everyone = [
    { id: '1', first: 'Ada', last: 'Byron', mood: 'GLAD' },
    { id: '2', first: 'Alan', last: 'Turing', mood: 'SAD' },
  ];
  people = await startSubgraph({
    name: 'people',
    sdl: `type Query { people(where: Where): [Person!]! } input Where { moods: [Mood!]!, hair: Hair }
          enum Mood { GLAD, SAD } enum Hair { RED }
          type Person @key(fields: "id") { id: ID!, first: String, last: String, mood: Mood }`,
    resolvers: {
      Query: { people: () => everyone },
      Person: { __resolveReference: ({ id }: any) => everyone[id - 1] },
    },
  });
});
afterAll(() => people.close());

const start = (setup: AppSetup) => startGateway({ subgraphs: [people], ...setup });

@ObjectType('Person')
class RemotePerson {
  @Field(() => ID) id!: string;
  first!: string;
  last!: string;
}

@Resolver(() => RemotePerson)
class PersonResolver {
  @ResolveField(() => String)
  @Computed('first', 'last')
  name(@Parent() { first, last }: RemotePerson, @Args('join', { defaultValue: ' ' }) join: string) {
    return first + join + last;
  }
}

describe('a computed field', () => {
  it('joins a remote type, in a gateway that has no query of its own', async () => {
    const gateway = await use(start({ providers: [PersonResolver] }));
    expect(await gateway.query('{ people { first: id, name, dashed: name(join: "-") } }')).toEqual({
      data: {
        people: [
          { first: '1', name: 'Ada Byron', dashed: 'Ada-Byron' },
          { first: '2', name: 'Alan Turing', dashed: 'Alan-Turing' },
        ],
      },
    });
    expect(await fieldsOf(gateway)).toEqual(['people']);
  });
});

describe('code-first resolvers', () => {
  const parsed: unknown[] = [];
  const Csv = new GraphQLScalarType({
    name: 'Csv',
    parseValue(value) {
      parsed.push(value);
      if (typeof value !== 'string') throw new Error('Csv takes a string');
      return value.split(',');
    },
  });
  const Long = new GraphQLScalarType({ name: 'Long' });
  const ticks = new EventEmitter();
  const refuse = { canActivate: () => Promise.reject(new ForbiddenException('Staff only')) };

  @Resolver()
  class ToolsResolver {
    @Query(() => Int, { nullable: true })
    count(@Args('c', { type: () => Csv, nullable: true }) values: string[]) {
      return values.length;
    }

    @Query(() => Long)
    echo(@Args('n', { type: () => Long }) n: unknown) {
      return n;
    }

    @Query(() => String, { nullable: true })
    @UseGuards(refuse)
    secret() {
      return 'secret';
    }

    @Query(() => String)
    tenant(@Context('tenant') tenant: string) {
      return tenant;
    }

    @Mutation(() => Int)
    tick(@Args('n', { type: () => Int }) n: number) {
      ticks.emit('tick', n);
      return n;
    }

    @Subscription(() => Int, { filter: ([n], { above }) => n > above, resolve: ([n]) => n })
    ticks(@Args('above', { type: () => Int }) above: number) {
      return above < 0 ? Promise.reject(new ForbiddenException()) : on(ticks, 'tick');
    }
  }

  @Resolver()
  @Injectable({ scope: Scope.REQUEST })
  class ScopedResolver {
    constructor(@Inject(REQUEST) private readonly context: any) {}

    @Query(() => String)
    agent() {
      return this.context.req.headers['x-agent'];
    }
  }

  let gateway: AppGateway;
  beforeAll(async () => {
    const options = { context: () => ({ tenant: 'acme' }) };
    gateway = await start({ providers: [ToolsResolver, ScopedResolver], options });
  });
  afterAll(() => gateway.close());

  const subscribe = async (query: string) => {
    const client = createClient({
      url: gateway.url.replace('http', 'ws'),
      webSocketImpl: WebSocket,
    });
    await use({ close: () => client.dispose() });
    return client.iterate({ query });
  };

  it('answer beside remote fields, with context and request scope', async () => {
    expect(await gateway.query('{ tenant agent people { id } }', {}, { 'x-agent': 'me' })).toEqual({
      data: { tenant: 'acme', agent: 'me', people: [{ id: '1' }, { id: '2' }] },
    });
  });

  it('lose only the guarded field to a guard', async () => {
    expect(await gateway.query('{ tenant secret }')).toMatchObject({
      data: { tenant: 'acme', secret: null },
      errors: [{ message: 'Staff only', path: ['secret'], extensions: { code: 'FORBIDDEN' } }],
    });
  });

  it("parse their scalar's wire value themselves, once", async () => {
    const query = 'query ($c: Csv) { count(c: $c) }';
    expect(await gateway.query(query, { c: 'x,y' })).toEqual({ data: { count: 2 } });
    expect(parsed).toEqual(['x,y']);
    const { errors } = await gateway.query(query, { c: ['x', 'y'] });
    expect(errors[0].message).toContain('Csv takes a string');
  });

  it('pass a large number digit for digit', async () => {
    const body = '{"query":"query ($n: Long!) { echo(n: $n) }","variables":{"n":9007199254740993}}';
    expect((await gateway.post(body)).text).toBe('{"data":{"echo":9007199254740993}}');
  });

  it('publish filtered events, and are released when the client stops', async () => {
    const events = await subscribe('subscription { ticks(above: 1) }');
    await eventually(() => expect(ticks.listenerCount('tick')).toBe(1));
    await gateway.query('mutation { a: tick(n: 1), b: tick(n: 2) }');
    expect((await events.next()).value).toEqual({ data: { ticks: 2 } });
    await events.return!();
    await eventually(() => expect(ticks.listenerCount('tick')).toBe(0));
  });

  it('may refuse a subscription', async () => {
    const events = await subscribe('subscription { ticks(above: -1) }');
    const errors = await events.next().then(
      ({ value }) => value.errors,
      (thrown) => thrown,
    );
    expect(errors).toMatchObject([{ extensions: { code: 'FORBIDDEN' } }]);
  });
});

describe('schema-first resolvers', () => {
  @Resolver('Person')
  class GreetingResolver {
    @ResolveField()
    greeting(@Parent() { first, mood }: any) {
      return `${first} is ${mood}`;
    }
  }

  const COMPUTED =
    'extend type Person { greeting: String @computed(dependantOn: ["first", "mood"]) }';

  it('extend a remote type with no query of their own', async () => {
    const gateway = await use(
      start({ providers: [GreetingResolver], options: { typeDefs: COMPUTED } }),
    );
    expect(await gateway.query('{ people { greeting } }')).toEqual({
      data: { people: [{ greeting: 'Ada is GLAD' }, { greeting: 'Alan is SAD' }] },
    });
  });

  @Resolver('Human')
  class InitialResolver {
    @ResolveField()
    initial(@Parent() { first }: any, @Args('end') end: string) {
      return first[0] + end;
    }
  }

  it("serve the computed fields of the gateway's extension files, with no SDL of their own", async () => {
    const RenameTypes = [{ TypeName: 'Person', NewTypeName: 'Human' }];
    const gateway = await use(
      start({
        subgraphs: [{ ...people, settings: { RenameTypes } }],
        providers: [InitialResolver],
        settings: { SchemaExtensionFiles: ['more.graphql'] },
        files: {
          'more.graphql': `extend type Query { all: [Human!]! @delegate(schema: "people", path: "people") }
            extend type Human { initial(end: String = "."): String @computed(dependantOn: ["first"]) }`,
        },
      }),
    );
    expect(await gateway.query('{ all { initial last } }')).toEqual({
      data: {
        all: [
          { initial: 'A.', last: 'Byron' },
          { initial: 'A.', last: 'Turing' },
        ],
      },
    });
  });

  it('stop the start when nothing declares their fields, and say where to', async () => {
    await expect(start({ providers: [InitialResolver] })).rejects.toThrow(
      /@Resolver\('Human'\) has no SDL.*typeDefs.*SchemaExtensionFiles/,
    );
  });

  it('take remote enums and inputs, and return a remote object by its key', async () => {
    const typeDefs = `${COMPUTED} extend type Person { id: ID! }
      type Query { pick(where: Where!): Person, same(mood: Mood!): Mood }`;
    const Query = {
      pick: (_: unknown, { where }: any) => ({ id: where.moods.includes('SAD') ? '2' : '1' }),
      same: (_: unknown, { mood }: any) => mood,
    };
    const options = { typeDefs, resolvers: { Query } };
    const gateway = await use(start({ providers: [GreetingResolver], options }));
    const query =
      'query ($m: [Mood!]!) { pick(where: { moods: $m }) { last greeting } same(mood: GLAD) }';
    expect(await gateway.query(query, { m: ['SAD'] })).toEqual({
      data: { pick: { last: 'Turing', greeting: 'Alan is SAD' }, same: 'GLAD' },
    });
    expect(
      await gateway.query('query ($h: Hair) { pick(where: { moods: [], hair: $h }) { last } }', {
        h: 'RED',
      }),
    ).toEqual({
      data: { pick: { last: 'Byron' } },
    });
  });

  it('wait for the service whose type they use, and hold up no other', async () => {
    const options = { typeDefs: 'type Query { season: Season }' };
    const gateway = await use(start({ options }));
    expect(gateway.log()).toMatch(/"_gateway" is set aside.*Season/);
    expect(await fieldsOf(gateway)).toEqual(['people']);

    const file = join(dirname(gateway.settingsFile), 'people.graphql');
    writeFileSync(file, `${people.sdl} enum Season { WINTER }`);
    await untilFields(gateway, ['people', 'season']);
  });
});
