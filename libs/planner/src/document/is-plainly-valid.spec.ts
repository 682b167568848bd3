import { expect, it } from '@jest/globals';
import { buildSchema, parse, validate } from 'graphql';
import { editsOf } from '../../../../test/support/edited-documents.js';
import { isPlainlyValid } from './is-plainly-valid.js';
import { fragmentsOf } from './parse-document.js';

const schema = buildSchema(`
  directive @mark(size: Int!) on FIELD
  type Query { pet(id: ID!, where: Where, raw: JSON, pick: Pick): Pet  any(sizes: [[Int!]], at: Float! = 1): Any }
  type Subscription { a: Int  b: Int }
  interface Pet { name: String }
  type Cat implements Pet { name: String }
  type Rock { name: String }
  union Any = Cat | Rock
  input Where { min: Int!  tags: [String!]  colour: Colour  not: Where  is: Boolean }
  input Pick @oneOf { min: Int  tags: [String!] }
  enum Colour { RED }
  scalar JSON
`);

function passes(query: string): boolean {
  const document = parse(query);
  return isPlainlyValid(schema, { document, fragments: fragmentsOf(document) });
}

const USUAL = [
  '{ pet(id: 1, raw: B, where: { min: 1, tags: "a", not: { min: 2, colour: RED } }) { ... on Cat { name } } }',
  'query ($id: ID!, $s: Boolean = true) { pet(id: $id) { ...F @skip(if: $s) } } fragment F on Pet { name }',
  'query A($n: Int!, $m: [Int!]) { any(sizes: [[$n, 1], $m], at: 2) { __typename @mark(size: $n) ... { ... on Rock { name } } } }',
];

it.each(USUAL)('passes %s', (query) => {
  expect([passes(query), validate(schema, parse(query))]).toEqual([true, []]);
});

it.each([
  'type T { a: Int }',
  'query A { __typename } query A { __typename }',
  '{ __typename } query A { __typename }',
  'subscription { a b }',
  '{ pet(id: 1) { ... on Nothing { name } } }',
  '{ pet(id: 1) { ... on JSON { name } } }',
  '{ pet(id: 1) { ... on Rock { name } } }',
  '{ pet(id: 1) { ...Missing } }',
  '{ __typename } fragment F on Pet { name }',
  '{ pet(id: 1) { ...F } } fragment F on Pet { name } fragment F on Pet { name }',
  '{ pet(id: 1) }',
  '{ pet(id: 1) { age } }',
  '{ pet { name } }',
  '{ pet(id: 1, id: 2) { name } }',
  '{ pet(id: 1, other: 2) { name } }',
  '{ pet(id: true) { name } }',
  '{ pet(id: 1, where: {}) { name } }',
  '{ pet(id: 1, where: { min: 1, min: 2 }) { name } }',
  '{ pet(id: 1, where: { min: 1, tags: [null] }) { name } }',
  '{ pet(id: $id) { name } }',
  'query ($id: ID) { pet(id: $id) { name } }',
  'query ($id: ID) { __typename }',
  'query ($id: ID!, $id: ID!) { pet(id: $id) { name } }',
  'query ($pet: Pet) { pet(id: 1, raw: $pet) { name } }',
  'query @skip(if: true) { __typename }',
  '{ __typename @skip(if: true) @skip(if: true) }',
  '{ __schema { types { fields { type { fields { type { fields { name } } } } } } } }',
])('leaves %s to graphql-js', (query) => {
  expect(passes(query)).toBe(false);
  expect(validate(schema, parse(query))).not.toEqual([]);
});

it('passes nothing that graphql-js refuses, of the documents one edit away from a valid one', () => {
  const words = [
    ...'null true 1.5 3000000000 "a" RED [] [null] {} $id $s $n $m ! name id min pick raw'.split(
      ' ',
    ),
    ...'Cat Rock Any Where ID Int Float JSON mutation subscription __schema __typename'.split(' '),
    ...[
      '{ name }',
      '{ min: $n }',
      'min: 1',
      'is: $s',
      '= null',
      '(id: 1)',
      '$x: Int',
      '... Missing',
    ],
    ...['@mark', '@mark(size: 1)', '@skip(if: true)', '@deprecated', 'fragment G on Cat { name }'],
  ];
  const parses = (query: string) => {
    try {
      return Boolean(parse(query));
    } catch {
      return false;
    }
  };
  const documents = USUAL.flatMap((query) => [...editsOf(query, words)]).filter(parses);
  const passed = documents.filter(passes);
  expect(passed.filter((query) => validate(schema, parse(query)).length > 0)).toEqual([]);
  expect(passed.length).toBeGreaterThan(50);
  expect(documents.length - passed.length).toBeGreaterThan(1000);
});
