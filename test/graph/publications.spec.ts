import { describe, expect, it } from '@jest/globals';
import { GatewaySchema, LiveGraph, type GatewaySchemaEvent } from '../../libs/gateway/src/index.js';
import { eventually } from '../support/eventually.js';
import { startRelay } from '../support/tcp-relay.js';
import { federationPerTest } from './federation.js';
import { namesIn } from './names-support.js';
import { fieldsOf, reportOf, untilFields, untilState } from './support.js';

const federation = federationPerTest();

describe('a reload', () => {
  it('lets a mutation finish, once, on the schema it began with', async () => {
    let finish: (value: string) => void;
    const slow = () => new Promise((resolve) => (finish = resolve));
    const sdl = 'type Query { a: Int } type Mutation { slow: String }';
    const a = await federation.service('a', sdl, { Mutation: { slow } });
    const gateway = await federation.gateway();

    const answer = gateway.query('mutation { slow }');
    await eventually(() => expect(finish).toBeDefined());
    await a.publish('type Query { a: Int, b: Int }');
    await untilFields(gateway, ['a', 'b']);
    finish!('done');
    expect(await answer).toEqual({ data: { slow: 'done' } });
    expect(a.requests).toHaveLength(1);
  });

  it('validates and plans the same text anew', async () => {
    const sdl = 'type Query { a: Int } type Mutation { make: Made } type Made { id: ID }';
    const resolvers = (id: string) => ({ Mutation: { make: () => ({ id, colour: 'red' }) } });
    const a = await federation.service('a', sdl, resolvers('from a'));
    const gateway = await federation.gateway();
    const [known, unknown] = ['mutation { make { id } }', 'mutation { make { colour } }'];
    expect(await gateway.query(known)).toEqual({ data: { make: { id: 'from a' } } });
    expect((await gateway.query(unknown)).errors).toHaveLength(1);

    await a.change('type Query { a: Int }', {});
    const moved = sdl.replace('a: Int', 'b: Int').replace('id: ID', 'id: ID, colour: String');
    await federation.service('b', moved, resolvers('from b'));
    await untilFields(gateway, ['b_make'], 'Mutation');
    await namesIn(federation).cli('names free make');
    await untilFields(gateway, ['make'], 'Mutation');
    expect(await gateway.query(known)).toEqual({ data: { make: { id: 'from b' } } });
    expect(await gateway.query(unknown)).toEqual({ data: { make: { colour: 'red' } } });
  });

  it('plans the operations in use before the swap', async () => {
    const a = await federation.service('a', 'type Query { a: Int }');
    const gateway = await federation.gateway();
    const graph = gateway.app.get(LiveGraph);
    await gateway.query('{ a }');
    const before = graph.current;
    await a.change('type Query { a: Int, b: Int }');
    await eventually(() => expect(graph.current).not.toBe(before));

    const { misses } = graph.current!.planner.stats;
    await gateway.query('{ a }');
    expect(graph.current!.planner.stats.misses).toBe(misses);
  });

  it('is announced, and skipped for what has not changed', async () => {
    const a = await federation.service('a', 'type Query { a: Int }');
    const gateway = await federation.gateway();
    const events: GatewaySchemaEvent[] = [];
    gateway.app.get(GatewaySchema).events$.subscribe((event) => events.push(event));
    const before = gateway.app.get(LiveGraph).current;

    await federation.publish('a', a.sdl, { Url: a.url, Version: 'relabelled' });
    await eventually(() => expect(reportOf(gateway, 'a')?.versions).toEqual(['relabelled']));
    expect(gateway.app.get(LiveGraph).current).toBe(before);

    await a.publish('type Query {');
    await untilState(gateway, 'a', 'set-aside');
    expect(events.at(-1)).toMatchObject({ type: 'diagnostics', diagnostics: [{ subgraph: 'a' }] });
    await a.change('type Query { b: Int }');
    await untilFields(gateway, ['b']);
    expect(events.at(-1)).toMatchObject({ type: 'diagnostics', diagnostics: [] });
    const schemas = events.flatMap((event) => (event.type === 'schema' ? [event.schema] : []));
    expect(schemas.map((schema) => Object.keys(schema.getQueryType()!.getFields()))).toEqual([
      ['a'],
      ['b'],
    ]);
  });
});

describe('a bad publication', () => {
  it.each([
    ['broken SDL', { Name: 'b', Document: 'type Query { b: ', ExtensionDocuments: [] }],
    ['an unknown type', { Name: 'b', Document: 'type Query { b: Nope }', ExtensionDocuments: [] }],
    ['unreadable JSON', '{"Name": "b", "Docu'],
  ])('with %s is set aside and named, while others update', async (_kind, value) => {
    const a = await federation.service('a', 'type Query { a: Int }');
    const b = await federation.service('b', 'type Query { b: Int }', { Query: { b: () => 2 } });
    const gateway = await federation.gateway();

    await federation.redis.publishPlainly(federation.name, 'b', value);
    await untilState(gateway, 'b', 'set-aside');
    expect(gateway.log()).toContain('"b" is set aside; its last good definition stays');
    await a.change('type Query { a: Int, colour: String }');
    await untilFields(gateway, ['a', 'b', 'colour']);
    expect(await gateway.query('{ b }')).toEqual({ data: { b: 2 } });

    await b.publish(b.sdl);
    await untilState(gateway, 'b', 'live');
    expect(await fieldsOf(gateway)).toEqual(['a', 'b', 'colour']);
  });

  it('is the change that broke the graph, not the service that it broke', async () => {
    const a = await federation.service('a', 'type Query { a: Int }', { Query: { a: () => 1 } });
    const extension = 'extend type Query { viaB: Int @delegate(schema: "a", path: "a") }';
    await federation.publish('b', 'type Query { b: Int }', { ExtensionDocuments: [extension] });
    const gateway = await federation.gateway();

    await a.publish('type Query { renamed: Int }');
    await untilState(gateway, 'a', 'set-aside');
    expect(reportOf(gateway, 'b')?.state).toBe('live');
    expect(await gateway.query('{ viaB }')).toEqual({ data: { viaB: 1 } });
  });

  it('is tried again with the next, so that a type can move in two publications', async () => {
    await federation.publish('a', 'type Query { tax: Tax } type Tax { old: Int }');
    await federation.publish('b', 'type Query { b: Int }');
    const gateway = await federation.gateway({ settings: { OnConflict: 'error' } });

    // Neither composes without the other.
    await federation.publish('b', 'type Query { tax: Tax } type Tax { current: Int }');
    await untilState(gateway, 'b', 'set-aside');
    expect(await fieldsOf(gateway, 'Tax')).toEqual(['old']);
    const reader = 'extend type Query { rate: Tax @delegate(schema: "b", path: "tax") }';
    await federation.publish('a', 'type Query { a: Int }', { ExtensionDocuments: [reader] });
    await untilFields(gateway, ['current'], 'Tax');
    await untilState(gateway, 'b', 'live');
  });

  it('is one without a whitelist, under RegisterRootTypes', async () => {
    const ExtensionDocuments = [
      'extend type Query { a: Int @delegate() }',
      'extend schema @_removeRootTypes {\n\n}',
    ];
    await federation.publish('a', 'type Query { a: Int, secret: Int }', { ExtensionDocuments });
    await federation.publish('open', 'type Query { open: Int }');
    const gateway = await federation.gateway({ settings: { RegisterRootTypes: true } });
    expect(await fieldsOf(gateway)).toEqual(['a']);
    expect(gateway.log()).toMatch(/"open" is set aside; it is not served.*IgnoreRootTypes/);
  });
});

describe('Redis', () => {
  it('losing a definition is no removal, but removing it is', async () => {
    const a = await federation.service('a', 'type Query { a: Int }');
    await federation.service('b', 'type Query { b: Int }');
    const gateway = await federation.gateway();

    await federation.redis.command('FLUSHALL');
    await a.change('type Query { a: Int, c: Int }');
    await untilFields(gateway, ['a', 'b', 'c']);
    const key = `${federation.name}.b`;
    await eventually(async () => expect(await federation.redis.command('DEL', key)).toBe(1));
    await untilState(gateway, 'b', 'missing');
    expect(await fieldsOf(gateway)).toEqual(['a', 'b', 'c']);

    await eventually(() => federation.registry.remove(federation.name, 'b'));
    await untilFields(gateway, ['a', 'c']);
    expect(reportOf(gateway, 'b')).toBeUndefined();
  });

  it('stops serving when the last service is removed, and so does a later replica', async () => {
    await federation.publish('a', 'type Query { a: Int }');
    const gateway = await federation.gateway();
    await federation.registry.remove(federation.name, 'a');
    await untilFields(gateway, []);
    await eventually(async () =>
      expect(await federation.registry.lastGood(federation.name)).toEqual([]),
    );
    const replica = await federation.gateway({ waitUntilReady: false });
    for (const each of [gateway, replica]) {
      expect((await each.query('{ a }')).errors[0].extensions.code).toBe('NOT_READY');
    }
    await federation.publish('b', 'type Query { b: Int }');
    for (const each of [gateway, replica]) await untilFields(each, ['b']);
  });

  it('keeps a removed service until nothing depends on it', async () => {
    await federation.publish('a', 'type Query { a: Int }');
    const extension = 'extend type Query { viaB: Int @delegate(schema: "a", path: "a") }';
    await federation.publish('b', 'type Query { b: Int }', { ExtensionDocuments: [extension] });
    const gateway = await federation.gateway();

    await federation.registry.remove(federation.name, 'a');
    const { diagnostics } = await untilState(gateway, 'a', 'set-aside');
    expect(diagnostics[0].code).toBe('REMOVAL_BLOCKED');
    expect(await fieldsOf(gateway)).toEqual(['a', 'b', 'viaB']);
    await federation.publish('b', 'type Query { b: Int }');
    await untilFields(gateway, ['b']);
  });

  it('is caught up with after its link goes silent', async () => {
    const a = await federation.service('a', 'type Query { a: Int }');
    const relay = await federation.use(startRelay(federation.redis.port));
    const gateway = await federation.gateway({
      settings: { Redis: `redis://127.0.0.1:${relay.port}` },
    });

    relay.silence();
    await a.change('type Query { a: Int, b: Int }');
    await untilFields(gateway, ['a', 'b']);
  });

  it('may be down at the start', async () => {
    await federation.redis.stop();
    const gateway = await federation.gateway({ waitUntilReady: false });
    expect((await fetch(`${gateway.origin}/health/ready`)).status).toBe(503);
    expect(gateway.log()).toContain('Redis cannot be read');

    await federation.redis.start();
    await federation.service('a', 'type Query { a: Int }');
    await untilFields(gateway, ['a']);
  });

  it('being down fails the start under FailFast', async () => {
    await federation.redis.stop();
    const starting = federation.gateway({ settings: { FailFast: true } });
    await expect(starting).rejects.toThrow(/FailFast[^]*Redis cannot be read/);
  });
});
