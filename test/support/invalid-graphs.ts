const OWNER = 'type Query { a: T }  type T @key(fields: "id") { id: ID!  x: Int }';
const entity = (fields: string) => `type T @key(fields: "id") { id: ID!  ${fields} }`;
const keyed = (key: string, fields: string) =>
  `type Query { a: T }  type T @key(fields: ${key}) { ${fields} }`;
const shared = (fields: string) => `type Query @shareable { ${fields} }`;

/** Federation 2 graphs that must not compose, each for one reason. The subgraphs are a, b, c. */
export const INVALID_GRAPHS: Record<string, string[]> = {
  'an unknown type': ['type Query { a: Missing }'],
  'a field defined twice': ['type Query { a: Int  a: Int }'],
  'an input used as an output': ['type Query { a: In }  input In { x: Int }'],
  'no query field': ['type Mutation { a: Int }'],
  'a non-root type with a root’s name': [
    'schema { query: Read }  type Read { a: Query }  type Query { x: Int }',
  ],

  'two kinds under one name': [
    'type Query { a: T }  type T { x: Int }',
    'type Query { b: T }  enum T { X }',
  ],
  'an unshared entity field in two subgraphs': [OWNER, entity('x: Int')],
  'a field shareable on one side only': [OWNER, entity('x: Int @shareable')],
  'an unshared root field in two subgraphs': ['type Query { a: Int }', 'type Query { a: Int }'],
  'an unshared value type': [
    'type Query { a: V }  type V { x: Int }',
    'type Query { b: V }  type V { x: Int }',
  ],
  'a shareable interface field': [
    'type Query { a: I }  interface I { x: Int @shareable }  type T implements I { x: Int }',
  ],
  'different field types': [shared('a: Int'), shared('a: String')],
  'different list depths': [shared('a: [Int]'), shared('a: Int')],
  'different argument types': [shared('a(n: Int): Int'), shared('a(n: String): Int')],
  'different argument defaults': [shared('a(n: Int = 1): Int'), shared('a(n: Int = 2): Int')],
  'a required argument that one side lacks': [shared('a(n: Int!): Int'), shared('a: Int')],
  ...pairs('type Query { a(in: In): Int }', 'type Query { b(in: In): Int }', {
    'different input field types': ['input In { x: Int }', 'input In { x: String }'],
    'different input field defaults': ['input In { x: Int = 1 }', 'input In { x: Int = 2 }'],
    'a required input field that one side lacks': [
      'input In { x: Int  y: Int! }',
      'input In { x: Int }',
    ],
    'inputs with no field in common': ['input In { x: Int }', 'input In { y: Int }'],
    'input enums with no value in common': ['enum In { X }', 'enum In { Y }'],
  }),
  'different values in an enum of inputs and outputs': [
    'type Query { a(e: E): Int }  enum E { X Y }',
    'type Query { b: E }  enum E { X }',
  ],
  'an implementation without a merged interface field': [
    'type Query { a: I }  interface I { x: Int }  type A implements I { x: Int }',
    'type Query { b: I }  interface I { y: Int }  type B implements I { y: Int }',
  ],

  'a key on an unknown field': [keyed('"missing"', 'id: ID!')],
  'a key that does not parse': [keyed('"id {"', 'id: ID!')],
  'a key that is no string': [keyed('1', 'id: ID!')],
  'a key field with arguments': [keyed('"id"', 'id(n: Int): ID!')],
  'a key with a directive': [keyed('"id @skip(if: true)"', 'id: ID!')],
  'a key that selects an interface': [`${keyed('"i { x }"', 'i: I')}  interface I { x: Int }`],

  'requiring an unknown field': [OWNER, entity('y: Int @requires(fields: "missing")')],
  'requiring a field that is not external': [
    OWNER,
    entity('z: Int  y: Int @requires(fields: "z")'),
  ],
  'an external field that nobody serves': [
    OWNER,
    entity('z: Int @external  y: Int @requires(fields: "z")'),
  ],
  'an external field of another type': [
    OWNER,
    entity('x: String @external  y: Int @requires(fields: "x")'),
  ],
  'an external field that nothing uses': [OWNER, entity('x: Int @external  y: Int')],
  'providing an unknown field': [
    OWNER,
    `type Query { b: T @provides(fields: "missing") }  ${entity('')}`,
  ],
  'providing a field that is not external': [
    OWNER,
    `type Query { b: T @provides(fields: "y") }  ${entity('y: Int')}`,
  ],
  'providing from a leaf': ['type Query { a: Int @provides(fields: "x") }'],

  'overriding oneself': [OWNER, entity('y: Int @override(from: "b")')],
  'overriding each other': [
    `type Query { a: T }  ${entity('x: Int @override(from: "b")')}`,
    entity('x: Int @override(from: "a")'),
  ],
  'an override label that is no percentage': [
    OWNER,
    entity('x: Int @override(from: "a", label: "percent(101)")'),
  ],
  'an override on an interface': [
    'type Query { a: I }  interface I { x: Int @override(from: "b") }  type T implements I { x: Int }',
    'type Query { b: Int }',
  ],

  'an accessible field of an inaccessible type': [
    'type Query { a: T }  type T @inaccessible { x: Int }',
  ],
  'a type whose fields are all inaccessible': [
    'type Query { a: T }  type T { x: Int @inaccessible }',
  ],
  'an enum whose values are all inaccessible': ['type Query { a: E }  enum E { X @inaccessible }'],
  'an inaccessible required argument': ['type Query { a(n: Int! @inaccessible): Int }'],
  'an inaccessible required input field': [
    'type Query { a(in: In): Int }  input In { x: Int! @inaccessible  y: Int }',
  ],
  'an inaccessible default value': [
    'type Query { a(e: E = X): Int }  enum E { X @inaccessible  Y }',
  ],
  'an inaccessible query type': ['type Query @inaccessible { a: Int }'],
  'an inaccessible implementation of an accessible field': [
    'type Query { a: I }  interface I { x: Int }  type T implements I { x: Int @inaccessible  y: Int }',
  ],

  'an interface object with no interface': [
    'type Query { a: I }  type I @key(fields: "id") @interfaceObject { id: ID! }',
  ],
  'an interface object with no key': [
    `type Query { a: I }  interface I @key(fields: "id") { id: ID! }  type T implements I @key(fields: "id") { id: ID! }`,
    'type Query { b: I }  type I @interfaceObject { x: Int }',
  ],
  'an interface key that an implementation lacks': [
    'type Query { a: I }  interface I @key(fields: "id") { id: ID! }  type T implements I { id: ID! }',
  ],

  'a value type with a field out of reach': [
    'type Query { a: V }  type V @shareable { x: Int }',
    'type Query { b: V }  type V @shareable { x: Int  y: Int }',
  ],
  'an entity with no key in common': [OWNER, 'type T @key(fields: "sku") { sku: ID!  y: Int }'],
  'a field behind an unresolvable key': [
    OWNER,
    'type T @key(fields: "id", resolvable: false) { id: ID!  y: Int }',
  ],
  'a route that leads one way only': [
    OWNER,
    'type T @key(fields: "id") { id: ID!  sku: ID! @shareable }',
    'type Query { c: T }  type T @key(fields: "sku") { sku: ID!  z: Int }',
  ],
  'a field out of reach below a union': [
    'type Query { a: U }  union U = V  type V @shareable { x: Int }',
    'type Query { b: Int }  type V @shareable { x: Int  y: Int }',
  ],
  'an interface object whose types nobody can tell': [
    `interface I @key(fields: "id", resolvable: false) { id: ID! }
     type T implements I @key(fields: "id") { id: ID!  x: Int }`,
    'type Query { b: I }  type I @key(fields: "id") @interfaceObject { id: ID!  y: Int }',
  ],
  'a requirement out of reach': [
    'type Query { a: T }  type T @key(fields: "id") { id: ID! }',
    entity('x: Int @external  y: Int @requires(fields: "x")'),
    'type T @key(fields: "id", resolvable: false) { id: ID!  x: Int @inaccessible }',
  ],
};

function pairs(first: string, second: string, cases: Record<string, [string, string]>) {
  return Object.fromEntries(
    Object.entries(cases).map(([name, [a, b]]) => [name, [`${first}  ${a}`, `${second}  ${b}`]]),
  );
}
