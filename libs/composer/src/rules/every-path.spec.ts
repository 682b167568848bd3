import { describe, expect, it } from '@jest/globals';
import { composeOrThrow, supergraphOf } from '../../../../test/support/engine.js';
import {
  definitionsOf,
  federation2,
  NO_ROOTS,
  type Example,
  type Examples,
} from '../../../../test/support/example-graph.js';
import { gatewayFile, History, ignoring } from '../../../../test/support/history.js';
import { printSupergraph, type Supergraph } from '../../../supergraph/src/index.js';
import { intersectVersions, loadSupergraph } from '../index.js';

const contracts = { partner: { include: [], exclude: ['beta'] } };
const HIDING = ['@visibility(profiles: ["staff"])', '@tag(name: "beta")'];

const graphOf = (examples: Examples, file = '') =>
  composeOrThrow(definitionsOf(examples), { contracts, ...gatewayFile(file) });
const rollout = (...versions: Example[]) =>
  composeOrThrow([intersectVersions(versions.map((a) => definitionsOf({ a })[0]))], { contracts });

/** The fields of a type that an anonymous partner can read, each with its arguments. */
function openFields(graph: Supergraph, typeName = 'Query'): string[] {
  const fields: any[] = Object.values(
    (graph.schemaFor('partner').getType(typeName) as any).getFields(),
  );
  return fields
    .filter(({ name }) => !graph.types.get(typeName).fields.get(name)!.access?.length)
    .map((field) => [field, ...field.args].map(({ name }) => name).join(' '))
    .sort();
}

const people = (rule = '') =>
  `type Query { count: Int  person: Person }  type Person { id: ID  salary: Int ${rule} }`;
const paid = (
  onInterface: string,
  onType = '',
) => `type Query { count: Int  paid: Paid  person: Person }
  interface Paid { id: ID  salary: Int ${onInterface} }
  type Person implements Paid { id: ID  salary: Int ${onType} }`;
const pay = (path = 'person.salary', type = 'Int') =>
  `extend type Query { pay: ${type} @delegate(schema: "a", path: "${path}") }`;
const shared = (root: string, own = '') =>
  federation2(`type Query { ${root}: Person }
      type Person @key(fields: "id") { id: ID!  salary: Int @shareable ${own} }`);
const WHITELIST = `${NO_ROOTS} extend type Query { count: Int @delegate }`;

describe.each(['@authenticated', ...HIDING])('%s', (rule) => {
  const entry = (own = '') => `${WHITELIST} extend type Query { person: Person @delegate ${own} }`;
  const media = {
    a: federation2(`type Query { top: Media }
      type Media @interfaceObject @key(fields: "id") { id: ID!  price: Int }`),
    b: federation2(`type Query { book: Book }  interface Media @key(fields: "id") { id: ID! }
      type Book implements Media @key(fields: "id") { id: ID! }`),
  };
  const onBook = `extend type Book { price: Int ${rule} }`;
  const hidden = { a: { sdl: people(), extend: WHITELIST + pay() } };

  it.each<[string, Examples, string?]>([
    ['an implementation', { a: { sdl: paid('', rule), extend: pay('paid.salary') } }],
    ['a hidden interface', { a: { sdl: paid(rule), extend: WHITELIST + pay() } }],
    ['a hidden field, from the gateway', hidden, `extend type Person { salary: Int ${rule} }`],
    ['a hidden type, from the gateway', hidden, `extend type Person ${rule}`],
    [
      'a hidden root field, from the gateway',
      hidden,
      `extend type Query { person: Person ${rule} }`,
    ],
    [
      'an entry, from the gateway',
      { a: { sdl: people(), extend: entry() + pay() } },
      `extend type Query { person: Person ${rule} }`,
    ],
    [
      "another service's entry",
      {
        a: { sdl: people(), extend: entry(rule) },
        b: { sdl: 'type Query { b: Int }', extend: pay() },
      },
    ],
    [
      'an enum that is given as text',
      {
        a: {
          sdl: `enum Band ${rule} { A }  type Query { count: Int  band: Band }`,
          extend: pay('band', 'String'),
        },
      },
    ],
    [
      "another service's copy",
      {
        a: { sdl: shared('person'), extend: ignoring('Person', 'salary') + pay() },
        b: shared('boss', rule),
      },
    ],
    [
      "an interface object's implementation",
      { ...media, a: { sdl: media.a, extend: pay('top.price') } },
      onBook,
    ],
  ])('holds for a path when it is on %s', (...[, examples, file]) => {
    const graph = graphOf(examples, file);
    expect(graph.schema.getQueryType()!.getFields()).toHaveProperty('pay');
    expect(openFields(graph)).not.toContain('pay');
  });

  it("passes from an interface's field to its implementations, also in a rollout", () => {
    expect(openFields(graphOf({ a: paid(rule) }), 'Person')).toEqual(['id']);
    expect(openFields(rollout({ sdl: paid(rule) }, { sdl: people() }), 'Person')).toEqual(['id']);
  });

  it('holds on a field that a type gets from its interface', () => {
    expect(openFields(graphOf(media, onBook), 'Book')).toEqual(['id']);
    const a = {
      sdl: paid(''),
      extend: 'extend interface Paid { rank: Int @delegate(path: "count") }',
    };
    const graph = graphOf({ a }, `extend type Person { rank: Int ${rule} }`);
    expect(openFields(graph, 'Person')).toEqual(['id', 'salary']);
  });

  it('cannot lapse by the rename of a type that only a path leads through', () => {
    const ruleOn = (type: string) => `extend type ${type} { salary: Int ${rule} }`;
    const history = new History({ contracts, ...gatewayFile(ruleOn('Person')) });
    history.serve(hidden);
    const renamed = { a: { ...hidden.a, sdl: people().replaceAll('Person', 'Staff') } };
    expect(history.refuse(renamed)).toMatchObject([{ code: 'RULE_LAPSED' }]);
    history.serve(renamed, gatewayFile(ruleOn('Person') + ruleOn('Staff')));
  });

  it('holds in a file that was printed before there was a contract', () => {
    const examples = { a: { sdl: paid(rule), extend: pay() } };
    const text = printSupergraph(composeOrThrow(definitionsOf(examples)));
    const graph = supergraphOf(loadSupergraph({ name: 'supergraph.graphql', text }, { contracts }));
    expect(openFields(graph)).toEqual(['count', 'paid', 'person']);
  });
});

it("guards what is worked out from a hidden copy of another service's guarded field", () => {
  const extend = `${ignoring('Person', 'salary')}
    extend type Person { tax: Int @delegate(path: "taxOn(amount: $fields:salary)") }`;
  const a = { sdl: `${shared('person')} extend type Query { taxOn(amount: Int): Int }`, extend };
  expect(openFields(graphOf({ a, b: shared('boss', '@authenticated') }), 'Person')).toEqual(['id']);
});

it.each(HIDING)('%s on an argument hides the argument that is passed to it', (rule) => {
  const sdl = people().replace('salary', `salary(gross: Boolean ${rule}, year: Int)`);
  const extend = WHITELIST + pay().replace('pay', 'pay(gross: Boolean, year: Int)');
  expect(openFields(graphOf({ a: { sdl, extend } }))).toEqual(['count', 'pay year']);
});

it.each([
  ...['@authenticated', ...HIDING].map((rule) => `extend type Query { secret: Int ${rule} }`),
  ignoring('Root', 'secret'),
])('a rollout that renames the root type keeps the rule of either version: %s', (extend) => {
  const ruled = { sdl: 'schema { query: Root }  type Root { count: Int  secret: Int }', extend };
  const open = { sdl: 'type Query { count: Int  secret: Int }' };
  expect(openFields(rollout(ruled, open))).toEqual(['count']);
  expect(openFields(rollout(open, ruled))).toEqual(['count']);
});
