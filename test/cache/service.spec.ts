import { afterEach, describe, expect, it } from '@jest/globals';
import { ApolloFederationDriver } from '@nestjs/apollo';
import { Args, Field, ID, Int, Mutation, ObjectType, Query, Resolver } from '@nestjs/graphql';
import { Parent, ResolveField, ResolveReference } from '@nestjs/graphql';
import { Cached, Invalidates, Keys, Lookup, SubgraphCache } from '../../libs/subgraph/src/index.js';
import { createTestGraph } from '../../libs/testing/src/index.js';
import { ORDERS, serviceModule, Services } from '../subgraph/service.js';
import { eventually } from '../support/eventually.js';
import { startGateway } from '../support/gateway.js';
import { unusedPort } from '../support/ports.js';
import { startRedis } from '../support/redis.js';

const services = new Services();
const cleanUps: (() => unknown)[] = [];
const prices = new Map<string, number>();
let reads = 0;

afterEach(async () => {
  await services.close();
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  prices.clear();
});

@ObjectType()
class Ware {
  @Field(() => ID) id!: string;
  @Field(() => Int) price!: number;
}

const wareOf = (id: string): Ware => (reads++, { id, price: prices.get(id) ?? 0 });

@Resolver(() => Ware)
class WaresResolver {
  @Query(() => Ware)
  @Cached<{ id: string }>({ maxAge: 600, staleIfError: 60, tags: ({ id }) => [`ware, é ${id}`] })
  ware(@Args('id') id: string) {
    return wareOf(id);
  }

  @Cached({ maxAge: 300, private: true, tags: ['all'] })
  @Lookup(() => Ware, { name: 'wares' })
  lookUp(@Keys() ids: string[]) {
    return ids.map(wareOf);
  }

  @Query(() => Int)
  uncached() {
    return 1;
  }

  @ResolveField(() => Int)
  @Cached({ maxAge: 5 })
  stock(@Parent() { price }: Ware) {
    return price;
  }

  @ResolveField(() => Int)
  @Cached({ maxAge: 0 })
  live() {
    return 1;
  }

  @Mutation(() => Ware)
  @Invalidates<{ id: string }>(({ id }) => ({ type: 'Ware', key: { id } }))
  raise(@Args('id') id: string, @Args('fail', { nullable: true }) fail?: boolean) {
    prices.set(id, (prices.get(id) ?? 0) + 1);
    if (fail) throw new Error('It failed after the write');
    return { id, price: prices.get(id) };
  }

  @Mutation(() => Int)
  @Invalidates<object, any>((_args, result) => ({ type: 'Ware', key: { id: result.id } }))
  raiseCarelessly() {
    return prices.set('1', 99).size;
  }
}

const wares = { graphql: { autoSchemaFile: true }, providers: [WaresResolver] };

async function headersOf(url: string, query: string) {
  const { headers } = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query }),
  });
  return [headers.get('gateway-cache-control'), headers.get('gateway-cache-tags')];
}

describe('@Cached()', () => {
  it.each([false, true])('states the strictest lifetime, with Fastify %s', async (fastify) => {
    const { url } = await services.start({ ...wares, fastify });
    const TAG = 'ware%2C%20%C3%A9%201';
    const cases: [string, (string | null)[]][] = [
      ['{ ware(id: "1") { price } }', ['public, max-age=600, stale-if-error=60', TAG]],
      ['{ ware(id: "1") { ...F } } fragment F on Ware { stock }', ['public, max-age=5', TAG]],
      ['{ ware(id: "1") { id } wares(keys: []) { id } }', ['private, max-age=300', `all,${TAG}`]],
      ['{ ware(id: "1") { live } }', ['no-store', TAG]],
      [`{ ware(id: "${'1'.repeat(4_000)}") { id } }`, ['no-store', null]],
      ['{ ware(id: "1") { id } uncached }', [null, null]],
      ['mutation { raise(id: "1") { stock } }', [null, null]],
    ];
    for (const [query, expected] of cases) expect(await headersOf(url, query)).toEqual(expected);
  });

  it('covers a reference resolver of Federation, schema first', async () => {
    @Resolver('Part')
    class PartsResolver {
      @ResolveReference()
      @Cached({ maxAge: 60 })
      find(reference: object) {
        return reference;
      }
    }
    const typeDefs = `
      type Query { up: Int }
      type Part @key(fields: "id") { id: ID! }
      type Tool @key(fields: "id") { id: ID! }`;
    const graphql = { driver: ApolloFederationDriver, typeDefs };
    const { url } = await services.start({ graphql, providers: [PartsResolver] });
    const entities = (selection: string) =>
      headersOf(
        url,
        `{ _entities(representations: [{ __typename: "Part", id: 1 }]) { ${selection} } }`,
      );
    expect(await entities('... on Part { id }')).toEqual(['public, max-age=60', null]);
    expect(await entities('... on Part { id } ... on Tool { id }')).toEqual([null, null]);
  });

  it('refuses what could have no effect', async () => {
    expect(() => Cached({ maxAge: 0.5 })).toThrow('whole number of seconds');
    class Helper {
      @Cached({ maxAge: 1 })
      help() {}
    }
    await expect(services.start({ providers: [Helper] })).rejects.toThrow(
      '@Cached() on Helper.help: the method resolves no field',
    );
  });
});

describe('invalidation by a service', () => {
  async function startGraph() {
    const redis = await startRedis();
    cleanUps.push(() => redis.close());
    const port = await unusedPort();
    const subgraph = { redis: redis.url, url: `http://127.0.0.1:${port}/graphql` };
    const app = await services.create({ ...wares, subgraph });
    await app.listen(port, '127.0.0.1');
    const Cache = { Enabled: true, Timeout: '3s' };
    const settings = { FederationName: ORDERS.federationName, Redis: redis.url, Cache };
    const gateways = [await startGateway({ settings }), await startGateway({ settings })];
    cleanUps.push(...gateways.map(({ close }) => close));
    const read = async (id: string) => {
      const query = `{ ware(id: "${id}") { id price } }`;
      const responses = [await gateways[0].query(query), await gateways[1].query(query)];
      return responses.map(({ data }) => data.ware.price);
    };
    // Nest has one logger for the process: that of the app that started last.
    const { log, query: mutate } = gateways[1];
    return { redis, cache: app.get(SubgraphCache), mutate, read, log };
  }

  it('reaches every replica before the mutation responds, and spares the rest', async () => {
    const { cache, mutate, read, log } = await startGraph();
    await read('2');
    expect(await read('1')).toEqual([0, 0]);
    await mutate('mutation { raise(id: "1") { id } }');
    expect(await read('1')).toEqual([1, 1]);
    expect((await mutate('mutation { raise(id: "1", fail: true) { id } }')).errors).toHaveLength(1);
    expect(await read('1')).toEqual([2, 2]);

    prices.set('1', 7);
    expect(await read('1')).toEqual([2, 2]);
    expect(await cache.invalidate({ tag: 'ware, é 1' })).toBe(true);
    expect(await read('1')).toEqual([7, 7]);
    reads = 0;
    await read('2');
    expect(reads).toBe(0);

    await expect(cache.invalidate({ key: { id: 1 } } as never)).rejects.toThrow(
      'Name a GraphQL type',
    );
    expect(await mutate('mutation { raiseCarelessly }')).toEqual({ data: { raiseCarelessly: 1 } });
    expect(await read('1')).toEqual([99, 99]);
    expect(log()).toContain('@Invalidates() on WaresResolver.raiseCarelessly failed');
  });

  it('fails no mutation while Redis is down, and goes on when it is back', async () => {
    const { redis, cache, mutate, read, log } = await startGraph();
    await read('1');
    await redis.command('SAVE');
    await redis.stop();
    expect((await mutate('mutation { raise(id: "1") { price } }')).data.raise.price).toBe(1);
    expect(await read('1')).toEqual([1, 1]);
    expect(log()).toContain('Cannot invalidate, and will keep trying');
    await redis.start();
    await eventually(async () => expect(await cache.invalidate({ tag: 'other' })).toBe(true));
    expect(await read('1')).toEqual([1, 1]);
  });

  it('works in a test graph', async () => {
    const graph = await createTestGraph({
      federationName: ORDERS.federationName,
      services: [serviceModule(wares)],
      gateway: { cache: { enabled: true } },
    });
    cleanUps.push(graph.close);
    const read = async () =>
      (await graph.query<any>('{ ware(id: "1") { price } }')).data!.ware.price;
    await read();
    prices.set('1', 5);
    expect(await read()).toBe(0);
    await graph.query('mutation { raise(id: "1") { id } }');
    expect(await read()).toBe(6);
  });
});
