import { describe, expect, it } from '@jest/globals';
import {
  expectRefusal,
  federation2,
  gatewayOf,
  refusalOf,
} from '../../../../test/support/example-graph.js';

const echo = (args: unknown) => JSON.stringify(args);
const crew = {
  sdl: `type Query { sailors: [Sailor]  port(code: ID!): Port }  type Port { captain: Sailor }
    type Sailor { name: String  shipId: ID }`,
  root: {
    sailors: ['1', null, '2', '1'].map((shipId, index) => ({ name: `Sailor ${index}`, shipId })),
    port: { captain: { name: 'Captain', shipId: '1' } },
  },
};
const FLEET = `
  type Query { ship(id: ID!): Ship  ships: [Ship]  echo(where: Where, text: String, n: Int, min: Float, tags: [String]): String }
  type Mutation { launch(name: String!): Launch }  type Launch { ship: Ship }
  type Ship { id: ID!  name(upper: Boolean): String }
  input Where { id: Match  mode: Mode }  input Match { eq: ID  in: [ID] }  enum Mode { FAST }`;

function fleet(extend: string) {
  const asked: string[] = [];
  const ship = (id: string) => ({
    id,
    name: ({ upper }: any) => (upper ? `SHIP ${id}` : `Ship ${id}`),
  });
  const root = {
    echo,
    ship: ({ id }: any) => (asked.push(id), id === 'sunk' ? null : ship(id)),
    ships: [ship('1'), null, ship('2')],
    launch: ({ name }: any) => (asked.push(name), { ship: ship(name) }),
  };
  return { sdl: FLEET, root, extend, asked };
}

const withField = (type: string, field: string) =>
  gatewayOf({ crew, fleet: fleet(`extend type ${type} { ${field} }`) });

describe('@delegate', () => {
  it('batches a list of parents, sends equal keys once and skips a null one', async () => {
    const service = fleet(
      'extend type Sailor { ship: Ship @delegate(path: "ship(id: $fields:shipId)") }',
    );
    const gateway = gatewayOf({ crew, fleet: service });
    const { sailors } = await gateway.data('{ sailors { shipId: name ship { id } } }');
    expect(sailors.map(({ ship }: any) => ship)).toEqual([
      { id: '1' },
      null,
      { id: '2' },
      { id: '1' },
    ]);
    expect(gateway.called).toEqual(['crew', 'fleet']);
    expect(service.asked).toEqual(['1', '2']);
  });

  it('forwards the client’s arguments to a last segment that has none', async () => {
    const gateway = withField('Query', 'vessel(id: ID!): Ship @delegate(path: "ship")');
    expect(await gateway.data('{ vessel(id: 4) { name } }')).toEqual({
      vessel: { name: 'Ship 4' },
    });
  });

  it('forwards only the arguments that the last segment declares', async () => {
    const gateway = withField(
      'Query',
      'title(id: ID!, upper: Boolean): String @delegate(path: "ship(id: $arguments:id).name")',
    );
    expect(await gateway.data('{ a: title(id: 4, upper: true) b: title(id: "sunk") }')).toEqual({
      a: 'SHIP 4',
      b: null,
    });
  });

  it('maps a list in the middle of a path', async () => {
    const gateway = withField('Query', 'names: [String] @delegate(path: "ships name")');
    expect(await gateway.data('{ names }')).toEqual({ names: ['Ship 1', null, 'Ship 2'] });
  });

  it('keeps literals whole, and reads variables at any depth', async () => {
    const path =
      'echo(where: {id: {eq: $fields:shipId, in: [$arguments:other, 9]}, mode: FAST}, text: "é.b $fields:x", min: 1.5)';
    const gateway = withField(
      'Sailor',
      `echo(other: ID = 5): String @delegate(path: ${JSON.stringify(path)})`,
    );
    expect((await gateway.data('{ sailors { echo } }')).sailors[0].echo).toBe(
      echo({
        where: { id: { eq: '1', in: ['5', '9'] }, mode: 'FAST' },
        text: 'é.b $fields:x',
        min: 1.5,
      }),
    );
  });

  it('reads $contextData, converted to the target’s type', async () => {
    const gateway = withField(
      'Query',
      'mine: String @delegate(path: "echo(text: $contextData:user, n: $contextData:level)")',
    );
    const { mine } = await gateway.data('{ mine }', {
      contextData: { user: '") { x }', level: '3' },
    });
    expect(mine).toBe(echo({ text: '") { x }', n: 3 }));
  });

  it('gives null, with no call, when required context is missing', async () => {
    const gateway = withField(
      'Query',
      'mine: Ship @delegate(path: "ship(id: $contextData:shipId)")',
    );
    expect((await gateway.execute({ query: '{ mine { id } }' })).data).toEqual({ mine: null });
    expect(gateway.called).toEqual([]);
  });

  it('fails only its own field when context does not fit an enum', async () => {
    const gateway = withField(
      'Query',
      'mine: String @delegate(path: "echo(where: {mode: $contextData:mode})")',
    );
    const request = { query: '{ mine ship(id: 1) { id } }', contextData: { mode: 'SLOW' } };
    expect(await gateway.execute(request)).toMatchObject({
      data: { mine: null, ship: { id: '1' } },
      errors: [{ path: ['mine'] }],
    });
  });

  it('does not let a null in one parent’s list harm the other parents', async () => {
    const gateway = gatewayOf({
      convoys: {
        sdl: 'type Query { convoys: [Convoy]  count(ids: [ID!]!): Int }  type Convoy { shipIds: [ID] }',
        root: {
          convoys: [{ shipIds: ['1', null] }, { shipIds: ['2'] }],
          count: ({ ids }: any) => ids.length,
        },
        extend: 'extend type Convoy { size: Int @delegate(path: "count(ids: $fields:shipIds)") }',
      },
    });
    const { data } = await gateway.execute({ query: '{ convoys { size } }' });
    expect(data).toEqual({ convoys: [{ size: null }, { size: 1 }] });
  });

  it('reads $scopedContextData from the nearest ancestor, else from the request', async () => {
    const gateway = gatewayOf({
      crew: {
        ...crew,
        extend:
          'extend type Query { port(code: ID!): Port @delegate @setScope(name: "port", argument: "code") }',
      },
      fleet: fleet(
        'extend type Sailor { at: String @delegate(path: "echo(text: $scopedContextData:port)") }',
      ),
    });
    const query =
      '{ a: port(code: "A") { captain { at } } b: port(code: "B") { captain { at } } sailors { at } }';
    const { a, b, sailors } = await gateway.data(query, { contextData: { port: 'home' } });
    expect([a.captain.at, b.captain.at, sailors[0].at]).toEqual(
      ['A', 'B', 'home'].map((text) => echo({ text })),
    );
  });

  it('never lets a client override a bound argument', async () => {
    const gateway = withField(
      'Query',
      'mine(text: String): String @delegate(path: "echo(text: $contextData:user)")',
    );
    const request = { variables: { __contextData_user: 'other' }, contextData: { user: 'me' } };
    const query = 'query ($__contextData_user: String) { mine(text: $__contextData_user) }';
    expect(await gateway.data(query, request)).toEqual({ mine: echo({ text: 'me' }) });
  });

  it('runs equal mutations once each, and a payload’s field as a query', async () => {
    const service =
      fleet(`extend type Mutation { build(name: String!): Ship @delegate(path: "launch(name: $arguments:name).ship") }
      extend type Ship { sailors: [Sailor] @delegate(schema: "crew") }`);
    const data = await gatewayOf({ crew, fleet: service }).data(
      'mutation { a: build(name: "x") { id } b: build(name: "x") { sailors { name } } }',
    );
    expect(service.asked).toEqual(['x', 'x']);
    expect(data.b.sailors).toHaveLength(4);
  });

  it('puts a target’s error at the client’s path', async () => {
    const service = fleet(
      'extend type Sailor { title: String @delegate(path: "ship(id: $fields:shipId).name") }',
    );
    const ship = ({ id }: any) => ({ name: id === '1' ? new Error('Classified') : 'Open' });
    const { errors } = await gatewayOf({ crew, fleet: { ...service, root: { ship } } }).execute({
      query: '{ all: sailors { t: title } }',
    });
    expect(errors).toMatchObject(
      [0, 3].map((index) => ({ message: 'Classified', path: ['all', index, 't'] })),
    );
  });

  it('fetches an input from a third subgraph first', async () => {
    const gateway = gatewayOf({
      people: {
        sdl: federation2('type Query { me: Person }  type Person @key(fields: "id") { id: ID! }'),
        root: { me: { id: 'p' } },
      },
      jobs: {
        sdl: federation2('type Person @key(fields: "id") { id: ID!  shipId: ID }'),
        entities: { Person: () => ({ shipId: '6' }) },
      },
      fleet: fleet('extend type Person { ship: Ship @delegate(path: "ship(id: $fields:shipId)") }'),
    });
    expect(await gateway.data('{ me { ship { name } } }')).toEqual({
      me: { ship: { name: 'Ship 6' } },
    });
  });

  it('takes extension files at the gateway, which must name their schema', async () => {
    const file = (args: string) => ({
      extensions: [
        {
          name: 'gateway.graphql',
          text: `extend type Query { one: Ship @delegate(${args}path: "ship(id: 1)") }`,
        },
      ],
    });
    const services = { crew, fleet: fleet('') };
    expect(await gatewayOf(services, file('schema: "fleet", ')).data('{ one { id } }')).toEqual({
      one: { id: '1' },
    });
    expect(refusalOf(services, file(''))).toMatchObject([
      { location: { source: 'gateway.graphql', line: 1 } },
    ]);
  });

  it.each([
    ['an unknown field', 'Ship', 'boat(id: 1)', 'boat'],
    ['an unknown later segment', 'String', 'ship(id: 1).title', 'title'],
    ['an unknown argument', 'Ship', 'ship(id: 1, code: 1)', 'code'],
    ['a missing required argument', 'String', 'ship.name', 'id'],
    ['an unknown parent field', 'Ship', 'ship(id: $fields:boatId)', 'boatId'],
    ['an unknown own argument', 'Ship', 'ship(id: $arguments:code)', 'code'],
    ['an unknown scope', 'Ship', 'ship(id: $cookies:id)', 'cookies'],
    ['a literal of the wrong type', 'String', 'echo(n: true)', 'Sailor.x'],
    ['a result of another type', 'Sailor', 'ship(id: 1)', 'Sailor.x'],
    ['a list for a single result', 'Ship', 'ships', 'Sailor.x'],
    ['a syntax error', 'Ship', 'ship(id: ', 'Sailor.x'],
  ])('refuses a path with %s', (_, type, path, element) => {
    expectRefusal(
      { crew, fleet: fleet(`extend type Sailor { x: ${type} @delegate(path: "${path}") }`) },
      'fleet',
      element,
    );
  });
});

it('keeps apart two paths of different lengths that send the same text', async () => {
  const gateway = gatewayOf({
    a: {
      sdl: 'type Query { me: User }  type User { id: ID! }',
      root: { me: { id: '1' } },
      extend:
        'extend type Query { id: ID @delegate(path: "me.id")  self: User @delegate(path: "me") }',
    },
  });
  expect(await gateway.data('{ id self { id } }')).toEqual({ id: '1', self: { id: '1' } });
});
