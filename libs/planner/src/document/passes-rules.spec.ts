import { expect, it } from '@jest/globals';
import { buildSchema, parse, specifiedRules, validate } from 'graphql';
import { passesRules } from './passes-rules.js';

const schema = buildSchema(`
  type Query { pet(id: ID!, where: Where, raw: JSON): Pet }
  type Subscription { a: Int  b: Int }
  interface Pet { name: String }
  type Cat implements Pet { name: String }
  type Rock { name: String }
  input Where { min: Int!  tags: [String!] }
  scalar JSON
`);

it.each([
  '{ pet(id: 1, raw: { a: [1, B] }, where: { min: 1, tags: "a" }) { ... on Cat { name } } }',
  'query ($id: ID!, $s: Boolean = true) { pet(id: $id) { ...F @skip(if: $s) } } fragment F on Pet { name }',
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
])('agrees with graphql-js on %s', (query) => {
  const document = parse(query);
  expect(passesRules(schema, document, specifiedRules)).toBe(
    validate(schema, document).length === 0,
  );
});
