import { describe, expect, it } from '@jest/globals';
import { composeOrThrow } from '../../../../test/support/engine.js';
import { definitionsOf, gatewayOf, NO_ROOTS } from '../../../../test/support/example-graph.js';
import { gatewayFile, History } from '../../../../test/support/history.js';
import { printPublicSchema, type Supergraph } from '../../../supergraph/src/index.js';
import { intersectVersions } from '../index.js';

const PEOPLE = 'type Query { person: Person  count: Int }  type Person { id: ID  salary: Int }';
const GUARD = 'extend type Person { salary: Int @authenticated }';
const contracts = { partner: { include: [], exclude: ['beta'] } };

const guardsOfSalary = ({ types }: Supergraph) => types.get('Person').fields.get('salary')!.access;
const partnerSees = (graph: Supergraph) => printPublicSchema(graph.schemaFor('partner'));
const rollout = (...versions: { sdl: string; extend?: string }[]) => [
  intersectVersions(versions.map((a) => definitionsOf({ a })[0])),
];

it.each([
  [PEOPLE, `${GUARD} extend type Person { salary: Int @deprecated }`],
  [PEOPLE, `${GUARD} extend type Person { salary: Int @delegate(path: "count") }`],
  [`${PEOPLE.replace('salary: Int', '$& @authenticated')} extend type Person { salary: Int }`, ''],
])('keeps the guard of a field that one text names twice: %s %s', (sdl, extend) => {
  expect(guardsOfSalary(gatewayOf({ a: { sdl, extend } }).supergraph)).toHaveLength(1);
});

it('keeps the guard of an interface that only one version of a rollout has', () => {
  const newer = {
    sdl: `${PEOPLE.replace('type Person', '$& implements Paid')} interface Paid { salary: Int }`,
    extend: 'extend interface Paid { salary: Int @authenticated }',
  };
  expect(guardsOfSalary(composeOrThrow(rollout(newer, { sdl: PEOPLE })))).toHaveLength(1);
});

it.each([
  'type Query { person: Staff }  type Staff { id: ID  wage: Int }',
  'type Query { person: Staff  other: Person }  type Staff { id: ID  salary: Int }  type Person { id: ID  salary: Int }',
])('follows a guarded field to the new type that is returned in place of its own: %s', (sdl) => {
  const history = new History(gatewayFile(GUARD));
  history.serve({ a: { sdl: PEOPLE } });
  expect(history.refuse({ a: { sdl } })).toMatchObject([{ code: 'RULE_LAPSED', subgraph: 'a' }]);
  history.serve({ a: { sdl: 'type Query { person: Staff }  type Staff { id: ID }' } });
});

it('lets an element that is in no profile keep no name from another subgraph', () => {
  const { supergraph } = gatewayOf({
    a: { sdl: PEOPLE, extend: 'extend type Query { person: Person @visibility(profiles: []) }' },
    b: { sdl: 'type Query { person: Person }  type Person { name: String }' },
  });
  expect(supergraph.ownersOf('Query', 'person')).toEqual(['b']);
  expect(supergraph.subgraphsOf('Person')).toEqual(['b']);
});

describe('a tag that a contract excludes', () => {
  const TAGGED = PEOPLE.replace(/(count|salary): Int/g, '$& @tag(name: "beta")');

  it('hides the fields that delegate to its field', () => {
    const extend = `${NO_ROOTS} extend type Query {
      person: Person @delegate
      count: Int @delegate
      total: Int @delegate(path: "count")
      pay: Int @delegate(path: "person.salary")
    }`;
    const graph = composeOrThrow(definitionsOf({ a: { sdl: TAGGED, extend } }), { contracts });
    expect(Object.keys(graph.schemaFor('partner').getQueryType()!.getFields())).toEqual(['person']);
  });

  it('holds as soon as one version has it', () => {
    const graph = composeOrThrow(rollout({ sdl: TAGGED }, { sdl: PEOPLE }), { contracts });
    expect(partnerSees(graph)).not.toMatch(/salary|count/);
  });

  it('cannot lapse by a rename', () => {
    const file = gatewayFile('extend type Person { salary: Int @tag(name: "beta") }');
    const history = new History({ ...file, contracts });
    history.serve({ a: { sdl: PEOPLE } });
    const renamed = { a: { sdl: PEOPLE.replaceAll('Person', 'Staff') } };
    expect(history.refuse(renamed)).toMatchObject([{ code: 'RULE_LAPSED' }]);
  });

  it('must be spelt as the contract spells it', () => {
    const misspelt = { a: { sdl: TAGGED.replaceAll('beta', 'Beta') } };
    expect(new History({ contracts }).refuse(misspelt)).toMatchObject([{ code: 'RULE_MISMATCH' }]);
  });
});
