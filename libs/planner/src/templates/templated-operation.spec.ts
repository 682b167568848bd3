import { describe, expect, it } from '@jest/globals';
import { tokensOf } from '../../../../test/support/edited-documents.js';
import { composeOrThrow } from '../../../../test/support/engine.js';
import { federation2 } from '../../../../test/support/example-graph.js';
import { estimateCost, OperationError, Planner } from '../index.js';
import { TemplatedOperation } from './templated-operation.js';

const source = (text: string) => ({ name: 'schema', text });
const supergraph = composeOrThrow([
  {
    name: 'items',
    schema: source(
      federation2(`
      directive @mark(text: String) on FIELD
      type Query {
        item(id: ID!): Item
        items(first: Int, where: Where, raw: Json): [Item] @listSize(slicingArguments: ["first"])
        pets: [Pet]
      }
      type Mutation { add(name: String!): Item! }
      type Item @key(fields: "id") { id: ID!  name(language: String): String }
      interface Pet { name: String }
      type Cat implements Pet { name: String }
      type Dog implements Pet { name: String }
      input Where { tags: [String!]  above: Float }
      scalar Json`),
    ),
    extensions: [
      source(`extend type Item {
        like(first: Int, tag: String!): [Item] @delegate(path: "items(first: $arguments:first, where: { tags: [$arguments:tag] })")
      }`),
    ],
  },
  {
    name: 'stock',
    schema: source(
      federation2(
        'directive @mark(text: String) on FIELD  type Item @key(fields: "id") { id: ID!  count(shop: ID): Int  name(language: String): String @external  tag: String @requires(fields: "name(language: \\"en\\")") }',
      ),
    ),
  },
]);

/** All that comes of a document. A plan is compared without the syntax trees that it refers to. */
function outcomeOf(planner: Planner, query: string, raw: object = {}) {
  let isTemplated = false;
  try {
    const operation = planner.prepare({ query });
    isTemplated = operation instanceof TemplatedOperation;
    const variables = operation.coerceVariables(raw);
    const plan = operation.plan(variables, { defer: true });
    const text = JSON.stringify([plan.steps, plan.response], (key, value) =>
      key === 'loc' || key === 'schema' ? undefined : value instanceof Map ? [...value] : value,
    );
    const { body } = operation.document.loc!.source;
    return { isTemplated, outcome: [text, estimateCost(plan, variables, 10), body] };
  } catch (error) {
    if (!(error instanceof OperationError)) throw error;
    return { isTemplated, outcome: error.errors };
  }
}

/** A planner that has made a template of the document, from two that differ where it has `N`. */
function plannerKnowing(pattern: string): Planner {
  const planner = new Planner(supergraph);
  for (const number of ['71', '72']) planner.prepare({ query: pattern.replaceAll('N', number) });
  return planner;
}

const PATTERNS = [
  '{ item(id: N) { tag name(language: "en") } }',
  '{ item(id: "N") { aN: name(language: "en") count(shop: N) b: id } }',
  '{ items(first: N, where: { tags: ["a", "N"], above: 1.N }, raw: { a: [N] }) { name @mark(text: "N") } }',
  '{ item(id: N) { like(first: N, tag: "N") { aN: count } } }',
  '{ item(id: 1) { aN: count(shop: N) aN: count(shop: N) b: count(shop: 2) ...F } } fragment F on Item { aN: count(shop: N) }',
  '{ pets { aN: name ... on Cat { b: name } } __type(name: "N") { aN: name } }',
  'mutation { aN: add(name: "N") { count } b: add(name: "b") { id } }',
  'query ($id: ID = 5) { item(id: 5) { ... @defer(label: "N") { aN: count(shop: $id) } } }',
];

describe('a document that differs from a known one only in aliases and literals', () => {
  it.each(PATTERNS)('gets the plan that it would get alone: %s', (pattern) => {
    const query = pattern.replaceAll('N', '900');
    const alone = outcomeOf(new Planner(supergraph), query);
    expect(outcomeOf(plannerKnowing(pattern), query)).toEqual({ ...alone, isTemplated: true });
  });

  it('is treated as if alone, whatever stands in the place of one of them', () => {
    const words = [
      ...'1 2 5 71 900 -3 01 1.5 1e9 3000000000 1-2 null $id id name b a900 __typename __proto__'.split(
        ' ',
      ),
      ...[
        '""',
        '"a"',
        '"en"',
        '"\\u0065n"',
        '"""en"""',
        '"é 😀"',
        '"$& \t"',
        '"a\nb"',
        '"\x7f0\x7f"',
      ],
      ...['"a) { id } b: item(id: 1"', `"${'a'.repeat(200)}"`, 'c # "\n', 'id # \n'],
    ];
    let templated = 0;
    for (const pattern of PATTERNS) {
      const tokens = tokensOf(pattern);
      const planner = plannerKnowing(tokens.join(' '));
      const places = tokens.flatMap((token, at) => (/^["\dNab]/.test(token) ? [at] : []));
      for (const [at, word] of places.flatMap((at) => words.map((word) => [at, word] as const))) {
        const edited = tokens.map((token, index) => (index === at ? word : token));
        const query = edited.join(' ').replaceAll('N', '900');
        const { isTemplated, outcome } = outcomeOf(planner, query);
        expect([query, outcome]).toEqual([
          query,
          outcomeOf(new Planner(supergraph), query).outcome,
        ]);
        templated += Number(isTemplated);
      }
    }
    expect(templated).toBeGreaterThan(50);
  });

  it.each([{ on: null }, { on: 'yes' }])('has its own locations in an error, for %j', (raw) => {
    const pattern =
      'fragment F on Query { item(id: "N") { id } } query ($on: Boolean = true) { ...F @include(if: $on) }';
    const query = pattern.replaceAll('N', '123456');
    const alone = outcomeOf(new Planner(supergraph), query, raw);
    expect(alone.outcome).toMatchObject([{ extensions: { code: 'BAD_USER_INPUT' } }]);
    expect(outcomeOf(plannerKnowing(pattern), query, raw)).toEqual({ ...alone, isTemplated: true });
  });

  it('is parsed and kept when it comes again', () => {
    const planner = plannerKnowing(PATTERNS[0]);
    const [first, second, third] = [1, 2, 3].map(() =>
      planner.prepare({ query: PATTERNS[0].replaceAll('N', '900') }),
    );
    expect([first, second].map((one) => one instanceof TemplatedOperation)).toEqual([true, false]);
    expect(third).toBe(second);
  });
});
