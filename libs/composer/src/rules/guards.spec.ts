import { describe, expect, it } from '@jest/globals';
import { intersectVersions } from '../index.js';
import {
  definitionsOf,
  federation2,
  gatewayOf,
  NO_ROOTS,
  type ExampleGateway,
} from '../../../../test/support/example-graph.js';
import { gatewayFile, History, ignoring, renaming } from '../../../../test/support/history.js';

const people = (extend = '', type = 'Person', field = 'salary') => ({
  sdl: `type Query { person: ${type}  count: Int }  type ${type} { id: ID  name: String  ${field}: Int }`,
  root: { person: { id: '1', [field]: 9 } },
  extend,
});
const GUARD = 'extend type Person { salary: Int @authenticated }';

async function expectGuarded(gateway: ExampleGateway, query: string) {
  const { errors } = await gateway.execute({ query });
  expect(errors).toMatchObject([{ extensions: { code: 'UNAUTHENTICATED' } }]);
  await gateway.data(query, { planning: { access: { authenticated: true } } });
}

describe('a guard holds on a delegation path', () => {
  const costs = (extend = '') => ({
    sdl: 'type Query { b: Int }',
    extend: `${extend} extend type Query { cost: Int @delegate(schema: "a", path: "person.salary") }`,
  });

  describe.each([
    ['shown', ''],
    ['ignored', ignoring('Person', 'salary')],
    ['behind a whitelist', NO_ROOTS],
    ['on an ignored type', ignoring('Person')],
  ])('to a field that is %s', (_, hiding) => {
    it.each([
      GUARD,
      'extend type Person @authenticated',
      'extend type Query { person: Person @authenticated }',
    ])('from any file: %s', async (guard) => {
      await expectGuarded(gatewayOf({ a: people(`${hiding} ${guard}`), b: costs() }), '{ cost }');
      await expectGuarded(gatewayOf({ a: people(hiding), b: costs(guard) }), '{ cost }');
      await expectGuarded(
        gatewayOf({ a: people(hiding), b: costs() }, gatewayFile(guard)),
        '{ cost }',
      );
    });
  });

  it.each([
    ['plain', (sdl: string) => sdl],
    ['Federation', federation2],
  ])(
    "from a %s whitelist entry, but not on its own service's other entries",
    async (_, dialect) => {
      const a = people(`${NO_ROOTS} extend type Query {
        person: Person @delegate @authenticated
        name: String @delegate(path: "person.name")
      }`);
      const gateway = gatewayOf({ a: { ...a, sdl: dialect(a.sdl) }, b: costs() });
      await expectGuarded(gateway, '{ cost }');
      await expectGuarded(gateway, '{ person { id } }');
      expect(await gateway.data('{ name }')).toEqual({ name: null });
    },
  );
});

describe('a field with inputs', () => {
  const payroll = (rule = '') => ({
    a: {
      sdl: federation2(
        'type Query { me: User }  type User @key(fields: "id") { id: ID!  wage: Int @authenticated }',
      ),
      root: { me: { id: '1', wage: 10 } },
    },
    b: {
      sdl: federation2(`type Query { half(of: Int): Int }
        type User @key(fields: "id") { id: ID!  wage: Int @external  tithe: Int @requires(fields: "wage") ${rule} }`),
      entities: { User: ({ wage }: any) => ({ tithe: wage / 10 }) },
      extend: 'extend type User { half: Int @delegate(path: "half(of: $fields:tithe)") }',
    },
  });

  it('inherits their guards, through any number of steps, with a warning', async () => {
    const history = new History();
    const gateway = history.serve(payroll());
    await expectGuarded(gateway, '{ me { tithe } }');
    await expectGuarded(gateway, '{ me { half } }');
    expect(history.codes).toEqual(['GUARD_INHERITED', 'GUARD_INHERITED']);
  });

  it('keeps to a guard of its own', async () => {
    const planning = { access: { scopes: new Set(['tax']) } };
    const gateway = gatewayOf(payroll('@requiresScopes(scopes: [["tax"]])'));
    expect(await gateway.data('{ me { tithe } }', { planning })).toEqual({ me: { tithe: 1 } });
  });
});

describe('visibility', () => {
  const STAFF = '@visibility(profiles: ["staff"])';
  const sdl = `type Query { issues(all: Boolean ${STAFF}): Int ${STAFF}  user(id: ID): User ${STAFF}  me: User }
    type User { name: String  pay: Int ${STAFF} }`;

  it.each([
    ['an entry that only renames', 'x: Int @delegate(path: "issues")', false],
    [
      'an entry that passes its arguments on',
      'x(id: ID): User @delegate(path: "user(id: $arguments:id)")',
      false,
    ],
    ['a path to a field below', 'x: Int @delegate(path: "me.pay")', false],
    ['a lookup', 'x: User @delegate(path: "user(id: $contextData:me)")', true],
  ])('through %s', (_, entry, isPublic) => {
    const { supergraph } = gatewayOf({
      a: { sdl, extend: `${NO_ROOTS} extend type Query { me: User @delegate ${entry} }` },
    });
    const has = (profile?: string) =>
      'x' in supergraph.schemaFor(profile).getQueryType()!.getFields();
    expect([has(), has('staff')]).toEqual([isPublic, true]);
  });
});

describe('in a rollout', () => {
  const rollOut = (
    newer: ReturnType<typeof people>,
    older: ReturnType<typeof people>,
    history = new History(),
  ) =>
    history.serve({ a: older }, {}, [
      intersectVersions([newer, older].flatMap((a) => definitionsOf({ a }))),
    ]);

  it('serves a version that renames a type which its file mentions', () => {
    const guard = (type: string) => `extend type Query { person: ${type} @authenticated }`;
    const gateway = rollOut(
      people(`${renaming('Person', 'Worker')} ${guard('Worker')}`),
      people(guard('Person')),
    );
    expect(gateway.supergraph.model.types.get('Query')!.fields.get('person')!.access).toHaveLength(
      1,
    );
  });

  it("does not pass a rule on a field that is left out to a neighbour's", () => {
    const older = {
      sdl: 'type Query { count: Int  search: Int }',
      extend: 'extend type Query { search: Int @inaccessible }',
    };
    const newer = {
      sdl: 'type Query { count: Int }',
      extend: 'extend type Query { search: Int @authenticated }',
    };
    const b = 'type Query { search: Int }';
    const gateway = new History().serve({ b, a: older }, {}, [
      ...definitionsOf({ b }),
      intersectVersions([newer, older].flatMap((a) => definitionsOf({ a }))),
    ]);
    expect(gateway.fieldsOf('Query')).toEqual(['count', 'search']);
    expect(gateway.supergraph.model.types.get('Query')!.fields.get('search')!.access).toHaveLength(
      1,
    );
  });

  it.each([
    [
      'renames its type',
      `${renaming('Person', 'Worker')} ${GUARD.replace('Person', 'Worker')}`,
      GUARD,
    ],
    [
      'renames the field',
      `${renaming('Person', 'salary', 'pay')} ${GUARD.replace('salary', 'pay')}`,
      GUARD,
    ],
    ['adds the guard', GUARD, ''],
    ['drops the guard', '', GUARD],
  ])('a guard holds when the new version %s', async (_, newer, older) => {
    await expectGuarded(rollOut(people(newer), people(older)), '{ person { salary } }');
  });

  it('a rename of a type that one version lacks does not pass to the type that took its name', () => {
    const newer = {
      ...people(renaming('Where', 'Person')),
      sdl: 'type Query { n(of: Where): Int }  input Where { x: Int }',
    };
    const older = {
      ...people(`${newer.extend} ${renaming('Person', 'Worker')}`),
      sdl: `${newer.sdl}  extend type Query { me: Person }  type Person { x: Int }`,
    };
    expect(rollOut(newer, older).typeNames).toEqual(['Person', 'Query']);
  });

  it('an entry that one version withdraws is not served', () => {
    const listing = (directive: string) =>
      people(`${NO_ROOTS} extend type Query { person: Person @delegate  count: Int ${directive} }`);
    expect(rollOut(listing('@authenticated'), listing('@delegate')).fieldsOf('Query')).toEqual([
      'person',
    ]);
  });

  it('a field that only one version replaces is not served bare', () => {
    const masked = people('extend type Person { salary: Int @delegate(path: "count") }');
    expect(rollOut(people(), masked).fieldsOf('Person')).toEqual(['id', 'name']);
  });

  it("the gateway's rule remembers a field that the new version renamed", () => {
    const history = new History(gatewayFile(GUARD));
    history.serve({ a: people() });
    rollOut(people('', 'Person', 'pay'), people(), history);
    expect(history.refuse({ a: people('', 'Person', 'pay') })).toMatchObject([
      { code: 'RULE_LAPSED' },
    ]);
  });
});

describe.each([
  ['an ignore rule', ignoring('Person', 'salary'), ''],
  ["a guard of the service's file", GUARD, ''],
  ["a guard of the gateway's file", '', GUARD],
  ["@inaccessible in the gateway's file", '', 'extend type Person { salary: Int @inaccessible }'],
])('%s', (_, own, atGateway) => {
  const served = () => {
    const history = new History(gatewayFile(atGateway));
    history.serve({ a: people(own) });
    return history;
  };

  it.each([
    ['its type', 'Worker', 'salary'],
    ['its field', 'Person', 'pay'],
    ['both', 'PersonDto', 'pay'],
  ])('sets aside a publication that renames %s', (_, type, field) => {
    expect(served().refuse({ a: people(own, type, field) })).toMatchObject([
      {
        code: 'RULE_LAPSED',
        subgraph: 'a',
        message: expect.stringContaining('Person.salary'),
        remedy: expect.stringContaining(`${type}.${field}`),
        location: { source: own ? 'a.extensions.graphql' : 'gateway.graphql' },
      },
    ]);
  });

  it('lets that publication through once the new name has the rule too', () => {
    const both = (rule: string) => `${rule} ${rule.replace('Person', 'Worker')}`;
    served().serve({ a: people(both(own), 'Worker') }, gatewayFile(both(atGateway)));
  });

  it.each([
    ['field', 'type Query { person: Person }  type Person { id: ID  name: String  nick: String }'],
    ['type', 'type Query { count: Int }'],
  ])('only warns when its %s is merely removed', (_, sdl) => {
    for (const history of [served(), new History(gatewayFile(atGateway))]) {
      history.serve({ a: { sdl, extend: own } });
      expect(history.diagnostics).toMatchObject([{ severity: 'warning' }]);
    }
  });

  it.each([
    ['Person', 'PERSON'],
    ['Person', 'PersonDto'],
    ['salary', 'Salary'],
    ['salary', 'salry'],
  ])('is an error if it writes %s as %s', (name, written) => {
    const history = new History(gatewayFile(atGateway.replace(name, written)));
    expect(history.refuse({ a: people(own.replace(name, written)) })).toMatchObject([
      { code: 'RULE_MISMATCH', remedy: expect.stringContaining('Person.salary') },
    ]);
  });
});

describe("a rule of the gateway's file", () => {
  it('is an error if it uses a name from before a rename', () => {
    const errors = new History(gatewayFile(GUARD)).refuse({
      a: people(renaming('Person', 'Worker')),
    });
    expect(errors).toMatchObject([
      { code: 'RULE_MISMATCH', remedy: expect.stringContaining('Worker.salary') },
    ]);
  });

  it('does not pass to another type that takes the name', () => {
    const sdl = `${people().sdl}  extend type Query { next: Next }  type Next { salary: Int }`;
    const history = new History(gatewayFile(GUARD));
    history.serve({ a: sdl });
    const extend = `${renaming('Next', 'Person')} ${renaming('Person', 'Legacy')}`;
    expect(history.refuse({ a: { sdl, extend } })).toMatchObject([{ code: 'RULE_LAPSED' }]);
  });

  it('stays on its field when a subgraph with precedence adds a namesake', async () => {
    const history = new History(gatewayFile('extend type Query { report: Int @authenticated }'));
    const sdl = 'type Query { report: Int }';
    history.serve({ a: 'type Query { a: Int }', b: sdl });
    const gateway = history.serve({ a: { sdl, root: { report: 1 } }, b: sdl });
    await expectGuarded(gateway, '{ report }');
    expect(await gateway.data('{ a_report }')).toEqual({ a_report: 1 });
  });

  it('remembers an element that was hidden while another took its name', () => {
    const history = new History(gatewayFile(GUARD));
    const b = { sdl: 'type Query { b: Person }  type Person { salary: Int }' };
    history.serve({ a: people() });
    history.serve({ a: people(ignoring('Query', 'person')), b });
    expect(history.refuse({ a: people(), b })).toMatchObject([
      { code: 'RULE_LAPSED', remedy: expect.stringContaining('a_Person.salary') },
    ]);
  });

  it('follows an element that was renamed while it was hidden', () => {
    const history = new History(gatewayFile(GUARD));
    history.serve({ a: people(ignoring('Query', 'person')) });
    history.serve({ a: people(ignoring('Query', 'person'), 'Worker') });
    expect(history.refuse({ a: people('', 'Worker') })).toMatchObject([{ code: 'RULE_LAPSED' }]);
  });

  it("lets its subgraph go, beside another's field that has a prefix", () => {
    const sdl = 'type Query { report: Int }';
    const history = new History(gatewayFile('extend type Query { report: Int @authenticated }'));
    history.serve({ a: sdl, b: sdl });
    expect(history.serve({ b: sdl }).fieldsOf('Query')).toEqual(['b_report']);
  });

  it('lets a field go together with its type', () => {
    const rest = 'type Query { latest: Receipt }  type Receipt { id: ID }';
    const history = new History(gatewayFile('extend type Query { me: User @authenticated }'));
    history.serve({ a: `${rest}  extend type Query { me: User }  type User { id: ID }` });
    expect(history.serve({ a: rest }).fieldsOf('Query')).toEqual(['latest']);
  });

  it('sets aside a whitelist that renames the entry', () => {
    const listing = (entry: string) =>
      people(`${NO_ROOTS} extend type Query { ${entry}: Int @delegate(path: "count") }`);
    const history = new History(gatewayFile('extend type Query { total: Int @authenticated }'));
    history.serve({ a: listing('total') });
    expect(history.refuse({ a: listing('sum') })).toMatchObject([{ code: 'RULE_LAPSED' }]);
  });

  it('may name a field with its prefix, and holds when that is no longer needed', async () => {
    const options = gatewayFile('extend type b_Person { salary: Int @authenticated }');
    await expectGuarded(gatewayOf({ b: people() }, options), '{ person { salary } }');
  });
});

it("a stale rule on a service's own type is not held against another's of that name", () => {
  const history = new History();
  history.serve({
    a: people(renaming('Person', 'salary', 'pay')),
    b: people(GUARD, 'Person', 'age'),
  });
  expect(history.codes).toContain('RULE_UNUSED');
});

describe('a misspelt directive', () => {
  it.each([
    ['@visibilty(profiles: [])', '@visibility'],
    ['@inaccesible', '@inaccessible'],
    ['@Authenticated', '@authenticated'],
  ])('%s is an error, in a file or undefined in a schema', (directive, meant) => {
    const expected = [{ code: 'UNKNOWN_DIRECTIVE', message: expect.stringContaining(meant) }];
    expect(
      new History().refuse({ a: people(`extend type Person { salary: Int ${directive} }`) }),
    ).toMatchObject(expected);
    expect(new History().refuse({ a: `type Query { a: Int ${directive} }` })).toMatchObject(
      expected,
    );
  });
});

describe('context data', () => {
  const orders = (type: string) => ({
    a: {
      sdl: `type Query { orders(of: ${type}): Int }`,
      extend: 'extend type Query { mine: Int @delegate(path: "orders(of: $contextData:me)") }',
    },
  });

  it.each([
    ['ID', { me: undefined }, false, ['CONTEXT_DATA_OPTIONAL']],
    ['ID', {}, true, ['CONTEXT_DATA_OPTIONAL']],
    ['ID!', {}, false, ['CONTEXT_DATA_UNKNOWN']],
    ['ID!', { me: undefined }, false, []],
    ['ID', { me: true }, false, []],
    ['ID', { me: false }, false, []],
  ])('for an %s, with %j and another source: %s', (type, required, hasOtherSource, codes) => {
    const history = new History({ contextData: { required, hasOtherSource } });
    history.serve(orders(type));
    expect(history.codes).toEqual(codes);
  });
});
