import { describe, expect, it } from '@jest/globals';
import { ServiceDiscovery } from '../../libs/gateway/src/public.js';
import { eventually } from '../support/eventually.js';
import { startSubgraph } from '../support/subgraph.js';
import { federationPerTest } from './federation.js';
import { fieldsOf, reportOf, untilState } from './support.js';

const federation = federationPerTest();

const answering = (name: string, field = 'who') =>
  federation.use(
    startSubgraph({
      name,
      sdl: `type Query { ${field}: String }`,
      resolvers: { Query: { [field]: () => name } },
    }),
  );

const discovering = (resolve: ServiceDiscovery['resolve']) => [
  { provide: ServiceDiscovery, useValue: { resolve } },
];

describe('the address of a service', () => {
  it('follows its publication, unless RemoteSchemas has one', async () => {
    const [first, second, listed] = await Promise.all(
      ['first', 'second', 'listed'].map((n) => answering(n)),
    );
    await federation.publish('a', first.sdl, { Url: first.url });
    const following = await federation.gateway();
    const listing = await federation.gateway({ settings: { RemoteSchemas: { a: listed.url } } });
    expect(await following.query('{ who }')).toEqual({ data: { who: 'first' } });

    await federation.publish('a', second.sdl, { Url: second.url });
    await eventually(async () =>
      expect(await following.query('{ who }')).toEqual({ data: { who: 'second' } }),
    );
    expect(await listing.query('{ who }')).toEqual({ data: { who: 'listed' } });
  });

  it('may be a host and port', async () => {
    const { url, sdl } = await answering('bare');
    await federation.publish('a', sdl);
    const gateway = await federation.gateway({
      settings: { RemoteSchemas: { a: new URL(url).host } },
    });
    expect(await gateway.query('{ who }')).toEqual({ data: { who: 'bare' } });
  });

  it('comes from service discovery, which is asked again and may fail', async () => {
    const [first, second] = [await answering('first'), await answering('second')];
    const unlisted = await answering('unlisted', 'other');
    await federation.publish('a', first.sdl);
    await federation.publish('b', unlisted.sdl);
    let urls: Record<string, string> | undefined = { 'a-service': first.url, b: unlisted.url };
    let failures = 0;
    const gateway = await federation.gateway({
      settings: { RemoteSchemas: { a: 'a-service' }, PollInterval: 30 },
      providers: discovering(
        async (name) => urls?.[name] ?? Promise.reject(new Error(`${++failures}`)),
      ),
    });
    const expected = { data: { who: 'first', other: 'unlisted' } };
    expect(await gateway.query('{ who other }')).toEqual(expected);

    urls = undefined;
    await eventually(() => expect(failures).toBeGreaterThan(4));
    expect(await gateway.query('{ who other }')).toEqual(expected);
    urls = { 'a-service': second.url };
    await eventually(() => expect(reportOf(gateway, 'a')?.url).toBe(second.url));
    expect(await gateway.query('{ who }')).toEqual({ data: { who: 'second' } });
  });

  it('may be unknown, which costs only its own fields', async () => {
    await federation.service('a', 'type Query { a: Int }', { Query: { a: () => 1 } });
    await federation.publish('b', 'type Query { b: Int }');
    const gateway = await federation.gateway();
    expect(await gateway.query('{ a b }')).toMatchObject({
      data: { a: 1, b: null },
      errors: [{ path: ['b'] }],
    });
    expect(gateway.log()).toContain('The address of "b" cannot be found');
  });

  it('must be in AllowedHosts if it was published', async () => {
    const [allowed, other] = [await answering('allowed'), await answering('other')];
    await federation.publish('a', allowed.sdl, { Url: allowed.url });
    await federation.publish('listed', 'type Query { listed: Int }', { Url: other.url });
    const gateway = await federation.gateway({
      settings: { AllowedHosts: [new URL(allowed.url).host], RemoteSchemas: { listed: other.url } },
    });

    await federation.publish('a', other.sdl, { Url: other.url });
    const { diagnostics } = await untilState(gateway, 'a', 'set-aside');
    expect(diagnostics).toMatchObject([{ code: 'HOST_NOT_ALLOWED' }]);
    expect(await gateway.query('{ who }')).toEqual({ data: { who: 'allowed' } });
    expect(await fieldsOf(gateway)).toEqual(['listed', 'who']);
    expect(other.requests).toEqual([]);
  });
});

describe('sources', () => {
  it('mix: a file wins over Redis, and Poll does too', async () => {
    const [filed, polled] = [await answering('filed', 'a'), await answering('polled', 'b')];
    await federation.service('published', 'type Query { c: Int }', { Query: { c: () => 3 } });
    for (const name of ['filed', 'polled'])
      await federation.publish(name, 'type Query { stale: Int }');
    const gateway = await federation.gateway({
      subgraphs: [filed, { name: 'polled', url: polled.url, settings: { Poll: true } }],
    });
    expect(await fieldsOf(gateway)).toEqual(['a', 'b', 'c']);
    expect(await gateway.query('{ a b c }')).toEqual({ data: { a: 'filed', b: 'polled', c: 3 } });
  });
});
