import { describe, expect, it } from '@jest/globals';
import { loadSupergraph } from '../index.js';
import { printSupergraph } from '../../../supergraph/src/index.js';
import { composeOrThrow, supergraphOf } from '../../../../test/support/engine.js';
import { definitionsOf, federation2 } from '../../../../test/support/example-graph.js';
import { guildSchemas, typesOf } from '../../../../test/support/guild.js';

/** Pairs of Federation 2 subgraphs that differ in ways that composition must reconcile. */
const GRAPHS: Record<string, [string, string]> = {
  'output nullability': [
    'type Query @shareable { x: Int!  y: [[Int!]]!  z: [Int!]! }',
    'type Query @shareable { x: Int  y: [[Int!]]  z: [Int!]! }',
  ],
  'argument nullability and optional arguments': [
    'type Query @shareable { x(a: Int!, b: [Int!], onlyHere: Int): Int }',
    'type Query @shareable { x(a: Int, b: [Int!], onlyThere: Int): Int }',
  ],
  'equal defaults': [
    'type Query @shareable { x(a: Int = 1, b: [String] = ["b"]): Int }',
    'type Query @shareable { x(a: Int = 1, b: [String] = ["b"]): Int }',
  ],
  'input fields': [
    'type Query { a(in: In): Int }  input In { x: Int!  y: Int  z: Int }',
    'type Query { b(in: In): Int }  input In { x: Int  y: Int  w: Int }',
  ],
  'an enum of outputs': [
    'type Query { a: E }  enum E { X Y }',
    'type Query { b: E }  enum E { Y Z }',
  ],
  'an enum of inputs': [
    'type Query { a(e: E): Int }  enum E { X Y }',
    'type Query { b(e: E): Int }  enum E { Y Z }',
  ],
  'an enum of both, whose extra value is inaccessible': [
    'type Query { a(e: E): E }  enum E { X Y @inaccessible }',
    'type Query { b(e: E): E }  enum E { X }',
  ],
  'union members': [
    'type Query { a: U }  union U = A  type A { x: Int }',
    'type Query { b: U }  union U = B  type B { x: Int }',
  ],
  'interface fields and implementations': [
    'type Query { a: I }  interface I { id: ID! }  type T implements I @key(fields: "id") { id: ID! }',
    `type Query { b: J }  interface I { x: Int }  interface J { x: Int }
     type T implements I & J @key(fields: "id") { id: ID!  x: Int }`,
  ],
  'descriptions and deprecations': [
    `type Query { a: T }  "A thing" type T @shareable { x: Int @deprecated(reason: "Use y")  y: Int }`,
    `type Query { b: T }  type T @shareable { x: Int  "Why" y("How" how: Int): Int }`,
  ],
  'inaccessible elements of every kind': [
    `type Query { a(shown: In, hidden: Int @inaccessible): U  secret: Secret @inaccessible }
     input In { x: Int  y: Int @inaccessible }  union U = T
     interface I @inaccessible { x: Int }  type Secret @inaccessible { x: Int }
     type T implements I @shareable { x: Int  y: Int }`,
    'type Query { b: T }  type T @shareable { x: Int  y: Int @inaccessible }',
  ],
  'an interface object': [
    `type Query { a: I }  interface I @key(fields: "id") { id: ID! }
     type T implements I @key(fields: "id") { id: ID! }  type S implements I @key(fields: "id") { id: ID! }`,
    'type Query { b: I }  type I @key(fields: "id") @interfaceObject { id: ID!  x(n: Int): Int }',
  ],
  'an overridden field': [
    'type Query { a: T }  type T @key(fields: "id") { id: ID!  x: Int }',
    'type T @key(fields: "id") { id: ID!  x: Int @override(from: "a") }',
  ],
  'root types under other names': [
    'schema { query: Read  mutation: Write }  type Read { a: Int }  type Write { setA: Int }',
    'type Query { b: Int }  type Subscription { ticks: Int }',
  ],
  'scalars and types that nothing refers to': [
    'type Query { a: Url }  scalar Url @specifiedBy(url: "https://url.spec.whatwg.org")  type Spare { x: Int }',
    'type Query { b: Url }  scalar Url',
  ],
};

describe('the public schema is that of the Guild’s composer', () => {
  it.each(Object.entries(GRAPHS))('for %s', (_, [a, b]) => {
    const definitions = definitionsOf({ a: federation2(a), b: federation2(b) });
    const guild = guildSchemas(definitions);
    const composed = composeOrThrow(definitions);
    const load = (text: string) =>
      supergraphOf(loadSupergraph({ name: 'supergraph.graphql', text }));

    expect(typesOf(composed.schema)).toBe(guild.types);
    expect(typesOf(load(printSupergraph(composed)).schema)).toBe(guild.types);
    expect(typesOf(load(guild.supergraphSdl).schema)).toBe(guild.types);
  });
});
